"""The claims of Section 3, and of the Discussion, about proteins."""

import math
from collections.abc import Iterable
from functools import partial
from itertools import combinations

from pathscale.paper import data, examples, variations
from pathscale.paper import extrapolation as forms
from pathscale.paper.extrapolation import PUBLISHED, SMALL_K, Columns, Estimate, measured
from pathscale.paper.grid import GRID, PHYSICAL_SIZE
from pathscale.paper.ledger.claim import TOLERANCE, Check, Claim, Verdict, above, below, near, small
from pathscale.paper.regimes import CASE_1, CASE_2, REGIMES
from pathscale.scaling.closed_forms import strong_length_variance, strong_mean_length
from pathscale.scaling.fits import fit_power_law, fit_proportional, relative_scatter

Measures = dict[str, dict[str, Estimate]]

_SMOOTH = {
    "min_length": forms.random_distance,
    "connectivity": forms.smooth_connectivity,
    "n_accessible": forms.smooth_accessible,
}


def _measure(columns: Columns) -> dict[str, float]:
    """Return the slopes and scatters of one regime in Figures 3, 4 and 6."""
    L, k, fits = columns["L"], columns["k"], forms.Scaling.fit(columns)
    values = forms.scatter(columns)
    for name, form in _SMOOTH.items():
        values[f"{name} slope"] = fit_proportional(form(L, k), columns[name]).slope
    law = fits.n_maxima(forms.rugged_maxima(columns))
    values["n_maxima"] = relative_scatter(columns["n_maxima"], law)
    values["mean maxima"] = columns["n_maxima"].mean()
    values["power of L"] = fit_power_law(L[k == 3], columns["mean_length"][k == 3]).exponent
    place = GRID.index(data.EXAMPLE_SIZE)
    values["dispersion"] = columns["length_variance"][place] / columns["mean_length"][place]
    return values


def _largest(estimates: Iterable[Estimate]) -> Estimate:
    return max(estimates, key=lambda estimate: estimate.value)


def _model() -> list[Claim]:
    claim = partial(Claim, where="§3.1", chapter="protein-model")
    model = REGIMES["marginal"]
    sites = model.draw(6, 2000, seed=0).eps_f
    spread = Estimate(sites.std(), sites.std() / math.sqrt(2 * sites.size))
    gaussian = measured(data.physical_averages()["marginal"], "mean_length")
    return [
        claim(
            "Sites taken in pairs have energies with a standard deviation",
            r"of $\sqrt 2$ kcal/mol",
            checks=[near("standard deviation of those drawn", spread, math.sqrt(2))],
        ),
        claim(
            "The shape of the distribution of site energies",
            "is unimportant at large $L$",
            checks=[
                near(
                    "mean length with uniform over Gaussian energies, at $L = 12$, $k = 20$",
                    variations.uniform_mean_length() / gaussian,
                    1,
                )
            ],
        ),
    ]


