"""Two sites with many alleles, where the exact pass costs k³ and these methods at most k².

The genotypes form a table, and a step moves within a row or a column. Rows and columns are put
in order of their best entry, so those that can still offer a step uphill always come first.
"""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from pathscale._arrays import Floats, Integers
from pathscale.solvers.protein.pareto import site_front
from pathscale.solvers.protein.rates import (
    Penalties,
    choose,
    doubled_gain,
    inline,
    kernel,
    odds,
    to_rates,
)
from pathscale.solvers.protein.walks import Neighbours


class Plane(NamedTuple):
    """Scratch. All but the last two are indexed by site: 0 for rows and 1 for columns."""

    shape: Integers  # how many alleles are kept
    start: Integers  # the start's row and column
    fold: Floats
    bind: Floats
    best: Floats  # the best entry of each row and column, falling
    unsorted: Floats
    alleles: Integers

    @classmethod
    def empty(cls, k: int) -> "Plane":
        """Make room for k alleles."""
        shape, start = np.empty((2, 2), np.int64)
        fold, bind, best = np.empty((3, 2, k))
        return cls(shape, start, fold, bind, best, np.empty(k), np.empty(k, np.int64))


@kernel
def arrange(
    fold: Floats, bind: Floats, penalties: Penalties, start: Integers, plane: Plane, table: Floats
) -> None:
    """Fill `table` with the odds, leaving out the alleles that never reach the start's fitness."""
    k, f_ub, f_uf = fold.shape[1], penalties.f_ub, penalties.f_uf
    x_f, x_b = fold[0, start[0]] * fold[1, start[1]], bind[0, start[0]] * bind[1, start[1]]
    floor = odds(x_f, x_b, f_ub, f_uf)
    best, front = plane.unsorted, plane.alleles
    for site in range(2):
        best[:] = 0.0
        site_f, site_b = fold[site], bind[site]
        for i in range(site_front(fold[1 - site], bind[1 - site], front)):
            f, b = fold[1 - site, front[i]], bind[1 - site, front[i]]
            for a in range(k):
                value = odds(site_f[a] * f, site_b[a] * b, f_ub, f_uf)
                best[a] = value if value > best[a] else best[a]
        best[start[site]] = max(best[start[site]], floor)
        kept = 0
        for a in range(k):
            front[kept], best[kept] = a, best[a]
            kept += best[a] >= floor
        plane.shape[site] = kept
        # Counting the better entries sorts so few faster than a sort would: it vectorises.
        for i in range(kept):
            rank, value = 0, best[i]
            for j in range(i):
                rank += best[j] >= value
            for j in range(uint64(i + 1), uint64(kept)):
                rank += best[j] > value
            plane.best[site, rank] = value
            plane.fold[site, rank] = fold[site, front[i]]
            plane.bind[site, rank] = bind[site, front[i]]
            if front[i] == start[site]:
                plane.start[site] = rank

    columns, column_f, column_b = plane.shape[1], plane.fold[1], plane.bind[1]
    for i in range(plane.shape[0]):
        f, b, offset = plane.fold[0, i], plane.bind[0, i], uint64(i * columns)
        for j in range(columns):
            table[offset + uint64(j)] = odds(f * column_f[j], b * column_b[j], f_ub, f_uf)


@inline
def _uniform(state: np.uint64) -> float:
    """Turn a counter into a uniform number, by SplitMix64."""
    z = (state ^ (state >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> uint64(27))) * uint64(0x94D049BB133111EB)
    return np.int64((z ^ (z >> uint64(31))) >> uint64(11)) * 2.0**-53


@inline
def _fixes(above: float, below: float, u: float) -> bool:
    """Whether u < 1 - exp(-y) for y = above/below. Two rational bounds settle most cases."""
    return u * (2 * below + above) < 2 * above and (
        u * (below + above) < above or u < -np.expm1(-above / below)
    )


@kernel
def sample(
    table: Floats,
    plane: Plane,
    walks: int,
    entropy_walks: int,
    rng: np.random.Generator,
    steps: Neighbours,
) -> tuple[float, float, float, float]:
    """Return unbiased estimates of mean length, variance, entropy and minimum length.

    The first `entropy_walks` list every step out of each genotype, since the entropy needs them.
    The variance needs many more walks but only their lengths, so the rest pick steps by
    rejection, and list them only after a run of failures.
    """
    targets, rates, surprises = steps
    row_best, column_best = plane.best[0], plane.best[1]
    width = uint64(plane.shape[1])
    total = square = distance = 0
    entropy = 0.0
    # A call to `rng` would cost more than the rest of a trial.
    state = uint64(rng.random() * 2.0**64)
    for number in range(walks):
        i, j = uint64(plane.start[0]), uint64(plane.start[1])
        rows, columns, length = plane.shape[0], plane.shape[1], 0
        while True:
            here, top = table[i * width + j], max(row_best[i], column_best[j])
            if top <= here:
                break
            while row_best[uint64(rows - 1)] <= here:
                rows -= 1
            while column_best[uint64(columns - 1)] <= here:
                columns -= 1

            # A move is a row's number, or `rows` plus a column's.
            move, ceiling = -1, min(doubled_gain(here, top), 1.0)
            scale, along_row = 2 / here, i * width - uint64(rows)
            for _ in range(0 if number < entropy_walks else 8 + (rows + columns) // 2):
                state += uint64(0x9E3779B97F4A7C15)
                u = _uniform(state) * (rows + columns)
                trial = np.int64(u)
                # Arithmetic in place of a branch, which would be mispredicted half the time.
                in_column = uint64(trial < rows)
                new = table[
                    uint64(trial) * (uint64(1) + in_column * (width - uint64(1)))
                    + along_row
                    + in_column * (j - along_row)
                ]
                if _fixes((new - here) * scale, 1 + new, (u - trial) * ceiling):
                    move = trial
                    break
            if move < 0:
                count = uint64(0)
                for row in range(rows):
                    targets[count], rates[count] = row, table[uint64(row) * width + j]
                    count += uint64(rates[count] > here)
                for column in range(columns):
                    targets[count], rates[count] = rows + column, table[i * width + uint64(column)]
                    count += uint64(rates[count] > here)
                if count == 0:  # `top` was above `here` by rounding alone.
                    break
                for step in range(count):
                    rates[step] = doubled_gain(here, rates[step])
                to_rates(rates, surprises, np.int64(count))
                pick, _, surprise = choose(rates, surprises, np.int64(count), rng.random())
                move = targets[pick]
                entropy += surprise if number < entropy_walks else 0.0
            i, j = (uint64(move), j) if move < rows else (i, uint64(move - rows))
            length += 1
        total += length
        square += length * length
        distance += np.int64(i != plane.start[0]) + np.int64(j != plane.start[1])
    variance = (square - total * total / walks) / (walks - 1)
    return total / walks, variance, entropy / entropy_walks, distance / walks
