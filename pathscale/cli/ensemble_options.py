"""The options that ``protein`` and ``sweep`` share."""

import argparse
from typing import Any

_OPTIONS = ("realizations", "seed", "jobs", "exact")


def add_ensemble_options(parser: argparse.ArgumentParser) -> None:
    """Add the options of an average over random landscapes."""
    add = parser.add_argument
    add("--realizations", type=int, metavar="N", help="landscapes in an average (default: 1000)")
    add("--seed", type=int, help="seed of the random numbers (default: 1)")
    add("--jobs", type=int, metavar="N", help="the most cores to use (default: all)")
    add("--exact", action="store_true", default=None, help="never estimate from sampled walks")


def given_options(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return those that were given, as keyword arguments."""
    return {name: value for name in _OPTIONS if (value := getattr(arguments, name)) is not None}