def _landscapes(measures: Measures) -> list[Claim]:
    claim = partial(Claim, chapter="case-1")
    stable, marginal, unstable = (measures[regime] for regime in CASE_1)
    panels = [
        ("minimum length", "$L(1 - 1/k)$", "min_length", "a"),
        ("connectivity", "$L(k - 1)/4$", "connectivity", "b"),
        ("number of accessible genotypes", "$((k + 1)/2)^L$", "n_accessible", "c"),
    ]
    claims = [
        claim(
            f"The {words} follows {form},",
            "with slope 1 for stable proteins and less for the others",
            where=f"§3.3 and Figure 3{letter}",
            checks=[
                near("slope for stable proteins", stable[f"{name} slope"], 1),
                below(
                    "marginal slope over stable",
                    marginal[f"{name} slope"] / stable[f"{name} slope"],
                    1,
                ),
                below(
                    "unstable slope over stable",
                    unstable[f"{name} slope"] / stable[f"{name} slope"],
                    1,
                ),
            ],
            recorded=Verdict.DIFFERS if name == "n_accessible" else Verdict.REPRODUCED,
        )
        for words, form, name, letter in panels
    ]
    several = examples.mean_of([one.paths.n_maxima != 1 for one in examples.survey("marginal")])
    claim = partial(claim, where="§3.3 and Figure 3d")
    L, k = PHYSICAL_SIZE
    return [
        *claims,
        claim(
            "Stable proteins almost always have",
            "a single maximum",
            checks=[near("mean number over the grid", stable["mean maxima"], 1)],
        ),
        claim(
            "Unstable proteins almost always have",
            "a single maximum",
            checks=[near("mean number over the grid", unstable["mean maxima"], 1)],
            recorded=Verdict.DIFFERS,
        ),
        claim(
            "Marginal proteins have several maxima",
            "with a sizeable probability",
            checks=[above("share at $L = 6$, $k = 5$", several, TOLERANCE, ".0%")],
        ),
        claim(
            "The number of maxima of marginal proteins follows",
            r"a power of $n_\mathrm{seq}/(\gamma + 1)$",
            checks=[small("scatter", marginal["n_maxima"])],
        ),
        claim(
            "On an uncorrelated landscape the maxima number",
            "$k^L/(L(k - 1) + 1)$",
            where="§3.3",
            checks=[near("counted at $L = k = 4$", variations.uncorrelated_maxima(4, 4), 256 / 13)],
        ),
        claim(
            "At the physical size there are",
            r"$4 \times 10^{15}$ genotypes, and $1.8 \times 10^{13}$ maxima if uncorrelated",
            where="§3.3",
            checks=[
                near("genotypes", k**L, 4e15),
                near("maxima", k**L / (L * (k - 1) + 1), 1.8e13),
            ],
        ),
    ]


def _paths(measures: Measures) -> list[Claim]:
    def worst(regimes: Iterable[str], name: str) -> Estimate:
        return _largest(measures[regime][name] for regime in regimes)

    def case_3_over_2(words: str, name: str) -> Check:
        ratio = measures["both"][name] / worst(CASE_2, name)
        return above(f"scatter of the {words}, case 3 over case 2", ratio, 1)

    case_1 = partial(Claim, where="§3.3 and Figure 4", chapter="case-1")
    case_3 = partial(Claim, where="§3.4 and Figure 6", chapter="case-3")
    smooth = strong_length_variance(*data.EXAMPLE_SIZE) / strong_mean_length(*data.EXAMPLE_SIZE)
    length, variance = "mean_length", "length_variance"
    lengths = [case_3_over_2("mean", length), case_3_over_2("variance", variance)]
    return [
        case_1(
            "The strong-selection laws describe case 1",
            "very well",
            checks=[
                small("largest scatter of the mean", worst(CASE_1, length)),
                small("of the variance", worst(CASE_1, variance)),
                small("of the entropy", worst(CASE_1, "entropy")),
            ],
        ),
        case_1(
            "The variance fits less well, and lengths are less like Poisson",
            "than on Mount Fuji",
            checks=[
                above(
                    "scatter of variance over mean",
                    worst(CASE_1, variance) / worst(CASE_1, length),
                    1,
                ),
                below(
                    "variance/mean relative to Mount Fuji's, at $L = 6$, $k = 5$",
                    worst(CASE_1, "dispersion") / Estimate(float(smooth)),
                    1,
                ),
            ],
        ),
        case_3(
            "The laws are less accurate in cases 2 and 3",
            "than in case 1",
            checks=[
                above(
                    f"largest scatter of the mean, {words} over case 1",
                    worst(regimes, length) / worst(CASE_1, length),
                    1,
                )
                for words, regimes in [("case 2", CASE_2), ("case 3", ["both"])]
            ],
        ),
        case_3(
            "The largest deviations",
            "are in case 3",
            checks=[*lengths, case_3_over_2("entropy", "entropy")],
            condition="the statistic is the mean or the variance",
            conditional_checks=lengths,
            recorded=Verdict.CONDITIONAL,
        ),
        case_3(
            "Even in case 3 the mean grows with $L$",
            r"much faster than $\log L$",
            checks=[above("power of $L$ at $k = 3$", measures["both"]["power of L"], 0.75)],
        ),
    ]


_EXTRAPOLATED = {
    "mean_length": "mean length",
    "length_variance": "variance",
    "min_length": "minimum length",
    "n_maxima": "number of maxima",
}


