"""Fixation rules: the chance that one new mutant takes over the population.

A substitution with selection coefficient s = F'/F - 1 happens at the rate N u φ(s). All rates
here are φ(s) itself, so times are in units of 1/(N u) generations.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from pathscale._arrays import Floats
from pathscale._checks import positive_number, real_number
from pathscale.errors import InputError


class Dynamics(ABC):
    """A fixation rule. Subclass it and define `fixation` to add your own.

    Attributes
    ----------
    uphill : bool
        Whether only beneficial mutations fix. An uphill walk ends at any local maximum; any
        other walk runs until it first reaches the landscape's final genotype.
    """

    uphill: ClassVar[bool] = False

    @abstractmethod
    def fixation(self, s: ArrayLike) -> Floats:
        """Return the fixation probability for each selection coefficient s = F'/F - 1."""


def _coefficients(s: ArrayLike) -> Floats:
    try:
        values = np.asarray(s, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"a selection coefficient must be a number, not {s!r}") from None
    wrong = ~(values >= -1)
    if wrong.any():
        raise InputError(
            f"a selection coefficient s = F'/F - 1 must be at least -1, not {values[wrong][0]}"
        )
    return values


@dataclass(frozen=True)
class Kimura(Dynamics):
    """Kimura's rule, φ = (1 - exp(-2s)) / (1 - exp(-2Ns)): any mutation can fix.

    Parameters
    ----------
    N : float
        Population size, at least 1.
    """

    N: float

    def __post_init__(self) -> None:
        real_number("the population size N", self.N, 1, 1e300)

    def fixation(self, s: ArrayLike) -> Floats:
        """Return the fixation probability, which is 1/N at s = 0.

        `expm1` keeps the digits of a small s. A loss is the gain of the same size times
        exp(-2(N - 1)|s|), so nothing overflows at large N|s|.
        """
        s, N = _coefficients(s), float(self.N)
        size = np.abs(s)
        neutral = size < np.finfo(float).tiny
        size = np.where(neutral, 1.0, size)
        with np.errstate(over="ignore"):
            gain = np.expm1(-2 * size) / np.expm1(-2 * N * size)
        penalty = np.exp(2 * (N - 1) * np.minimum(s, 0))
        return np.where(neutral, 1 / N, gain * penalty)[()]


@dataclass(frozen=True)
class SSWM(Dynamics):
    """Strong selection, weak mutation: φ = 1 - exp(-2s) for a gain, and 0 for a tie or a loss."""

    uphill: ClassVar[bool] = True

    def fixation(self, s: ArrayLike) -> Floats:
        """Return the fixation probability."""
        with np.errstate(over="ignore"):
            return -np.expm1(-2 * np.maximum(_coefficients(s), 0))


@dataclass(frozen=True)
class RandomAdaptation(Dynamics):
    """Every beneficial mutation fixes, whatever its size: the limit Ns = ∞."""

    uphill: ClassVar[bool] = True

    def fixation(self, s: ArrayLike) -> Floats:
        """Return 1 for a gain and 0 for a tie or a loss."""
        return (_coefficients(s) > 0).astype(float)


@dataclass(frozen=True)
class Metropolis(Dynamics):
    """Metropolis Monte Carlo with the energy -log F: φ = min(1, (1 + s)^(1/T)).

    Parameters
    ----------
    T : float
        Temperature, above 0. T = 1/(2N) has nearly the equilibrium of ``Kimura(N)``.
    """

    T: float

    def __post_init__(self) -> None:
        positive_number("the temperature T", self.T)

    def fixation(self, s: ArrayLike) -> Floats:
        """Return the acceptance probability."""
        with np.errstate(divide="ignore", over="ignore"):
            return np.exp(np.log1p(np.minimum(_coefficients(s), 0)) / float(self.T))


def checked_fixation(dynamics: Dynamics, s: Floats) -> Floats:
    """Call a rule that may be the user's own, and refuse a NaN, infinite or negative answer."""
    answer = dynamics.fixation(s)
    try:
        rates = np.broadcast_to(np.asarray(answer, dtype=float), s.shape)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{dynamics!r} must give one number for each selection coefficient: {error}"
        ) from None
    wrong = ~(np.isfinite(rates) & (rates >= 0))
    if wrong.any():
        raise InputError(
            f"{dynamics!r} gives the fixation probability {rates[wrong][0]} at "
            f"s = {s[wrong][0]:g}; it must be finite and not negative"
        )
    return rates
