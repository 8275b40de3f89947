"""A claim of the paper, the checks that test it, and the verdict that follows from them."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from enum import StrEnum
from fractions import Fraction

from pathscale.display.numbers import number
from pathscale.paper.extrapolation import Estimate

#: How close an estimate must come, and how little scatter a scaling law may leave.
TOLERANCE = 0.10
#: How close an identity must come in floating point.
ROUNDING = 1e-9


class Verdict(StrEnum):
    """What became of a claim."""

    REPRODUCED = "reproduced"
    CONDITIONAL = "reproduced under a condition"
    DIFFERS = "differs"


@dataclass(frozen=True)
class Check:
    """A number of ours, and the open interval in which it has to lie. Texts are Markdown."""

    what: str
    ours: Estimate
    low: float
    high: float
    criterion: str
    format: str | None = None

    @property
    def passed(self) -> bool:
        """Whether the number is in the interval. NaN is not."""
        return self.low < self.ours.value < self.high

    @property
    def margin(self) -> float:
        """The distance from the nearer end of the interval, in standard errors."""
        distance = min(abs(self.ours.value - end) for end in (self.low, self.high))
        return distance / self.ours.error if self.ours.error else math.inf

    def __str__(self) -> str:
        value = number(self.ours.value, self.format, error=self.ours.error or None)
        outcome = "✓" if self.passed else "✗"
        return f"{outcome} {self.what}: **{value}** (must be {self.criterion})"


def _estimate(ours: Estimate | float) -> Estimate:
    return ours if isinstance(ours, Estimate) else Estimate(float(ours))


def _limit(limit: float, format: str | None) -> str:
    return f"{100 * limit:g}%" if format and format.endswith("%") else f"{limit:g}"


def near(what: str, ours: Estimate | float, target: float) -> Check:
    """Require a number to be within `TOLERANCE` of the target."""
    low, high = target * (1 - TOLERANCE), target * (1 + TOLERANCE)
    shown = number(target, ".3g")
    return Check(what, _estimate(ours), low, high, f"within {TOLERANCE:.0%} of {shown}")


def below(what: str, ours: Estimate | float, limit: float, format: str | None = None) -> Check:
    """Require a number to be below the limit."""
    return Check(what, _estimate(ours), -math.inf, limit, f"below {_limit(limit, format)}", format)


def above(what: str, ours: Estimate | float, limit: float, format: str | None = None) -> Check:
    """Require a number to be above the limit."""
    return Check(what, _estimate(ours), limit, math.inf, f"above {_limit(limit, format)}", format)


def small(what: str, ours: Estimate | float) -> Check:
    """Require a scatter or a relative error to be below `TOLERANCE`."""
    return below(what, ours, TOLERANCE, ".1%")


def identity(what: str, pairs: Sequence[tuple[float | Fraction, float | Fraction]]) -> Check:
    """Require the two sides of each pair to agree to rounding."""
    agreeing = sum(math.isclose(a, b, rel_tol=ROUNDING) for a, b in pairs)
    n = len(pairs)
    return Check(what, Estimate(agreeing), n - 0.5, math.inf, f"all {n} tried", ".0f")


@dataclass(frozen=True)
class Claim:
    """One statement of the paper, in our words.

    Attributes
    ----------
    statement, published
        One sentence in two halves: what is claimed, and the value or form that the paper gives.
    where, chapter
        Its place in the paper, and the page of the book that computes it.
    checks
        If all pass, the claim is reproduced.
    condition, conditional_checks
        Otherwise, if all these pass, it is reproduced under this condition.
    recorded
        The verdict that the book's text was written for. It plays no part in `verdict`.
    """

    statement: str
    published: str
    _: KW_ONLY
    where: str
    chapter: str
    checks: Sequence[Check]
    condition: str = ""
    conditional_checks: Sequence[Check] = ()
    recorded: Verdict = Verdict.REPRODUCED

    def __post_init__(self) -> None:
        if not self.checks or bool(self.condition) != bool(self.conditional_checks):
            raise ValueError(f"a claim or its condition has nothing to check: {self.statement}")

    def __str__(self) -> str:
        return (
            f"{self.statement} {self.published} ({self.where}; [our working]({self.chapter}.md))."
        )

    @property
    def verdict(self) -> Verdict:
        """The verdict that the checks give now."""
        if all(check.passed for check in self.checks):
            return Verdict.REPRODUCED
        if self.condition and all(check.passed for check in self.conditional_checks):
            return Verdict.CONDITIONAL
        return Verdict.DIFFERS
