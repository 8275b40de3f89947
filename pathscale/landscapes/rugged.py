"""What a measured landscape adds to a `FitnessGraph`: negative values, and very deep valleys."""

from dataclasses import dataclass

import numpy as np

from pathscale._arrays import Floats
from pathscale.dynamics import Dynamics, Kimura, RandomAdaptation
from pathscale.errors import InputError
from pathscale.landscapes.chain import Chain, reachable
from pathscale.landscapes.graph import FitnessGraph

#: No substitution is taken to be rarer than this, relative to a neutral one or the likeliest loss.
_RAREST = 1e-290


@dataclass(frozen=True, kw_only=True, eq=False)
class RuggedGraph(FitnessGraph):
    """Measured genotypes. `without_ratios` says why, if `log_fitness` is ``None``."""

    without_ratios: str = ""

    def log_fitness_for(self, dynamics: Dynamics) -> Floats:
        """Return log F, or the values themselves if the rule needs only their order."""
        if self.log_fitness is None and type(dynamics) is not RandomAdaptation:
            raise InputError(self.without_ratios)
        return super().log_fitness_for(dynamics)

    def chain(self, dynamics: Dynamics) -> Chain:
        """Return the Markov chain, with Kimura's rates kept from underflowing.

        A loss fixes with a probability of order exp(-2N|s|), which is 0 in double precision from
        N|s| ≈ 370 on. Paths depend only on ratios of the rates out of one genotype, so those out
        of a peak are divided by the factor of its smallest loss. Any still below `_RAREST` are
        raised to it; that could matter only for paths too long for the solver to accept.
        """
        log_fitness = self.log_fitness_for(dynamics)
        if type(dynamics) is not Kimura:
            return super().chain(dynamics)
        rates = self._rates(Kimura(1))  # Every substitution has the rate 1.
        scales = np.ones(len(log_fitness))
        degrees = np.diff(rates.indptr)
        active = np.flatnonzero(degrees)
        for rows in np.array_split(active, rates.nnz // 2**18 + 1) if rates.nnz else ():
            if not len(rows):
                continue
            span = slice(rates.indptr[rows[0]], rates.indptr[rows[-1] + 1])
            old, new = np.repeat(rows, degrees[rows]), rates.indices[span]
            with np.errstate(invalid="ignore", over="ignore"):
                differ = np.abs(self.values[new] - self.values[old]) > self.tolerance
                s = np.where(differ, np.expm1(log_fitness[new] - log_fitness[old]), 0.0)
            loss = np.minimum(s, 0)
            least = np.maximum.reduceat(loss, rates.indptr[rows] - span.start)
            penalty = np.exp(2 * (dynamics.N - 1) * (loss - np.repeat(least, degrees[rows])))
            rates.data[span] = np.maximum(dynamics.fixation(np.abs(s)) * penalty, _RAREST)
            scales[rows] = np.exp(2 * (dynamics.N - 1) * least)

        assert self.final is not None
        ends = np.isin(np.arange(len(scales)), self.final)
        final = np.flatnonzero(ends & reachable(rates, np.array([self.start]), stop=ends))
        if not len(final):
            raise InputError(
                f"the final genotype {self.labels[self.final[0]]!r} cannot be reached from "
                f"{self.labels[self.start]!r}, because the genotypes between them are missing; "
                "choose another with --final"
            )
        chain = Chain._trusted(rates, self.start, final, self.labels)
        # A wait too long for a float makes the mean time unavailable.
        chain._exit_rates *= np.where(scales > _RAREST, scales, np.nan)
        return chain
