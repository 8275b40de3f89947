"""Run ruff on the chapters' code, which it cannot see inside Markdown."""

import subprocess
import sys
import tempfile
from pathlib import Path

import nbformat

from bookkit import ROOT, execute


def main() -> int:
    """Look for errors only: a chapter's layout is chosen for teaching."""
    with tempfile.TemporaryDirectory() as folder:
        for page in (ROOT / "book").glob("*.md"):
            cells = execute.code_cells(execute.parse(page.read_text("utf-8")))
            nbformat.write(
                nbformat.v4.new_notebook(cells=cells), Path(folder, f"{page.stem}.ipynb")
            )
        command = [sys.executable, "-m", "ruff", "check", "--isolated", "--select=F,PLE,W605"]
        return subprocess.run(command, cwd=folder, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
