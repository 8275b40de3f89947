"""Checks of a derivation that print their outcome, and raise if it is the wrong one.

Each takes a claim in words, a function that returns the *sides* of an equation, and the values
to try for each of the function's arguments. Every combination of values is one case.
"""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from numbers import Rational
from typing import Any

from pathscale.errors import InputError, PathscaleError

Sides = Callable[..., Sequence[Any]]


class CheckFailed(PathscaleError):
    """A step of a derivation did not come out as the text says."""


def _cases(sides: Sides, ranges: Mapping[str, Iterable[Any]]) -> Iterator[tuple[str, list[Any]]]:
    """Yield each case in words, with its sides. A check that could not fail is refused."""
    combinations = list(itertools.product(*ranges.values()))
    if not combinations:
        raise InputError("a check needs at least one case; a range of values is empty")
    for combination in combinations:
        case = dict(zip(ranges, combination, strict=True))
        values = list(sides(**case))
        if len(values) < 2:
            raise InputError(f"a check needs at least two sides to compare, not {len(values)}")
        words = ", ".join(f"{name} = {value}" for name, value in case.items())
        yield f" at {words}" if words else "", values


def _equal(a: Any, b: Any, tolerance: float | None) -> bool:
    if isinstance(a, list | tuple) or isinstance(b, list | tuple):
        return len(a) == len(b) and all(_equal(x, y, tolerance) for x, y in zip(a, b, strict=True))
    if tolerance is not None:
        return math.isclose(a, b, rel_tol=tolerance)
    difference = a - b
    if hasattr(difference, "simplify"):  # a SymPy expression
        return difference.expand() == 0 or difference.simplify() == 0
    if not isinstance(difference, Rational):
        raise InputError(f"{a!r} and {b!r} are not both exact; use fractions, or give a tolerance")
    return difference == 0


def _first_difference(values: list[Any], tolerance: float | None) -> str | None:
    for a, b in itertools.pairwise(values):
        if not _equal(a, b, tolerance):
            return f"{a} ≠ {b}"
    return None


def _has_symbols(value: Any) -> bool:
    if isinstance(value, list | tuple):
        return any(map(_has_symbols, value))
    return bool(getattr(value, "free_symbols", None))


def _passed(claim: str, manner: str, cases: int) -> None:
    print(f"✓ {claim} ({manner}{f', {cases} cases' if cases > 1 else ''})")


def check(
    claim: str, sides: Sides, *, tolerance: float | None = None, **ranges: Iterable[Any]
) -> None:
    """Confirm that all sides are equal in every case, or raise `CheckFailed`.

    Sides are integers, fractions, SymPy expressions or lists of them, and are compared exactly.
    Floats need a relative `tolerance`.

    Examples
    --------
    >>> check("Gauss's sum", lambda n: (2 * sum(range(n + 1)), n * (n + 1)), n=range(9))
    ✓ Gauss's sum (exact, 9 cases)
    """
    cases = list(_cases(sides, ranges))
    for where, values in cases:
        if difference := _first_difference(values, tolerance):
            raise CheckFailed(f"'{claim}' fails{where}: {difference}")
    if tolerance is not None:
        manner = f"to {tolerance:g}"
    else:
        manner = "symbolic" if _has_symbols([values for _, values in cases]) else "exact"
    _passed(claim, manner, len(cases))


def check_rising(claim: str, sides: Sides, **ranges: Iterable[Any]) -> None:
    """Confirm that each side is less than the next in every case, or raise `CheckFailed`."""
    cases = list(_cases(sides, ranges))
    for where, values in cases:
        for a, b in itertools.pairwise(values):
            if not a < b:
                raise CheckFailed(f"'{claim}' fails{where}: {a} is not less than {b}")
    _passed(claim, "inequality", len(cases))


def refute(claim: str, sides: Sides, **ranges: Iterable[Any]) -> None:
    """Show the first case in which the sides differ, or raise `CheckFailed` if there is none."""
    for where, values in _cases(sides, ranges):
        if difference := _first_difference(values, None):
            print(f"✓ “{claim}” is false{where} ({difference})")
            return
    raise CheckFailed(f"'{claim}' was expected to be false, but holds in every case")
