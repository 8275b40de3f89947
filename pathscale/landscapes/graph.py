"""A landscape listed genotype by genotype: the form that the general solvers work from."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from pathscale._arrays import Booleans, Floats, Integers
from pathscale.dynamics import Dynamics, RandomAdaptation, checked_fixation
from pathscale.errors import InputError, TooLargeError
from pathscale.landscapes.chain import Chain, reachable
from pathscale.landscapes.lines import (
    Lines,
    find_lines,
    find_maxima,
    list_steps,
    reachable_degrees,
)

#: The most substitutions that are ever stored as a rate matrix.
MAX_SUBSTITUTIONS = 20_000_000


@dataclass(frozen=True, kw_only=True, eq=False)
class FitnessGraph:
    """Distinct genotypes, their fitnesses and a start. The landscape has validated them.

    Attributes
    ----------
    alleles
        A row of allele numbers for each genotype. Rows that differ in one column are neighbours.
    labels
        The name of each genotype.
    values
        Any increasing function of fitness; it decides which of two neighbours is fitter.
    log_fitness
        log F, which keeps its digits where F would round to 1, and is -inf where F = 0. ``None``
        if only the order is known, which is enough for random adaptation.
    start
        The row where paths begin.
    final
        The rows where paths end unless the rule is uphill; by default the fittest.
    tolerance
        Values this close are tied: not a step uphill, and neutral under other rules.
    """

    alleles: Integers
    labels: Sequence[str]
    values: Floats
    log_fitness: Floats | None
    start: int
    final: Sequence[int] | None = None
    tolerance: float = 0.0

    @cached_property
    def fittest_first(self) -> Integers:
        """All rows in order of falling fitness."""
        return np.argsort(-self.values, kind="stable").astype(np.int32)

    @cached_property
    def lines(self) -> Lines:
        """The neighbour structure."""
        return find_lines(np.ascontiguousarray(self.alleles), self.fittest_first)

    @cached_property
    def maxima(self) -> Booleans:
        """Which genotypes have no strictly fitter neighbour."""
        return find_maxima(self.lines, self.values, self.tolerance)

    def distances(self, rows: Integers) -> Integers:
        """Return the Hamming distance from the start to each of `rows`."""
        return (self.alleles[rows] != self.alleles[self.start]).sum(axis=1)

    def log_fitness_for(self, dynamics: Dynamics) -> Floats:
        """Return log F, or a stand-in with the same order if the rule needs no more."""
        if type(dynamics) is RandomAdaptation:
            return self.values
        if self.log_fitness is None:
            raise InputError(f"{dynamics!r} needs fitness ratios, but only the order is known")
        return self.log_fitness

    def _steps(self, uphill: bool) -> tuple[Integers, Integers]:
        """List the steps that the start leads to, as the offsets and columns of a sparse matrix."""
        neighbourhood = (self.lines, self.values, self.tolerance, uphill)
        degrees = reachable_degrees(*neighbourhood, self.start, MAX_SUBSTITUTIONS)
        if degrees.sum() > MAX_SUBSTITUTIONS:
            raise TooLargeError(
                f"this landscape allows more than {MAX_SUBSTITUTIONS:,} substitutions, too many "
                "for a rate matrix; use fewer genotypes, or SSWM or random adaptation"
            )
        offsets = np.concatenate([[0], np.cumsum(degrees)]).astype(np.int32)
        return offsets, list_steps(*neighbourhood, offsets)

    def _selection(self, log_fitness: Floats, old: Integers | int, new: Integers) -> Floats:
        """Return s for each step from `old` to `new`."""
        # Two genotypes of zero fitness give NaN here, and count as tied.
        with np.errstate(invalid="ignore", over="ignore"):
            differ = np.abs(self.values[new] - self.values[old]) > self.tolerance
            return np.where(differ, np.expm1(log_fitness[new] - log_fitness[old]), 0.0)

    def _rates(self, dynamics: Dynamics) -> sparse.csr_array:
        offsets, targets = self._steps(dynamics.uphill)
        log_fitness = self.log_fitness_for(dynamics)
        rates = np.empty(len(targets))
        batch = 1 << 18
        for begin in range(0, len(targets), batch):
            new = targets[begin : begin + batch]
            old = np.searchsorted(offsets, begin + np.arange(len(new)), side="right") - 1
            s = self._selection(log_fitness, old, new)
            rates[begin : begin + batch] = checked_fixation(dynamics, s)
        matrix = sparse.csr_array((rates, targets, offsets), shape=(len(self.values),) * 2)
        matrix.eliminate_zeros()
        return matrix

    def chain(self, dynamics: Dynamics) -> Chain:
        """Return the Markov chain that `dynamics` makes of this landscape, state for row."""
        rates = self._rates(dynamics)
        if self.final is not None and not dynamics.uphill:
            final = np.asarray(self.final)
        else:
            ends = self.maxima if dynamics.uphill else self.values == self.values.max()
            reached = ends & reachable(rates, np.array([self.start]), stop=ends)
            final = np.flatnonzero(reached if reached.any() else ends)
        return Chain._trusted(rates, self.start, final, self.labels)
