"""The directives of the reference page, which follow the package as it grows."""

import contextlib
import inspect
import io
import os
import re
from typing import Any
from unittest.mock import patch

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

import pathscale

#: Sections, and the modules whose public names they hold. Other names come under "Other".
_SECTIONS = {
    "Solving": ("solvers",),
    "Landscapes": ("landscapes",),
    "Dynamics": ("dynamics",),
    "Results": ("results",),
    "Ensembles": ("ensembles",),
    "Scaling laws": ("scaling",),
    "Other": (),
    "Errors": ("errors",),
}


def _section(item: Any) -> str:
    module = [*getattr(item, "__module__", "").split("."), ""][1]
    return next((title for title, modules in _SECTIONS.items() if module in modules), "Other")


def _entry(name: str, item: Any) -> str:
    if inspect.isclass(item) and issubclass(item, Exception):
        return f".. autoexception:: pathscale.{name}\n   :show-inheritance:"
    if inspect.isclass(item):
        # The fields of a named tuple have a docstring that only gives their position.
        fields = ", ".join(getattr(item, "_fields", ["__weakref__"]))
        options = f"   :members:\n   :inherited-members: tuple\n   :exclude-members: {fields}"
        return f".. autoclass:: pathscale.{name}\n{options}"
    if inspect.ismodule(item):
        return f".. automodule:: {item.__name__}\n   :members:"
    if callable(item):
        return f".. autofunction:: pathscale.{name}"
    keys = ", ".join(f"``{key}``" for key in item) if hasattr(item, "keys") else ""
    return f".. py:data:: pathscale.{name}\n\n   " + (f"Keys: {keys}." if keys else f"``{item!r}``")


def hide_private_arguments(*event: Any) -> tuple[str | None, str | None]:
    """Drop arguments whose names begin with an underscore from a signature."""
    signature, returns = event[-2:]
    return signature and re.sub(r", _\w+(=[^,)]*)?", "", signature), returns


class PackageApi(SphinxDirective):
    """Every name of ``pathscale.__all__``, from its docstring."""

    def run(self) -> list[nodes.Node]:
        """Write the sections."""
        entries: dict[str, list[str]] = {title: [] for title in _SECTIONS}
        for name in pathscale.__all__:
            if name != "__version__":
                item = getattr(pathscale, name)
                entries[_section(item)].append(f"```{{eval-rst}}\n{_entry(name, item)}\n```")
        sections = []
        for title, blocks in entries.items():
            if blocks:
                section = nodes.section("", nodes.title(text=title), ids=[nodes.make_id(title)])
                section += self.parse_text_to_nodes("\n\n".join(blocks))
                sections.append(section)
        return sections


class CommandHelp(SphinxDirective):
    """What ``--help`` prints, for the command and each subcommand."""

    def run(self) -> list[nodes.Node]:
        """Write one block a command."""
        from pathscale.cli import COMMANDS, main

        blocks: list[nodes.Node] = []
        for words in [[], *([command] for command in COMMANDS)]:
            text = io.StringIO()
            with (
                patch.dict(os.environ, COLUMNS="80", NO_COLOR="1"),
                contextlib.redirect_stdout(text),
                contextlib.suppress(SystemExit),
            ):
                main([*words, "--help"])
            if not text.getvalue():
                raise self.warning(f"there is no help for the command {words}")
            blocks.append(nodes.rubric(text=" ".join(["pathscale", *words])))
            blocks.append(nodes.literal_block(text.getvalue(), text.getvalue(), language="text"))
        return blocks
