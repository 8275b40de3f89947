"""Summaries of blocks, and their combination into the average at one size."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pathscale._arrays import Floats
from pathscale.ensembles.blocks import BLOCK, COLUMNS
from pathscale.results import QUANTITIES, format_value, html_table, text_table


class Summary(NamedTuple):
    """What is kept of a block. The arrays follow `QUANTITIES`, with NaN for what is unknown."""

    means: Floats
    squares: Floats  # summed squared deviations from the block's mean
    sampled: int  # realizations whose path statistics came from walks
    walks: int
    dropped: int

    @classmethod
    def of(cls, rows: Floats) -> "Summary":
        """Summarise the rows of a block."""
        values = rows[:, : len(QUANTITIES)]
        walks, dropped = rows[:, COLUMNS.index("walks")], rows[:, COLUMNS.index("dropped")]
        means = values.mean(axis=0)
        squares = ((values - means) ** 2).sum(axis=0)
        return cls(means, squares, int((walks > 0).sum()), int(walks.sum()), int(dropped.sum()))


def split(realizations: int) -> Iterator[tuple[int, int]]:
    """Yield the number and the length of each block that makes up so many realizations."""
    for number, first in enumerate(range(0, realizations, BLOCK)):
        yield number, min(BLOCK, realizations - first)


@dataclass(frozen=True, kw_only=True, repr=False)
class Average:
    """Means over random protein landscapes of one size, as `average` returns them.

    Attributes
    ----------
    L, k, realizations : int
        The size, and the number of landscapes in the average.
    mean_length, length_variance, entropy, min_length : float
        Means of the statistics of single landscapes, as defined in `PathStatistics`.
    connectivity, n_accessible, n_maxima : float or None
        Likewise; ``None`` where the space is too large to count them.
    standard_errors : mapping
        The standard error of each mean by name, the noise of sampled walks included.
    sampled : int
        How many of the landscapes had their path statistics estimated from walks.
    walks : int
        How many walks that took, in all.
    dropped : int
        How many more landscapes were drawn but left out, because they started on a maximum.
    """

    L: int
    k: int
    realizations: int
    mean_length: float
    length_variance: float
    entropy: float
    min_length: float
    connectivity: float | None
    n_accessible: float | None
    n_maxima: float | None
    standard_errors: Mapping[str, float | None]
    sampled: int
    walks: int
    dropped: int

    def to_dict(self) -> dict[str, float | None]:
        """Return the numbers by name, with each standard error as `<name>_sem`."""
        values: dict[str, float | None] = {"L": self.L, "k": self.k}
        values["realizations"] = self.realizations
        for name in QUANTITIES:
            values[name], values[f"{name}_sem"] = getattr(self, name), self.standard_errors[name]
        return {**values, "sampled": self.sampled, "walks": self.walks, "dropped": self.dropped}

    def _rows(self) -> list[tuple[str, str]]:
        method = f"{self.walks:,} sampled walks on {self.sampled:,} of the landscapes"
        return [
            ("size", f"L = {self.L}, k = {self.k}"),
            ("realizations", f"{self.realizations:,} ({self.dropped:,} more began on a maximum)"),
            *(
                (words, format_value(getattr(self, name), self.standard_errors[name]))
                for name, words in QUANTITIES.items()
            ),
            ("method", method if self.sampled else "exact"),
        ]

    def __repr__(self) -> str:
        return text_table(self._rows())

    def _repr_html_(self) -> str:
        return html_table(self._rows())


def combine(L: int, k: int, counts: Sequence[int], summaries: Sequence[Summary]) -> Average:
    """Average blocks of the given lengths. They come in order, so that rounding is always alike."""
    n = sum(counts)
    weights = np.array(counts)[:, None]
    block_means = np.array([summary.means for summary in summaries])
    means = (weights * block_means).sum(axis=0) / n
    squares = np.array([summary.squares for summary in summaries])
    squares = (squares + weights * (block_means - means) ** 2).sum(axis=0)
    errors = np.sqrt(squares / (n * (n - 1))) if n > 1 else np.full(len(means), np.nan)

    def known(values: Floats) -> dict:
        pairs = zip(QUANTITIES, values.tolist(), strict=True)
        return {name: None if math.isnan(value) else value for name, value in pairs}

    return Average(
        L=L,
        k=k,
        realizations=n,
        **known(means),
        standard_errors=known(errors),
        sampled=sum(summary.sampled for summary in summaries),
        walks=sum(summary.walks for summary in summaries),
        dropped=sum(summary.dropped for summary in summaries),
    )
