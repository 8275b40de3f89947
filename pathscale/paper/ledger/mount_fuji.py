"""The claims of Section 2, and of the Discussion, about Mount Fuji. All our values are exact."""

import math
from functools import partial

import numpy as np

from pathscale.dynamics import SSWM, Kimura
from pathscale.paper import fuji
from pathscale.paper.extrapolation import Estimate
from pathscale.paper.grid import PHYSICAL_SIZE
from pathscale.paper.ledger.claim import (
    TOLERANCE,
    Check,
    Claim,
    Verdict,
    above,
    below,
    identity,
    near,
    small,
)
from pathscale.scaling.crossover import Crossover
from pathscale.scaling.fits import fit_proportional, fit_strong_selection, relative_scatter

MEAN, VARIANCE, ENTROPY = fuji.COLUMNS


def _law(Ns: float, column: str, *, strong: bool, max_k: float = math.inf) -> tuple[float, float]:
    """Return the slope and scatter of a line through the origin, in one panel of Figure 1."""
    scan = fuji.scan(Ns)
    kept = scan.k <= max_k
    x = (scan.strong_scaling if strong else scan.neutral_scaling)(column)[kept]
    y = getattr(scan, column)[kept]
    if strong and column == VARIANCE:
        x = fit_strong_selection(scan.L[kept], scan.k[kept], y)(scan.L[kept], scan.k[kept])
    line = fit_proportional(x, y)
    return line.slope, relative_scatter(y, line(x))


def _holds(Ns: float, *, strong: bool, max_k: float = math.inf) -> list[Check]:
    return [
        small(f"scatter of the {words}", _law(Ns, column, strong=strong, max_k=max_k)[1])
        for words, column in [("mean", MEAN), ("variance", VARIANCE)]
    ]


def _equality(Ns: float, column: str, *, strong: bool) -> list[Check]:
    slope, scatter = _law(Ns, column, strong=strong)
    return [near("slope", slope, 1), small("scatter", scatter)]


def _dynamics() -> list[Claim]:
    def error(Ns: float) -> float:
        """The larger error of the two signs, as a fraction of the gain's fixation probability."""
        s = np.array([Ns, -Ns]) / 1000
        exact, limit = Kimura(1000).fixation(s), SSWM().fixation(s)
        return float(np.abs(exact - limit).max() / exact[0])

    totals = [
        Crossover(3, 4).paths(Ns).length_distribution(tail=1e-12).sum() for Ns in fuji.STRENGTHS
    ]
    return [
        Claim(
            "Kimura's rule is close to the SSWM rule",
            r"for $N|s| > 1$",
            where="§2",
            chapter="paths",
            checks=[small("error at $N|s| = 1$", error(1))],
            condition=r"$N|s|$ is 2 or more",
            conditional_checks=[small("error", error(2))],
            recorded=Verdict.CONDITIONAL,
        ),
        Claim(
            "The probabilities of all paths add up",
            "to 1",
            where="§2.1",
            chapter="paths",
            checks=[identity("values of $Ns$ at which they do", [(total, 1) for total in totals])],
        ),
    ]


def _neutral() -> list[Claim]:
    claim = partial(Claim, where="§2.2 and Figure 1a", chapter="neutral")
    scan, paths = fuji.scan(0), Crossover(4, 4).paths(0)
    rho = paths.length_distribution()
    exponential = np.exp(-np.arange(len(rho)) / paths.mean_length) / paths.mean_length
    same_size = [Crossover(L, k).paths(0).mean_length for L, k in [(8, 3), (2, 81)]]
    return [
        claim(
            "The neutral mean length is", r"about $k^L$", checks=_equality(0, MEAN, strong=False)
        ),
        claim(
            "The neutral variance is",
            r"about $k^{2L}$",
            checks=_equality(0, VARIANCE, strong=False),
        ),
        claim(
            "Neutral lengths are distributed",
            "about exponentially",
            checks=[
                small("probability misplaced at $L = k = 4$", abs(rho - exponential).sum() / 2)
            ],
        ),
        claim(
            "The neutral entropy is",
            r"exactly $\bar\ell \log L(k - 1)$",
            checks=[
                identity(
                    "sizes that agree",
                    list(zip(scan.entropy, scan.neutral_scaling(ENTROPY), strict=True)),
                )
            ],
        ),
        claim(
            "The neutral mean depends on the size of the space",
            "and not on its connectivity",
            checks=[near("mean for $3^8$ over mean for $81^2$", same_size[0] / same_size[1], 1)],
        ),
    ]


