"""Neighbours without a matrix.

A *line* is a set of genotypes that differ at one given site only, so all its members are
neighbours of one another. Storing lines takes at most L entries a genotype, where storing
neighbours would take L(k - 1), and the cost follows the genotypes present, not k^L.
"""

from typing import NamedTuple

import numpy as np

from pathscale._arrays import Booleans, Floats, Integers
from pathscale._compile import compiled, inline, kernel


class Lines(NamedTuple):
    """Every line with two members or more.

    `members` holds the lines one after another, each fittest first and closed by -1. The lines
    through genotype g begin at the positions ``heads[first[g]:first[g + 1]]``.
    """

    members: Integers
    heads: Integers
    first: Integers
    max_degree: int


@kernel
def _differ_elsewhere(alleles: Integers, a: int, b: int, site: int) -> bool:
    for other in range(alleles.shape[1]):
        if other != site and alleles[a, other] != alleles[b, other]:
            return True
    return False


@compiled
def _lines_at(
    site: int, alleles: Integers, hashes: Integers, weight: np.uint64, fittest_first: Integers
) -> Integers:
    """Group genotypes by all other sites. Equal hashes are verified, so the result is exact."""
    n = len(fittest_first)
    bits = int(np.log2(n)) + 2
    table = np.full(1 << bits, -1, np.int32)
    keys = np.empty(n, np.uint64)
    leader = np.empty(n, np.int32)
    size = np.zeros(n, np.int32)
    for g in range(n):
        key = hashes[g] - weight * np.uint64(alleles[g, site])
        keys[g] = key
        slot = np.int64(key >> np.uint64(64 - bits))
        while table[slot] >= 0 and (
            keys[table[slot]] != key or _differ_elsewhere(alleles, g, table[slot], site)
        ):
            slot = (slot + 1) & (len(table) - 1)
        if table[slot] < 0:
            table[slot] = g
        leader[g] = table[slot]
        size[leader[g]] += 1

    position = np.empty(n, np.int32)
    total = 0
    for g in range(n):
        if size[g] > 1:
            position[g] = total
            total += size[g] + 1
    members = np.full(total, -1, np.int32)
    for g in fittest_first:
        if size[leader[g]] > 1:
            members[position[leader[g]]] = g
            position[leader[g]] += 1
    return members


@compiled
def _hashes(alleles: Integers, weights: Integers) -> Integers:
    hashes = np.zeros(len(alleles), np.uint64)
    for g in range(len(alleles)):
        for site in range(len(weights)):
            hashes[g] += weights[site] * np.uint64(alleles[g, site])
    return hashes


@compiled
def _index(members: Integers, n: int) -> tuple[Integers, Integers, int]:
    first = np.zeros(n + 1, np.int64)
    for g in members:
        if g >= 0:
            first[g + 1] += 1
    first = np.cumsum(first)
    heads = np.empty(first[n], np.int32)
    filled = first[:-1].copy()
    degree = np.zeros(n, np.int64)
    head = 0
    for end in range(len(members)):
        if members[end] < 0:
            for g in members[head:end]:
                heads[filled[g]] = head
                filled[g] += 1
                degree[g] += end - head - 1
            head = end + 1
    return heads, first, degree.max()


def find_lines(alleles: Integers, fittest_first: Integers) -> Lines:
    """Find the lines among distinct genotypes, given as rows of allele numbers."""
    n, L = alleles.shape
    weights = np.asarray(np.random.PCG64(0).random_raw(L)) | np.uint64(1)
    hashes = _hashes(alleles, weights)
    members = np.concatenate(
        [_lines_at(site, alleles, hashes, weights[site], fittest_first) for site in range(L)]
    )
    return Lines(members, *_index(members, n))


@inline
def is_fitter(a: float, b: float, tolerance: float) -> bool:
    """Whether the value `a` beats `b` by more than the tolerance."""
    return a - b > tolerance


@kernel
def neighbours(
    lines: Lines, values: Floats, tolerance: float, uphill: bool, g: int, out: Integers
) -> int:
    """Write the neighbours of g, or only the fitter ones, into `out`, and return how many."""
    count = 0
    for slot in range(lines.first[g], lines.first[g + 1]):
        position = lines.heads[slot]
        while lines.members[position] >= 0:
            other = lines.members[position]
            if uphill and not is_fitter(values[other], values[g], tolerance):
                break
            if other != g:
                out[count] = other
                count += 1
            position += 1
    return count


@compiled
def find_maxima(lines: Lines, values: Floats, tolerance: float) -> Booleans:
    """Mark the genotypes that the head of none of their lines beats."""
    maxima = np.ones(len(values), np.bool_)
    for g in range(len(values)):
        for slot in range(lines.first[g], lines.first[g + 1]):
            if is_fitter(values[lines.members[lines.heads[slot]]], values[g], tolerance):
                maxima[g] = False
                break
    return maxima


@compiled
def reachable_degrees(
    lines: Lines, values: Floats, tolerance: float, uphill: bool, start: int, limit: int
) -> Integers:
    """Count the steps out of each genotype that `start` leads to, giving up past `limit` steps."""
    degree = np.zeros(len(values), np.int64)
    seen = np.zeros(len(values), np.bool_)
    out = np.empty(lines.max_degree, np.int32)
    seen[start] = True
    stack = [start]
    total = 0
    while stack and total <= limit:
        g = stack.pop()
        degree[g] = neighbours(lines, values, tolerance, uphill, g, out)
        total += degree[g]
        for other in out[: degree[g]]:
            if not seen[other]:
                seen[other] = True
                stack.append(int(other))
    return degree


@compiled
def list_steps(
    lines: Lines, values: Floats, tolerance: float, uphill: bool, offsets: Integers
) -> Integers:
    """List the targets of each genotype in the places that `offsets` reserves for it."""
    targets = np.empty(offsets[-1], np.int32)
    for g in range(len(values)):
        if offsets[g + 1] > offsets[g]:
            neighbours(lines, values, tolerance, uphill, g, targets[offsets[g] :])
    return targets
