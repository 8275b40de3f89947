"""Exact counts of accessible genotypes and their steps, listing neither.

On a line of genotypes that differ at one site, the accessible ones are the fittest a, and they
allow a(a - 1)/2 steps. So each line has a floor, lowered until all lines agree on who is
accessible. The table is read in *rows*, the lines of the last site; the floors of the lines that
cross a row lie side by side in memory, so the loops vectorise.

Positive doubles order as their bits do, so everything here is done on integers.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from pathscale._arrays import Floats, Integers
from pathscale.solvers.protein.rates import inline, kernel

_CLOSED = np.iinfo(np.int64).max


class Floors(NamedTuple):
    """Scratch: by site, the floor of each line and its count; by row, where its crossings are."""

    floors: Integers
    counts: Integers
    crossings: Integers

    @classmethod
    def empty(cls, L: int, lines: int) -> "Floors":
        """Make room for L sites with so many lines each."""
        floors, counts = np.empty((2, L, lines), np.int64)
        return cls(floors, counts, np.empty((lines, L), uint64))


@inline
def _lower(floors: Integers, at: int, row: Integers, floor: int) -> None:
    for j in range(len(row)):
        old = floors[at + uint64(j)]
        floors[at + uint64(j)] = row[j] if (row[j] >= floor) & (row[j] < old) else old


@kernel
def count_accessible(table: Floats, shape: Integers, start: int, work: Floors) -> tuple[int, int]:
    """Return the numbers of genotypes and of steps accessible from the table's entry `start`."""
    floors, counts, crossings = work
    values = table.view(np.int64)
    last, width, rows = len(shape) - 1, shape[-1], 1
    for site in range(last):
        rows *= shape[site]
    stride = 1
    for site in range(last - 1, -1, -1):
        row = 0
        for outer in range(0, rows // shape[site], stride):
            for _ in range(shape[site]):
                for inner in range(stride):
                    crossings[row, site] = (outer + inner) * width
                    row += 1
        stride *= shape[site]
    floors[:] = _CLOSED
    counts[:] = 0

    home, changed = start // width, True
    while changed:
        changed = False
        for turn in range(rows):
            # Begin at the start's row: until it has been read, nothing else can change.
            row = home - turn if turn <= home else home - turn + rows
            entries = values[row * width : (row + 1) * width]
            floor = values[start] if row == home else _CLOSED
            for site in range(last):
                crossing, at = floors[site], crossings[row, site]
                for j in range(width):
                    value = entries[j] if entries[j] >= crossing[at + uint64(j)] else _CLOSED
                    floor = value if value < floor else floor
            if floor < floors[last, row]:
                floors[last, row], changed = floor, True
                for site in range(last):
                    _lower(floors[site], crossings[row, site], entries, floor)

    accessible = steps = 0
    for row in range(rows):
        floor, entries = floors[last, row], values[row * width : (row + 1) * width]
        if floor < _CLOSED:
            in_row = 0
            for j in range(width):
                in_row += entries[j] >= floor
            accessible += in_row
            steps += in_row * (in_row - 1) // 2
            for site in range(last):
                crossing, at = counts[site], crossings[row, site]
                for j in range(width):
                    crossing[at + uint64(j)] += entries[j] >= floor
    for site in range(last):
        for count in counts[site]:
            steps += count * (count - 1) // 2
    return accessible, steps
