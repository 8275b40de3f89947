"""The length distribution on Mount Fuji, between its exponential and Poisson-like limits."""

import numpy as np
from matplotlib.figure import Figure
from scipy.stats import poisson

from pathscale.display import BLACK, BLUE, GREY, RED, SKY, WIDTH
from pathscale.paper.figures.ticks import plain_powers
from pathscale.results import PathStatistics
from pathscale.scaling.crossover import Curve


def draw_length_law(paths: PathStatistics, Ns: float, curve: Curve) -> Figure:
    """Draw ρ in units of its mean, beside the place of `Ns` on the `curve` of the same size."""
    mean, L = paths.mean_length, curve.size.L
    lengths = np.arange(int(3 * mean) + 2)
    rho = paths.length_distribution(max_length=len(lengths) - 1)
    rho = np.pad(rho, (0, len(lengths) - len(rho)))
    figure = Figure(figsize=(WIDTH, 3.3), layout="constrained")
    figure.set_layout_engine("none")  # Unlike layout="none", this outlasts a call to savefig.
    left, right = figure.add_axes((0.08, 0.16, 0.5, 0.74)), figure.add_axes((0.7, 0.16, 0.28, 0.74))

    every = max(1, len(rho) // 1500)
    scaled = lengths[::every] / mean
    left.fill_between(scaled, mean * rho[::every], step="mid", color=SKY, lw=0, label="exact")
    left.plot(scaled, np.exp(-scaled), color=BLUE, label="exponential")
    bell = mean * poisson.pmf(lengths[::every] - L, mean - L)
    left.plot(scaled, bell, "--", color=RED, lw=1.3, label=r"Poisson in $\ell - L$")
    left.set(xlim=(0, 3), ylim=(0, 2.9), xlabel=r"length over its mean, $\ell / \bar\ell$")
    left.set_ylabel(r"$\bar\ell \, \rho(\ell)$")
    digits = 0 if mean >= 100 else 1
    spread = np.sqrt(paths.length_variance)
    left.set_title(f"mean {mean:,.{digits}f}, standard deviation {spread:,.{digits}f}")
    left.legend(loc="upper right")

    right.loglog(curve.Ns, curve.mean_length, color=GREY)
    place = np.clip(Ns, curve.Ns[0], curve.Ns[-1])
    marker = "o" if place == Ns else "<" if Ns < place else ">"
    right.plot(place, mean, marker, color=BLACK, ms=7)
    right.set(xlabel="$Ns$", ylabel=r"mean length $\bar\ell$")
    return plain_powers(figure)
