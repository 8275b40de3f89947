"""What a measured landscape adds to a `FitnessGraph`: negative values, and very deep valleys."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from pathscale._arrays import Booleans, Floats, Integers
from pathscale.dynamics import Dynamics, Kimura, RandomAdaptation
from pathscale.errors import ConvergenceError, InputError
from pathscale.landscapes.chain import Chain, reachable
from pathscale.landscapes.graph import FitnessGraph

#: No substitution is taken to be rarer than this, relative to a neutral one or the smallest loss.
_RAREST = 1e-290
#: With more genotypes and substitutions than these, elimination is out of reach. Iteration, which
#: is left, cannot follow paths out of a trap whose every exit is rarer than `_SEALED`.
_MANY_GENOTYPES, _MANY_STEPS, _SEALED = 30_000, 2_000_000, 1e-14


def _kimura_rates(rule: Kimura, s: Floats, firsts: Integers) -> tuple[Floats, Floats]:
    """Return the rates out of genotypes whose steps begin at `firsts`, and each one's unit.

    A loss fixes with a probability of order exp(-2N|s|), which is 0 in double precision from
    N|s| ≈ 370 on. Paths depend only on ratios of the rates out of one genotype, so those out of a
    peak are given in units of the factor of its smallest loss. Any still below `_RAREST` are
    raised to it; that could matter only for paths too long for the solver to accept.
    """
    loss = np.minimum(s, 0)
    least = np.maximum.reduceat(loss, firsts)
    loss -= np.repeat(least, np.diff(firsts, append=len(s)))
    rates = rule.fixation(np.abs(s)) * np.exp(2 * (rule.N - 1) * loss)
    return np.maximum(rates, _RAREST), np.exp(2 * (rule.N - 1) * least)


@dataclass(frozen=True, kw_only=True, eq=False)
class RuggedGraph(FitnessGraph):
    """Measured genotypes. `without_ratios` says why, if `log_fitness` is ``None``."""

    without_ratios: str = ""

    def log_fitness_for(self, dynamics: Dynamics) -> Floats:
        """Return log F, or the values themselves if the rule needs only their order."""
        if self.log_fitness is None and type(dynamics) is not RandomAdaptation:
            raise InputError(self.without_ratios)
        return super().log_fitness_for(dynamics)

    def _refuse_traps(
        self, rule: Kimura, offsets: Integers, targets: Integers, ends: Booleans
    ) -> None:
        """Look round the highest peaks for a few genotypes that paths all but never leave."""
        peaks = self.fittest_first[(self.maxima & (np.diff(offsets) > 0))[self.fittest_first]]
        for peak in peaks[:50].tolist():
            trap = [peak]
            for g in trap:
                if ends[g] or len(trap) > 100:
                    break
                new = targets[offsets[g] : offsets[g + 1]]
                s = self._selection(self.log_fitness_for(rule), g, new)
                rates, _ = _kimura_rates(rule, s, np.zeros(1, int))
                trap += [h for h in new[rates > _SEALED * rates.sum()].tolist() if h not in trap]
            else:
                raise ConvergenceError(
                    f"under {rule!r} the local maximum {self.labels[peak]!r} holds a population "
                    "for so many steps that they cannot be followed among so many genotypes; "
                    "weaken selection"
                )

    def chain(self, dynamics: Dynamics) -> Chain:
        """Return the Markov chain, with Kimura's rates kept from underflowing."""
        log_fitness = self.log_fitness_for(dynamics)
        if type(dynamics) is not Kimura:
            return super().chain(dynamics)
        assert self.final is not None
        n = len(self.values)
        ends = np.isin(np.arange(n), self.final)
        offsets, targets = self._steps(uphill=False)
        degrees = np.diff(offsets)
        active = np.flatnonzero(degrees)
        if len(active) > _MANY_GENOTYPES and len(targets) > _MANY_STEPS and not ends[self.start]:
            self._refuse_traps(dynamics, offsets, targets, ends)

        rates, units = np.empty(len(targets)), np.ones(n)
        for rows in filter(len, np.array_split(active, len(targets) // 2**18 + 1)):
            span = slice(offsets[rows[0]], offsets[rows[-1] + 1])
            s = self._selection(log_fitness, np.repeat(rows, degrees[rows]), targets[span])
            rates[span], units[rows] = _kimura_rates(dynamics, s, offsets[rows] - span.start)
        matrix = sparse.csr_array((rates, targets, offsets), shape=(n, n))

        final = np.flatnonzero(ends & reachable(matrix, np.array([self.start]), stop=ends))
        if not len(final):
            raise InputError(
                f"the final genotype {self.labels[self.final[0]]!r} cannot be reached from "
                f"{self.labels[self.start]!r}, because the genotypes between them are missing; "
                "choose another with --final"
            )
        chain = Chain._trusted(matrix, self.start, final, self.labels)
        # A wait too long for a float makes the mean time unavailable.
        chain._exit_rates *= np.where(units > _RAREST, units, np.nan)
        return chain
