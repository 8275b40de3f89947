"""What the subcommands share: the choice between a table and JSON."""

import argparse
import json
from collections.abc import Mapping


def add_json_option(parser: argparse.ArgumentParser) -> None:
    """Add ``--json``."""
    parser.add_argument("--json", action="store_true", help="print one JSON object, not a table")


def report(arguments: argparse.Namespace, values: Mapping[str, object], text: str) -> None:
    """Print `values` as JSON if that was asked for, and `text` otherwise."""
    print(json.dumps(values, indent=2, allow_nan=False) if arguments.json else text)
