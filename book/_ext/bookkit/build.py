"""Build the site, unless it is up to date."""

import shutil
import subprocess
import sys
from pathlib import Path


def sphinx(source: Path, out: Path) -> bool:
    """Build ``out/_build/html`` afresh, and say whether there were no warnings.

    Sphinx warns only about pages that it reads, so nothing is kept from its last run.
    """
    for folder in ("html", ".doctrees", "jupyter_execute"):
        shutil.rmtree(out / "_build" / folder, ignore_errors=True)
    command = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()", "build"]
    options = ["--path-output", str(out), "--warningiserror", "--keep-going", "-q"]
    return subprocess.run([*command, str(source), *options], check=False).returncode == 0
