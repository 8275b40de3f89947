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
from pathscale._compile import inline, kernel

_CLOSED = np.iinfo(np.int64).max


class Floors(NamedTuple):
    """Scratch: by site, the floor of each line and its count; by row, where its crossings are."""

    floors: Integers
    counts: Integers
    crossings: Integers

    @classmethod
    def empty(cls, L: int, lines: int) -> "Floors":
        """Make room for L sites with so many lines each."""
        floors, counts = np.empty((2, L, 2 * lines if L == 2 else lines), np.int64)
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

    # Go round the rows, from the start's, until a whole round changes nothing.
    home = start // width
    row, unchanged = home, 0
    while unchanged < rows:
        entries = values[row * width : (row + 1) * width]
        floor = values[start] if row == home else _CLOSED
        for site in range(last):
            crossing, at = floors[site], crossings[row, site]
            for j in range(width):
                value = entries[j] if entries[j] >= crossing[at + uint64(j)] else _CLOSED
                floor = value if value < floor else floor
        if floor < floors[last, row]:
            floors[last, row], unchanged = floor, 0
            for site in range(last):
                _lower(floors[site], crossings[row, site], entries, floor)
        row, unchanged = row - 1 if row else rows - 1, unchanged + 1

    accessible = steps = 0
    for row in range(rows):
        floor, entries = floors[last, row], values[row * width : (row + 1) * width]
        if floor < _CLOSED:
            in_row = 0
            for j in range(width):
                in_row += entries[j] >= floor
            for site in range(last):
                crossing, at = counts[site], crossings[row, site]
                for j in range(width):
                    crossing[at + uint64(j)] += entries[j] >= floor
            accessible += in_row
            steps += in_row * (in_row - 1) // 2
    for site in range(last):
        for count in counts[site]:
            steps += count * (count - 1) // 2
    return accessible, steps


@inline
def _relax(entries: Integers, floor: int, floors: Integers, done: Integers) -> int:
    """Lower the floors of the open lines that cross this one. Return its accessible entries."""
    inside = 0
    for j in range(len(entries)):
        entry, old = entries[j], floors[j]
        inside += entry >= floor
        floors[j] = entry if (entry >= floor) & (entry < old) & (done[j] == 0) else old
    return inside


@kernel
def count_in_plane(table: Floats, shape: Integers, start: int, work: Floors) -> tuple[int, int]:
    """Do the same for two sites, reading each accessible line just once.

    A line can only lower another's floor to its own or above. So, as in Dijkstra's algorithm, the
    lowest floor that is still open is final. With so few lines a plain search finds it quickly.
    """
    values, rows, width = table.view(np.int64), shape[0], shape[1]
    floors, done = work.floors[0, : rows + width], work.counts[0, : rows + width]  # Rows first.
    column = work.floors[1, :rows]
    floors[:] = _CLOSED
    done[:] = 0
    floors[start // width] = values[start]
    accessible = steps = 0
    while True:
        floor = _CLOSED
        for line in range(len(floors)):
            floor = floors[line] if floors[line] < floor else floor
        if floor == _CLOSED:
            return accessible, steps
        lowest = 0
        for line in range(len(floors)):
            found = line if floors[line] == floor else 0
            lowest = found if found > lowest else lowest
        floors[lowest], done[lowest] = _CLOSED, 1
        if lowest < rows:
            entries = values[lowest * width : (lowest + 1) * width]
            inside = _relax(entries, floor, floors[rows:], done[rows:])
            accessible += inside
        else:
            for row in range(rows):
                column[row] = values[uint64(row * width + lowest - rows)]
            inside = _relax(column, floor, floors, done)
        steps += inside * (inside - 1) // 2