def _extrapolations() -> list[Claim]:
    claim = partial(Claim, where="§3.3", chapter="case-1")
    whole, narrow = (forms.extrapolate(data.grid_sweep(), "marginal", k) for k in (None, SMALL_K))

    def check(name: str) -> list[Check]:
        return [near("fit to the whole grid", whole[name], PUBLISHED[name])]

    def straddled(name: str, words: str) -> Claim:
        beyond = above if whole[name].value < PUBLISHED[name] else below
        return claim(
            words,
            f"about {PUBLISHED[name]}",
            checks=check(name),
            condition=f"the fit stops at a suitable $k$ above {SMALL_K}",
            conditional_checks=[
                beyond(rf"fit to $k \le {SMALL_K}$", narrow[name], PUBLISHED[name])
            ],
            recorded=Verdict.CONDITIONAL,
        )

    variance = "length_variance"
    return [
        *(
            claim(
                f"The extrapolated {_EXTRAPOLATED[name]} of a marginal protein is",
                f"about {PUBLISHED[name]}",
                checks=check(name),
            )
            for name in ("mean_length", "min_length")
        ),
        claim(
            "The extrapolated variance of a marginal protein is",
            f"about {PUBLISHED[variance]}",
            checks=check(variance),
            condition=rf"only $k \le {SMALL_K}$ is fitted",
            conditional_checks=[near("that fit", narrow[variance], PUBLISHED[variance])],
            recorded=Verdict.CONDITIONAL,
        ),
        straddled("maxima_exponent", "The exponent of the number of maxima is"),
        straddled("n_maxima", "The extrapolated number of maxima is"),
    ]


def _physical() -> list[Claim]:
    claim = partial(Claim, chapter="physical-size")
    coarse, direct = data.coarse_averages(), data.physical_averages()
    recorded = {"min_length": Verdict.DIFFERS, "n_maxima": Verdict.DIFFERS}
    claims = [
        claim(
            f"At the physical size, a marginal protein's true {words} is",
            f"about {PUBLISHED[name]}",
            where="§3.3",
            checks=[near("computed directly", measured(direct["marginal"], name), PUBLISHED[name])],
            recorded=recorded.get(name, Verdict.REPRODUCED),
        )
        for name, words in _EXTRAPOLATED.items()
    ]

    errors = {}
    for regime in REGIMES:
        fit = forms.extrapolate(data.grid_sweep(), regime)["mean_length"]
        ratio = fit / measured(direct[regime], "mean_length")
        errors[regime] = Estimate(abs(ratio.value - 1), ratio.error)
    same_order = [
        (coarse[a].mean_length - coarse[b].mean_length)
        * (direct[a].mean_length - direct[b].mean_length)
        > 0
        for a, b in combinations(REGIMES, 2)
    ]
    share = sum(same_order) / len(same_order)
    order = above("pairs of regimes in the same order of length", share, 0.75, ".0%")
    rugged = measured(direct["marginal"], "n_maxima") / measured(direct["unstable"], "n_maxima")
    return [
        *claims,
        claim(
            "The fits give precise values",
            "at any $L$ and $k$",
            where="§4",
            checks=[small("largest error of a mean length", _largest(errors.values()))],
            condition="the quantity is the mean length in case 1",
            conditional_checks=[small("largest error", _largest(errors[name] for name in CASE_1))],
            recorded=Verdict.CONDITIONAL,
        ),
        claim(
            "Small $L$ and $k$ largely preserve",
            "the qualitative picture",
            where="§4",
            checks=[order, above("maxima of marginal over unstable proteins", rugged, 1)],
            condition="the picture is of path lengths, not of which regime is rugged",
            conditional_checks=[order],
            recorded=Verdict.CONDITIONAL,
        ),
    ]


def claims() -> list[Claim]:
    """Judge the claims about proteins."""
    sweep = data.grid_sweep()
    measures = {name: forms.with_errors(_measure, forms.columns(sweep, name)) for name in REGIMES}
    return [*_model(), *_landscapes(measures), *_paths(measures), *_extrapolations(), *_physical()]