def _strong() -> list[Claim]:
    claim = partial(Claim, where="§2.3 and Figure 1f", chapter="strong-selection")
    scan = fuji.scan(math.inf)
    slope, scatter = _law(math.inf, ENTROPY, strong=True)
    b = Crossover(*PHYSICAL_SIZE).paths(math.inf).mean_length / 12 - math.log(20)
    return [
        claim(
            "Under strong selection the mean length is",
            r"$L(\log k + b)$ with $b \approx 0.5772$",
            checks=[*_equality(math.inf, MEAN, strong=True), near("$b$ at $k = 20$", b, 0.5772)],
        ),
        claim(
            "The variance scales like that mean,",
            r"as $aL(\log k + b)$",
            checks=[
                small(
                    "scatter",
                    relative_scatter(scan.length_variance, scan.variance_fit(scan.L, scan.k)),
                )
            ],
        ),
        claim(
            "Under strong selection the entropy is",
            r"proportional to $\bar\ell \log\gamma$, with a factor below 1",
            checks=[small("scatter", scatter), below("factor", slope, 1)],
        ),
    ]


def _between() -> list[Claim]:
    claim = partial(Claim, chapter="coarse-graining")
    best_at_ten = min(
        check.ours.value for strong in (False, True) for check in _holds(10, strong=strong)
    )
    return [
        claim(
            "The neutral laws still hold",
            "at $Ns = 0.1$",
            where="§2.4 and Figure 1b",
            checks=_holds(0.1, strong=False),
        ),
        claim(
            "The neutral laws hold, with slopes no longer near 1,",
            "at $Ns = 1$",
            where="§2.4 and Figure 1c",
            checks=[
                *_holds(1, strong=False),
                below("slope of the mean", _law(1, MEAN, strong=False)[0], 1 - TOLERANCE),
            ],
        ),
        claim(
            "Neither set of laws holds",
            "at $Ns = 10$",
            where="§2.4 and Figure 1d",
            checks=[above("least scatter of the four laws", best_at_ten, TOLERANCE, ".0%")],
        ),
        claim(
            "The strong-selection laws hold",
            "at $Ns = 100$",
            where="§2.4 and Figure 1e",
            checks=_holds(100, strong=True),
            condition=r"$k \le 20$",
            conditional_checks=_holds(100, strong=True, max_k=20),
            recorded=Verdict.CONDITIONAL,
        ),
    ]


def _discussion() -> list[Claim]:
    claim = partial(Claim, where="§4", chapter="crossover")
    physical = Crossover(*PHYSICAL_SIZE)
    growth = physical.paths(1).mean_length / Crossover(11, 20).paths(1).mean_length
    excess = physical.paths(100).mean_length / physical.paths(math.inf).mean_length
    on_grid = float(np.max(fuji.scan(100).mean_length / fuji.scan(math.inf).mean_length))
    spins = Crossover(*PHYSICAL_SIZE, rule="metropolis")
    temperature = 1 / (2 * spins.N) / math.log1p(spins.start() / spins.N)
    cold = spins.paths(1000).mean_length / spins.paths(math.inf).mean_length
    return [
        claim(
            "Under weak selection the mean still grows exponentially with $L$",
            r"for $Ns \le 1$",
            checks=[near("growth from $L = 11$ to 12 at $k = 20$, $Ns = 1$", growth, 20)],
        ),
        claim(
            "Short paths take over",
            r"at $Ns \approx 100$",
            checks=[below("mean over its limit at $L = 12$, $k = 20$", excess, 2)],
            condition="the size is on the paper's grid",
            conditional_checks=[below("largest ratio", on_grid, 2)],
            recorded=Verdict.CONDITIONAL,
        ),
        claim(
            "Metropolis dynamics should behave alike:",
            r"like a random walk down to $T \approx \Delta E$, then a crossover to $T = 0$",
            checks=[
                Check(
                    r"at $L = 12$, $k = 20$ the $T/\Delta E$ that halves the mean",
                    Estimate(temperature),
                    0.5,
                    2,
                    "within a factor of 2 of 1",
                ),
                near("mean over its limit at $Ns = 1000$", cold, 1),
            ],
        ),
    ]


def claims() -> list[Claim]:
    """Judge the claims about Mount Fuji."""
    return [*_dynamics(), *_neutral(), *_strong(), *_between(), *_discussion()]
