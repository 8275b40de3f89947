"""What the book's appendices compute, and the checks that they run on each step."""

from pathscale.paper.appendices.checks import CheckFailed, check, check_rising, refute

__all__ = ["CheckFailed", "check", "check_rising", "refute"]
