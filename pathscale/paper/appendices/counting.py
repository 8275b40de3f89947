"""Appendix D: what an uphill walk on Mount Fuji can reach, counted with no formula."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

from pathscale._checks import whole_number
from pathscale.errors import TooLargeError
from pathscale.landscapes.space import at_most

#: The census searches the landscape from every start, so it suits small ones only.
MAX_GENOTYPES = 2000

Genotype = tuple[int, ...]


@dataclass(frozen=True, kw_only=True)
class Census:
    """Exact counts on one Mount Fuji landscape. Averages over starts include the summit.

    Attributes
    ----------
    accessible, substitutions : dict
        For each start, the genotypes that it leads to (itself included), and the beneficial
        substitutions out of them.
    whole_connectivity : Fraction
        Beneficial substitutions per genotype of the whole landscape.
    mean_connectivity : Fraction
        Substitutions per accessible genotype, averaged over starts.
    mean_accessible, mean_distance : Fraction
        Accessible genotypes, and Hamming distance to the summit, averaged over starts.
    """

    accessible: dict[Genotype, int]
    substitutions: dict[Genotype, int]
    whole_connectivity: Fraction
    mean_connectivity: Fraction
    mean_accessible: Fraction
    mean_distance: Fraction


def _fitter(genotype: Genotype, k: int) -> Iterator[Genotype]:
    for site, allele in itertools.product(range(len(genotype)), range(1, k + 1)):
        mutant = (*genotype[:site], allele, *genotype[site + 1 :])
        if sum(mutant) > sum(genotype):
            yield mutant


def census(L: int, k: int) -> Census:
    """Follow the beneficial substitutions from every start. Alleles are ranks from 1 to k."""
    L, k = (
        whole_number("the number of sites L", L, 1),
        whole_number("the number of alleles k", k, 2),
    )
    if not at_most(L, k, MAX_GENOTYPES) or k > 100:
        raise TooLargeError(
            f"L = {L}, k = {k} is too large for a census; keep k^L ≤ {MAX_GENOTYPES:,} and k ≤ 100"
        )
    genotypes = list(itertools.product(range(1, k + 1), repeat=L))
    steps = {genotype: list(_fitter(genotype, k)) for genotype in genotypes}
    reach: dict[Genotype, set[Genotype]] = {}
    for genotype in sorted(genotypes, key=sum, reverse=True):
        reach[genotype] = {genotype}.union(*(reach[mutant] for mutant in steps[genotype]))
    accessible = {start: len(reach[start]) for start in genotypes}
    substitutions = {start: sum(len(steps[g]) for g in reach[start]) for start in genotypes}
    n = len(genotypes)
    return Census(
        accessible=accessible,
        substitutions=substitutions,
        whole_connectivity=Fraction(sum(map(len, steps.values())), n),
        mean_connectivity=sum(
            (Fraction(substitutions[start], accessible[start] * n) for start in genotypes),
            Fraction(),
        ),
        mean_accessible=Fraction(sum(accessible.values()), n),
        mean_distance=Fraction(sum(allele != k for g in genotypes for allele in g), n),
    )


def occupations(L: int, k: int) -> Iterator[tuple[int, ...]]:
    """Yield every (n_1, ..., n_k) of whole numbers that add up to L."""
    for alleles in itertools.combinations_with_replacement(range(k), L):
        yield tuple(alleles.count(allele) for allele in range(k))
