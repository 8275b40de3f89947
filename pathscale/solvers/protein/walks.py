"""Sampled SSWM walks at any size. A step looks at its L(k - 1) neighbours and nothing else."""

from typing import NamedTuple

import numpy as np
from numpy import uint64

from pathscale._arrays import Floats, Integers
from pathscale._compile import kernel
from pathscale.solvers.protein.rates import Penalties, choose, doubled_gain, odds, signed, to_rates


class Neighbours(NamedTuple):
    """Scratch for the steps out of one genotype; a target is site × k + allele."""

    targets: Integers
    rates: Floats
    surprises: Floats

    @classmethod
    def empty(cls, L: int, k: int) -> "Neighbours":
        """Make room for L sites of k alleles."""
        return cls(np.empty(L * k, np.int64), np.empty(L * k), np.empty(L * k))


@kernel
def list_steps(
    fold: Floats, bind: Floats, penalties: Penalties, genotype: Integers, steps: Neighbours
) -> int:
    """Fill in the steps uphill from `genotype` with their rates, and return how many."""
    L, k = fold.shape
    targets, rates, values = steps
    x_f = x_b = 1.0
    for site in range(L):
        x_f *= fold[site, genotype[site]]
        x_b *= bind[site, genotype[site]]
    count = uint64(0)
    for site in range(L):
        rest_f, rest_b = x_f / fold[site, genotype[site]], x_b / bind[site, genotype[site]]
        for a in range(k):
            new_f, new_b = rest_f * fold[site, a], rest_b * bind[site, a]
            values[a] = odds(new_f, new_b, penalties.f_ub, penalties.f_uf)
        # Rounded the same way as its neighbours, so that an identical allele is an exact tie.
        here, begin = values[genotype[site]], count
        for a in range(k):
            targets[count], rates[count] = site * k + a, values[a]
            count += uint64(values[a] > here)
        for step in range(begin, count):
            rates[step] = doubled_gain(here, rates[step])
    to_rates(rates, values, signed(count))
    return signed(count)


@kernel
def walk(
    fold: Floats,
    bind: Floats,
    penalties: Penalties,
    genotype: Integers,
    rng: np.random.Generator,
    steps: Neighbours,
) -> tuple[int, float, float]:
    """Move `genotype` uphill to a maximum. Return the walk's length, entropy and time.

    Entropy and time are summed from their exact means at each genotype on the way. That has the
    same expectation as -log Π and the sampled time, with less noise.
    """
    length, entropy, time = 0, 0.0, 0.0
    while True:
        count = list_steps(fold, bind, penalties, genotype, steps)
        if count == 0:
            return length, entropy, time
        pick, rate, surprise = choose(steps.rates, steps.surprises, count, rng.random())
        site, allele = divmod(steps.targets[pick], fold.shape[1])
        genotype[site] = allele
        length, entropy, time = length + 1, entropy + surprise, time + 1 / rate
