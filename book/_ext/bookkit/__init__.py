"""The book's tool chain: a Sphinx extension, and the commands behind the Makefile.

A page goes through ``execute`` (run or recall its cells), ``outputs`` (figures, tables and
explorers become parts of the page) and ``pages`` (numbers go into the text; Sphinx takes over).
"""

from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[3]


def setup(app: Any) -> dict[str, Any]:
    """Register the extension with Sphinx."""
    from bookkit import pages

    pages.connect(app)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
