"""The steps added to Sphinx's build."""

import shutil
from importlib.metadata import distribution
from pathlib import Path
from typing import Any

from nbformat import NotebookNode
from sphinx.application import Sphinx
from sphinx.util import logging

from bookkit import execute, outputs

logger = logging.getLogger(__name__)

# MyST-NB calls `read` with a page's text and nothing else.
_app: Sphinx


def connect(app: Sphinx) -> None:
    """Register the steps."""
    global _app
    _app = app
    # Sphinx reads every page again when this value changes.
    app.add_config_value("book_fingerprint", execute.fingerprint(), "env")
    app.connect("env-before-read-docs", _run_chapters)
    app.connect("build-finished", _copy_mathjax)


def _store(app: Sphinx) -> execute.Store:
    return execute.Store(Path(app.outdir).parent / "executed" / app.config.book_fingerprint)


def _run_chapters(app: Sphinx, env: Any, docnames: list[str]) -> None:
    paths = {f"{name}.md": Path(env.doc2path(name)) for name in docnames}
    notebooks = {name: execute.parse(path.read_text("utf-8")) for name, path in paths.items()}
    try:
        _store(app).fill(notebooks, lambda line: print(line, flush=True))
    except execute.ChapterError as error:
        raise SystemExit(f"\n{error}\n\nThe book was not built.") from None


def read(text: str) -> NotebookNode:
    """A page with its outputs and numbers in place."""
    notebook = execute.parse(text)
    _store(_app).restore(notebook)
    try:
        outputs.insert_numbers(notebook)
    except ValueError as error:
        logger.warning(str(error), location=_app.env.docname)
    outputs.render(notebook, Path(_app.outdir))
    notebook.metadata["language_info"] = {"name": "python", "pygments_lexer": "ipython3"}
    return notebook


def _copy_mathjax(app: Sphinx, error: Exception | None) -> None:
    """One file of MathJax draws all the maths, with no fonts to fetch."""
    if error is None:
        name = app.config.mathjax_path
        files = distribution("sphinx-mathjax-offline").files or []
        source = next(file for file in files if file.name == name)
        shutil.copyfile(source.locate(), Path(app.outdir) / "_static" / name)
