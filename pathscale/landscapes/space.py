"""Sequence space: all k^L genotypes of L sites with k alleles each."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from pathscale._arrays import Floats, Integers
from pathscale.errors import TooLargeError

#: The most genotypes that are ever listed one by one.
MAX_GENOTYPES = 2_000_000


def at_most(L: int, k: int, limit: float) -> bool:
    """Whether k^L ≤ `limit`, without forming a huge power."""
    return math.log(limit) / math.log(k) + 1 >= L and k**L <= limit


def genotype_label(alleles: Iterable[int], k: int) -> str:
    """Write alleles counted from 0 as a label counted from 1: ``132``, or ``1-13-2`` if k > 9."""
    return ("-" if k > 9 else "").join(str(allele + 1) for allele in alleles)


def site_sums(table: Floats) -> Floats:
    """Sum one entry from each row of an L × k table, for every genotype in order."""
    total = np.zeros(1)
    for row in table:
        total = np.add.outer(total, row).ravel()
    return total


@dataclass(frozen=True)
class SequenceSpace(Sequence[str]):
    """The labels of all genotypes, in the order in which the last site changes fastest."""

    L: int
    k: int

    def __post_init__(self) -> None:
        if not at_most(self.L, self.k, MAX_GENOTYPES):
            raise TooLargeError(
                f"L = {self.L}, k = {self.k} has more than {MAX_GENOTYPES:,} genotypes, too many "
                "to list one by one; choose a smaller L or k"
            )

    def __len__(self) -> int:
        return self.k**self.L

    def __getitem__(self, index: Any) -> Any:
        index = range(len(self))[index]
        places = range(self.L - 1, -1, -1)
        return genotype_label((index // self.k**place % self.k for place in places), self.k)

    def alleles(self) -> Integers:
        """Return every genotype's alleles, a row each."""
        dtype = np.min_scalar_type(self.k - 1)
        return np.indices((self.k,) * self.L, dtype=dtype).reshape(self.L, -1).T
