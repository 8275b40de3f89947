"""Figures for the chapter on measured landscapes."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise

import numpy as np
from matplotlib.figure import Figure

from pathscale.display import BLACK, BLUE, COLOURS, GREY, MARKERS, RED, WIDTH
from pathscale.paper.gb1 import Scan


def _distance(a: str, b: str) -> int:
    return sum(x != y for x, y in zip(a, b, strict=True))


def direct_paths(
    values: Mapping[str, float], paths: Sequence[Sequence[str]], marked: str
) -> Figure:
    """Draw every genotype by its distance from the start, with `paths` picked out."""
    start, end = paths[0][0], paths[0][-1]
    place = {}
    for distance in range(len(start) + 1):
        level = sorted(
            (g for g in values if _distance(g, start) == distance), key=values.__getitem__
        )
        # Genotypes of equal value are set side by side.
        for g in level:
            tied = [other for other in level if values[other] == values[g]]
            place[g] = (distance + 0.07 * (tied.index(g) - (len(tied) - 1) / 2), values[g])
    figure = Figure(figsize=(WIDTH, 4.2))
    ax = figure.subplots()
    for a, b in combinations(values, 2):
        if _distance(a, b) == 1:
            ax.plot(*zip(place[a], place[b], strict=True), color="#D4D4D4", lw=0.7, zorder=1)
    for (a, b), count in Counter(step for path in paths for step in pairwise(path)).items():
        ax.plot(*zip(place[a], place[b], strict=True), color=RED, lw=0.5 + 0.3 * count, zorder=2)
    used = {g for path in paths for g in path}
    for on, colour, label in (
        (True, BLACK, "on an uphill direct path"),
        (False, "white", "on none"),
    ):
        points = zip(*(place[g] for g in values if (g in used) == on), strict=True)
        ax.plot(*points, "o", mfc=colour, mec=BLACK, ms=5, label=label, zorder=3)
    ax.plot(*place[marked], "s", mfc="none", mec=BLUE, ms=12, mew=1.5, label=f"{marked}, corrected")
    for g, side in ((start, -1), (end, 1)):
        ax.annotate(
            g, place[g], (0, 13 * side), textcoords="offset points", ha="center", va="center"
        )
    ax.set(yscale="log", xlabel="mutations from the wild type", ylabel="resistance (MIC)")
    ax.margins(0.06, 0.08)
    ax.legend(loc="upper left")
    return figure


def scaling(panels: Mapping[str, Scan]) -> Figure:
    """Draw ℓ̄ / L against log k, where the law puts every L on one straight line."""
    figure = Figure(figsize=(WIDTH, 6.2))
    axes = figure.subplots(2, 2, sharex=True, sharey=True)
    for ax, letter, (title, scan) in zip(axes.flat, "abcd", panels.items(), strict=True):
        for L, colour, marker in zip(np.unique(scan.L), COLOURS, MARKERS, strict=False):
            at = np.equal(scan.L, L)
            ax.errorbar(
                scan.k[at] * 1.025 ** (L - 2.5),
                scan.length[at] / L,
                scan.error[at] / L,
                fmt=marker,
                color=colour,
                ms=4.5,
                lw=1,
                label=f"$L = {L}$",
            )
        k = np.array([2.0, 21.0])
        ax.plot(k, scan.fit().law(1, k), color=GREY, lw=1.2, zorder=1, label="fitted law")
        ax.set(xscale="log", ylim=(0, 3.8), title=f"({letter}) {title}")
        ax.set_xticks(np.unique(scan.k), list(map(str, np.unique(scan.k))))
        ax.minorticks_off()
    for ax in axes[1]:
        ax.set_xlabel("amino acids a site, $k$")
    for ax in axes[:, 0]:
        ax.set_ylabel(r"substitutions a site, $\bar\ell / L$")
    axes[1, 0].legend(loc="upper left")
    return figure


def scaling_data(panels: Mapping[str, Scan]) -> list[dict[str, object]]:
    """Return the points of `scaling`, a row each."""
    return [
        {"panel": title, "L": L, "k": k, "mean_length": length, "mean_length_sem": error}
        for title, scan in panels.items()
        for L, k, length, error in zip(scan.L, scan.k, scan.length, scan.error, strict=True)
    ]
