"""Small changes to Sphinx's view of a page: labels, numbering and line breaks."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment


def expose_labels(app: Sphinx, doctree: nodes.document) -> None:
    """Let ``page.md#label`` reach any label on a page. MyST knows only the headings."""
    slugs = app.env.metadata[app.env.docname].setdefault("myst_slugs", {})
    for name, identifier in doctree.nameids.items():
        if identifier and doctree.nametypes[name]:
            slugs.setdefault(name, (0, identifier, name))


def widen_long_cells(app: Sphinx, doctree: nodes.document) -> None:
    """Mark table cells that hold a sentence, so that a narrow screen does not crush them."""
    for cell in doctree.findall(nodes.entry):
        words = [
            text for text in cell.findall(nodes.Text) if not isinstance(text.parent, nodes.math)
        ]
        if sum(map(len, words)) > 40:
            cell["classes"].append("sentence")


def letter_appendices(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Count equations and exercises as A.1, A.2 in an appendix, and from 1 on other loose pages."""
    for docname, kinds in env.toc_fignumbers.items():
        if not env.toc_secnumbers.get(docname):
            appendix = re.fullmatch(r"book/appendix-(\w)", docname)
            prefix = (appendix[1].upper(),) if appendix else ()
            for numbers in kinds.values():
                numbers.update({key: (*prefix, i) for i, key in enumerate(numbers, 1)})
    return []


def bind_punctuation(app: Sphinx, doctree: nodes.document) -> None:
    """Keep a formula, which the browser treats as a picture, on one line with the mark after it."""
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        place = parent.index(formula)
        after = parent[place + 1] if place + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (mark := re.match(r"[.,;:?!)]+", after)):
            pair = nodes.inline("", "", formula, nodes.Text(mark[0]), classes=["unbroken"])
            parent[place : place + 2] = [pair, nodes.Text(after[mark.end() :])]
