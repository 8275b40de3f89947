"""The Mount Fuji landscape."""

import math
from dataclasses import dataclass

import numpy as np

from pathscale._checks import real_number, whole_number
from pathscale.landscapes.base import Landscape
from pathscale.landscapes.graph import FitnessGraph
from pathscale.landscapes.space import SequenceSpace, site_sums


@dataclass(frozen=True)
class MountFuji(Landscape):
    """A smooth peak: each step up the ranking of a site's alleles multiplies fitness by f.

    Paths run from the worst genotype to the best. Labels give the rank of the allele at each
    site, 1 for the worst: ``"111"``, or ``"1-1-1"`` if k > 9.

    Parameters
    ----------
    L : int
        Number of sites, at least 1.
    k : int
        Alleles at each site, at least 2.
    s : float
        Selection coefficient of the best genotype over the worst, at least 0. It stays fixed as
        L and k change, so f = (1 + s)^(1/(L(k - 1))).
    """

    L: int
    k: int
    s: float

    def __post_init__(self) -> None:
        object.__setattr__(self, "L", whole_number("the number of sites L", self.L, 1))
        object.__setattr__(self, "k", whole_number("the number of alleles k", self.k, 2))
        object.__setattr__(self, "s", real_number("the selection coefficient s", self.s, 0))

    @property
    def log_f(self) -> float:
        """The gain in log fitness from one step up the ranking."""
        return math.log1p(self.s) / (self.L * (self.k - 1))

    def _graph(self) -> FitnessGraph:
        space = SequenceSpace(self.L, self.k)
        ranks = np.tile(np.arange(self.k, dtype=float), (self.L, 1))
        log_fitness = site_sums(ranks) * self.log_f
        return FitnessGraph(
            alleles=space.alleles(),
            labels=space,
            values=log_fitness,
            log_fitness=log_fitness,
            start=0,
            final=[len(space) - 1],
        )
