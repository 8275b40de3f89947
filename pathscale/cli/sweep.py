"""``pathscale sweep``: protein ensembles over the paper's whole grid."""

import argparse
from contextlib import nullcontext
from typing import Any

from pathscale.cli.ensemble_options import add_ensemble_options, given_options
from pathscale.cli.output import add_json_option, report
from pathscale.ensembles.cluster import dask_executor
from pathscale.ensembles.store import RESULTS, Store
from pathscale.ensembles.sweeps import sweep
from pathscale.errors import InputError
from pathscale.paper.grid import GRID
from pathscale.paper.regimes import REGIMES
from pathscale.results import text_table


def add_parser(commands: Any) -> None:
    """Add the subcommand."""
    parser = commands.add_parser(
        "sweep",
        help="protein ensembles at all of the paper's sizes",
        description="Average protein landscapes at each of the paper's 254 sizes, and write "
        "DIR/results.csv. Run it again to resume, or to extend it to more realizations.",
    )
    add = parser.add_argument
    names = [*REGIMES, "all"]
    add("--regime", required=True, choices=names, metavar="NAME", help=", ".join(names))
    add("--out", default="sweep", metavar="DIR", help="the sweep's folder (default: sweep)")
    add_ensemble_options(parser)
    add("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
    add_json_option(parser)
    parser.set_defaults(run=run)


def run(arguments: argparse.Namespace) -> None:
    """Sweep, and say where the results are."""
    name, address = arguments.regime, arguments.scheduler
    if address is not None and arguments.jobs is not None:
        raise InputError("give --jobs or --scheduler, not both: a cluster has its own workers")
    regimes = REGIMES if name == "all" else {name: REGIMES[name]}
    with nullcontext() if address is None else dask_executor(address) as executor:
        options = given_options(arguments)
        result = sweep(
            regimes, GRID, out=arguments.out, executor=executor, progress=True, **options
        )

    store = Store(arguments.out)
    values = {
        "regimes": list(regimes),
        "sizes": len(GRID),
        "realizations": store.manifest()["realizations"],
        "seed": result.seed,
        "results": str(store.directory / RESULTS),
    }
    rows = {**values, "regimes": ", ".join(regimes)}
    if values["realizations"] != result.realizations:
        rows["realizations"] = (
            f"{values['realizations']} (more than asked for, from an earlier run)"
        )
    report(arguments, values, text_table([(name, str(value)) for name, value in rows.items()]))
