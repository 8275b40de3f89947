"""Unweighted least-squares fits of the paper's scaling forms. Power laws are fitted in log-log."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from pathscale._arrays import Floats
from pathscale.errors import InputError


@dataclass(frozen=True)
class Line:
    """y = slope · x + intercept."""

    slope: float
    intercept: float = 0.0

    def __call__(self, x: ArrayLike) -> Floats:
        return self.slope * np.asarray(x, dtype=float) + self.intercept


@dataclass(frozen=True)
class PowerLaw:
    """y = prefactor · x^exponent."""

    prefactor: float
    exponent: float

    def __call__(self, x: ArrayLike) -> Floats:
        return self.prefactor * np.asarray(x, dtype=float) ** self.exponent


@dataclass(frozen=True)
class StrongSelectionLaw:
    """y = a L (log k + b)."""

    a: float
    b: float

    def __call__(self, L: ArrayLike, k: ArrayLike) -> Floats:
        return self.a * np.asarray(L, dtype=float) * (np.log(k) + self.b)


def _least_squares(y: ArrayLike, *columns: ArrayLike) -> list[float]:
    data = [np.asarray(column, dtype=float).ravel() for column in (y, *columns)]
    if len({len(column) for column in data}) > 1:
        raise InputError(f"a fit needs equally long arrays, not {[len(c) for c in data]} values")
    if not np.isfinite(data).all():
        raise InputError("a fit needs finite values, but the data hold NaN or infinity")
    coefficients, _, rank, _ = np.linalg.lstsq(np.column_stack(data[1:]), data[0], rcond=None)
    if rank < len(columns):
        raise InputError(f"{len(data[0])} points like these cannot fix {len(columns)} coefficients")
    return coefficients.tolist()


def _logarithm(values: ArrayLike) -> Floats:
    values = np.asarray(values, dtype=float)
    if (values <= 0).any():
        raise InputError(f"this fit needs values above 0, not {values.min():g}")
    return np.log(values)


def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Fit a straight line."""
    return Line(*_least_squares(y, x, np.ones(np.shape(x))))


def fit_proportional(x: ArrayLike, y: ArrayLike) -> Line:
    """Fit a straight line through the origin."""
    return Line(*_least_squares(y, x))


def fit_power_law(x: ArrayLike, y: ArrayLike) -> PowerLaw:
    """Fit a straight line to log y against log x."""
    line = fit_line(_logarithm(x), _logarithm(y))
    return PowerLaw(float(np.exp(line.intercept)), line.slope)


def fit_strong_selection(L: ArrayLike, k: ArrayLike, y: ArrayLike) -> StrongSelectionLaw:
    """Fit y = a L (log k + b), which is linear in a and ab."""
    a, ab = _least_squares(y, np.asarray(L) * _logarithm(k), L)
    if a == 0:
        raise InputError("the data do not depend on k at all, so b has no value")
    return StrongSelectionLaw(a, ab / a)


def relative_scatter(y: ArrayLike, predicted: ArrayLike) -> float:
    """Return the root-mean-square residual as a fraction of the root-mean-square value."""
    y = np.asarray(y, dtype=float)
    return float(np.linalg.norm(y - np.asarray(predicted, dtype=float)) / np.linalg.norm(y))
