"""Exact statistics of evolutionary paths on fitness landscapes.

The names in ``__all__`` are the public interface, and stay compatible from release to release.
"""

from pathscale._version import __version__
from pathscale.dynamics import SSWM, Dynamics, Kimura, Metropolis, RandomAdaptation
from pathscale.errors import (
    ConvergenceError,
    InputError,
    PathscaleError,
    TooLargeError,
    UnavailableError,
)
from pathscale.landscapes.chain import Chain
from pathscale.landscapes.fuji import MountFuji
from pathscale.results import Path, PathStatistics
from pathscale.solvers.front_door import first_passage

__all__ = [
    "SSWM",
    "Chain",
    "ConvergenceError",
    "Dynamics",
    "InputError",
    "Kimura",
    "Metropolis",
    "MountFuji",
    "Path",
    "PathStatistics",
    "PathscaleError",
    "RandomAdaptation",
    "TooLargeError",
    "UnavailableError",
    "__version__",
    "first_passage",
]
