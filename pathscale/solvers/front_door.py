"""The one entrance to the solvers."""

from pathscale.dynamics import Dynamics
from pathscale.errors import InputError
from pathscale.landscapes.base import Landscape
from pathscale.landscapes.chain import Chain
from pathscale.landscapes.fuji import MountFuji
from pathscale.results import PathStatistics
from pathscale.solvers import factorised, listed


def _methods_for(landscape: Landscape | Chain) -> list[str]:
    methods = ["auto", *listed.CHAIN_METHODS]
    if isinstance(landscape, Landscape):
        methods.append("uphill")
    if isinstance(landscape, MountFuji):
        methods.append("factorised")
    return methods


def first_passage(
    landscape: Landscape | Chain, dynamics: Dynamics | None = None, *, method: str = "auto"
) -> PathStatistics:
    """Compute the statistics of all paths from a landscape's start to their end."""
    if not isinstance(landscape, Landscape | Chain):
        raise InputError(f"expected a landscape or a Chain, not {type(landscape).__name__}")
    if method not in (methods := _methods_for(landscape)):
        raise InputError(
            f"method {method!r} does not apply to a {type(landscape).__name__}; choose from "
            + ", ".join(methods)
        )
    if isinstance(landscape, Chain):
        if dynamics is not None:
            raise InputError("a Chain already has its rates; leave out the dynamics")
        return listed.CHAIN_METHODS["linear" if method == "auto" else method](landscape)
    if not isinstance(dynamics, Dynamics):
        raise InputError(
            f"a landscape needs dynamics such as SSWM() or Kimura(N=1000), not {dynamics!r}"
        )
    if isinstance(landscape, MountFuji) and method in ("auto", "factorised"):
        return factorised.solve(landscape, dynamics)
    return listed.solve(landscape._graph(), dynamics, method)
