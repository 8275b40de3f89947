"""A page as a notebook that stands alone.

The text comes from the finished HTML, where every number and reference is already resolved, so no
MyST syntax can reach the reader. The code comes from the source.
"""

import base64
import mimetypes
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup, Tag
from markdownify import MarkdownConverter
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from bookkit.execute import code_cells

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_FOLDED = {"hide-input", "hide-cell", "remove-input", "remove-cell"}
_NOTE = (
    "*Choose Run ▸ Run All Cells to compute this page. It needs `pathscale` and its `book` extra, "
    "installed from the book's repository. Numbers in the text are from the book's build, and "
    "the cells show fresh ones. Click a collapsed cell to read its code.*"
)
# These stand in the text where a code cell or a new section begins.
_CELL, _BREAK = "\ue000", "\ue001"


def mark(notebook: NotebookNode) -> None:
    """Tag each code cell with its position, which the HTML then carries as a class."""
    for i, cell in enumerate(code_cells(notebook)):
        cell.metadata["tags"] = [*cell.metadata.get("tags", []), f"code-{i}"]


def article(page: Path) -> Tag:
    """The content of a built page, without the theme's furniture."""
    content = BeautifulSoup(page.read_text("utf-8"), "html.parser").select_one("article")
    for tag in content.select(".headerlink, .toctree-wrapper, script"):
        tag.decompose()
    return content


class _Markdown(MarkdownConverter):
    """Sphinx's HTML as the Markdown that JupyterLab understands."""

    def escape(self, text: str, parent_tags: set[str]) -> str:
        text = super().escape(text, parent_tags).replace("<", "&lt;").replace("$", r"\\$")
        return text.replace("|", r"\|") if "table" in parent_tags else text

    def convert_span(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        if "math" not in el.get("class", []):
            return text
        tex = _tex(el)
        if "table" in parent_tags:
            tex = tex.replace(r"\|", r"\Vert ").replace("|", r"\vert ")
        return f"${tex}$"

    def convert_div(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        classes = el.get("class", [])
        if "math" in classes:
            number = el.select_one(".eqno")
            label = number.extract().get_text().strip("()") if number else ""
            # Sphinx wraps a formula of several lines in "split", which cannot hold a tag.
            tex = _tex(el).replace("{split}", "{aligned}")
            tex = re.sub(r"\\(begin|end)\{align\}", "", tex) if label else tex
            return "\n\n$$" + tex + (rf" \tag{{{label}}}" if label else "") + "$$\n\n"
        if "admonition" not in classes:
            return super().convert_div(el, text, parent_tags)
        title = self.convert(el.select_one(".admonition-title").decode_contents())
        title = " ".join(title.split())
        if "exercise" in classes:
            return f"\n\n{_BREAK}**{title}**\n\n{text.strip()}{_BREAK}\n\n"
        if "dropdown" in classes or "solution" in classes:
            summary = "Solution" if "solution" in classes else title
            return f"\n\n{_BREAK}{_fold(summary, text)}{_BREAK}\n\n"
        return self.convert_blockquote(el, f"**{title}**\n\n{text.strip()}", parent_tags)

    def convert_p(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        if "admonition-title" in el.get("class", []):
            return ""
        return super().convert_p(el, text, parent_tags)

    def convert_a(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        address = el.get("href", "")
        if page := re.fullmatch(r"([\w-]+)\.html(#.*)?", address):
            return f"[{text}]({page[1]}.ipynb)"
        return super().convert_a(el, text, parent_tags) if "://" in address else text

    def convert_dt(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        if "sig" in el.get("class", []):
            return f"\n\n`{' '.join(el.get_text().split())}`\n\n"
        return f"\n\n**{text.strip()}**\n\n"

    def convert_dd(self, el: Tag, text: str, parent_tags: set[str]) -> str:
        return f"\n\n{text.strip()}\n\n"

    def convert_hN(self, n: int, el: Tag, text: str, parent_tags: Any) -> str:
        return f"\n\n{_BREAK}{super().convert_hN(n, el, text, parent_tags)}"


def _tex(maths: Tag) -> str:
    """A formula on one line, which keeps it whole inside a quotation or a list."""
    tex = re.sub(r"(?<!\\)%.*", "", maths.get_text()).strip()
    return " ".join(re.sub(r"^\\[(\[]|\\[)\]]$", "", tex).split())


def _fold(summary: str, text: str) -> str:
    """Fold text. A fold cannot span cells, so each stretch between code cells has its own."""
    parts = re.split(f"({_CELL}\\d+{_CELL})", text.replace(_BREAK, ""))
    for i in range(0, len(parts), 2):
        if parts[i].strip():
            title = summary if i == 0 else f"{summary}, continued"
            parts[i] = f"<details><summary>{title}</summary>\n\n{parts[i].strip()}\n\n</details>"
        elif i == 0:
            parts[i] = f"*{summary}: open the collapsed cell below.*"
    return "\n\n".join(parts)


def convert(page: Path, source: NotebookNode) -> NotebookNode:
    """The notebook of a built page, ready to run."""
    content, code = article(page), code_cells(source)
    folded = {i for i, cell in enumerate(code) if _FOLDED & set(cell.metadata.get("tags", []))}
    for cell in content.select("div.cell"):
        position = int(re.findall(r"tag_code-(\d+)", " ".join(cell["class"]))[0])
        if cell.find_parent(class_="solution"):
            folded.add(position)
        cell.replace_with(f"{_CELL}{position}{_CELL}")
    for image in content.select("img"):
        file = page.parent / image["src"]
        if file.is_file():
            data = base64.b64encode(file.read_bytes()).decode()
            image["src"] = f"data:{mimetypes.guess_type(file)[0]};base64,{data}"
    if code:
        content.h1.insert_after(f"\n\n{_BREAK}NOTE{_BREAK}\n\n")
    text = _Markdown(heading_style="atx", bullets="-").convert_soup(content)

    cells, done = [], 0
    # The end of the page counts as a cell, so that trailing cells which it omits are kept.
    for i, part in enumerate([*text.split(_CELL), str(len(code) - 1)]):
        if i % 2 == 0:
            pieces = (piece.strip() for piece in part.split(_BREAK))
            cells += [new_markdown_cell(_NOTE if p == "NOTE" else p) for p in pieces if p]
            continue
        for position in range(done, int(part) + 1):
            cell = new_code_cell(code[position].source)
            if position in folded:
                cell.metadata["jupyter"] = {"source_hidden": True}
            if "raises-exception" in code[position].metadata.get("tags", []):
                cell.metadata["tags"] = ["raises-exception"]
            cells.append(cell)
        done = int(part) + 1
    for i, cell in enumerate(cells):
        cell.id = f"cell-{i}"
    return new_notebook(cells=cells, metadata={"kernelspec": _KERNEL})
