"""Exact laws for Mount Fuji, without selection and under strong selection.

Rational results are fractions. Paths run from the worst genotype to the best.
"""

import math
from fractions import Fraction

from pathscale._checks import whole_number


def _size(L: int, k: int) -> tuple[int, int]:
    return whole_number("the number of sites L", L, 1), whole_number(
        "the number of alleles k", k, 2
    )


def harmonic(n: int, *, power: int = 1) -> Fraction:
    """Return H_n = Σ 1/j over j = 1, ..., n, or the sum of 1/j^`power`."""
    return sum((Fraction(1, j**power) for j in range(1, whole_number("n", n, 0) + 1)), Fraction())


def neutral_mean_length(L: int, k: int) -> Fraction:
    """Return the mean length of a neutral path, which is a little above k^L.

    Let d be the number of sites that lack the best allele. The walk takes N_≥d / (N_d q_d) steps
    on average to lower d by one, where N counts genotypes and q_d = d / (L(k - 1)).
    """
    L, k = _size(L, k)
    total, beyond = Fraction(), 0
    for d in range(L, 0, -1):
        genotypes = math.comb(L, d) * (k - 1) ** d
        beyond += genotypes
        total += Fraction(beyond * L * (k - 1), genotypes * d)
    return total


def neutral_entropy(L: int, k: int) -> float:
    """Return the entropy of neutral paths: each step chooses evenly among L(k - 1) neighbours."""
    return float(neutral_mean_length(L, k)) * math.log(L * (k - 1))


def strong_mean_length(L: int, k: int) -> Fraction:
    """Return L H_(k-1), the mean length if all gains fix equally often and no loss does."""
    L, k = _size(L, k)
    return L * harmonic(k - 1)


def strong_length_variance(L: int, k: int) -> Fraction:
    """Return L Σ (1/j - 1/j²) over j < k, the variance that goes with `strong_mean_length`."""
    L, k = _size(L, k)
    return L * (harmonic(k - 1) - harmonic(k - 1, power=2))


def single_site_law(k: int) -> list[Fraction]:
    """Return ρ for one site under strong selection; element ℓ is the chance of ℓ substitutions.

    The site visits its j-th best allele with probability 1/j, independently for each j < k.
    """
    law = [Fraction(1)]
    for j in range(1, _size(1, k)[1]):
        pairs = zip([*law, Fraction()], [Fraction(), *law], strict=True)
        law = [(skipped * (j - 1) + visited) / j for skipped, visited in pairs]
    return law


def proportional_mean_length(L: int, k: int) -> Fraction:
    """Return L (1 + 2 H_(k-1)) / 3, the mean length if gains fix in proportion to their size.

    This is the limit of Kimura's rule, and of SSWM, when no loss fixes but every s is small.
    """
    L, k = _size(L, k)
    return L * (1 + 2 * harmonic(k - 1)) / 3
