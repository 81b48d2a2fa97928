"""Executed notebooks as web pages that need no Jupyter, no network and no script."""

import copy
import datetime
import html
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from urllib.parse import unquote

import nbformat
from bs4 import BeautifulSoup
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath, import_plugin
from pygments.formatters import HtmlFormatter

from .. import __version__

#: The tag of a cell that says how to build a report. Its page has neither that cell nor any code.
HOW_TO_BUILD = "how-to-build"
#: The letters that fit across a phone, with the gaps between the columns of a table.
PHONE = 46
INTRODUCTION = """# Maximum power operation of interacting molecular motors

An independent reproduction of the paper by Golubeva and Imparato
([arXiv:1306.6101](https://arxiv.org/abs/1306.6101)). Each page is a notebook with its results.
Click *code* to see how one was computed.
"""


def page(notebook: Any, name: str, pages: Sequence[str]) -> str:
    """The page `name`, which links to the other `pages`. A lone page links to no file at all."""
    shown = copy.copy(notebook)
    kept = [cell for cell in notebook.cells if HOW_TO_BUILD not in cell.metadata.get("tags", [])]
    shown.cells = _one_fold_for_each_result(kept)
    links = {}
    if name in pages and len(pages) > 1:
        k = pages.index(name)
        around = {"← previous": pages[:k][-1:], "contents": ["index"], "next →": pages[k + 1 :][:1]}
        links = {text: f"{found[0]}.html" for text, found in around.items() if found}

    # Without the plugin that makes a link of a bare address, which a motor's name may hold.
    markdown = MarkdownWithMath(renderer=_Renderer(pages), plugins=[import_plugin("table")])
    exporter = HTMLExporter(
        raw_template=Path(__file__).with_name("page.html.j2").read_text(encoding="utf-8"),
        filters={"prose": markdown.render, "for_phones": _for_phones},
        exclude_input=len(kept) < len(notebook.cells),
    )
    colours = HtmlFormatter(style="friendly").get_style_defs(".highlight")
    title = BeautifulSoup(markdown.render(f"# {_title(shown)}"), "html.parser").text.strip()
    made = f"Made with motorlib {__version__} on {datetime.date.today()}"
    resources = {"title": title or name, "made": made, "links": links, "colours": colours}
    return exporter.from_notebook_node(shown, resources)[0]


def index(files: dict[Path, str]) -> str:
    """The list of pages, from the name of the page of each source notebook."""
    entries = []
    for source, name in files.items():
        notebook = nbformat.read(source, as_version=4)
        subtitle = re.search(r"(?m)^\*[^*]+\*$", notebook.cells[0].source)
        title = _title(notebook) or source.stem
        entries.append(f"**[{title}](<{name}>)**<br>{subtitle[0] if subtitle else ''}")
    cell = nbformat.v4.new_markdown_cell("\n\n".join([INTRODUCTION, *entries]))
    pages = [name.removesuffix(".html") for name in files.values()]
    return page(nbformat.v4.new_notebook(cells=[cell]), "index", pages)


def _title(notebook: Any) -> str:
    """The first heading, as Markdown, whether it was written or computed."""
    prose = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            prose.append(cell.source)
        prose += [o.get("data", {}).get("text/markdown", "") for o in cell.get("outputs", [])]
    heading = re.search(r"(?m)^# (.+)", "\n".join(prose))
    return heading[1] if heading else ""


def _for_phones(output: str) -> str:
    """Mark a table whose words cannot stand side by side on a phone, and label its entries."""
    soup = BeautifulSoup(output, "html.parser")
    for table in soup.select("table"):
        rows = [row.select("th, td") for row in table.select("tr")]
        columns = list(zip(*rows, strict=False))
        words = [" ".join(entry.text for entry in column).split() for column in columns]
        if sum(2 + max(map(len, own), default=0) for own in words) > PHONE:
            table["data-wide"] = ""
            for heading, *entries in columns:
                for entry in entries:
                    entry["data-heading"] = heading.text
    return str(soup)


def _one_fold_for_each_result(cells: list[Any]) -> list[Any]:
    """Join each code cell that shows nothing to the next. The given parameters stay apart."""

    def plain(cell: Any) -> bool:
        return cell.cell_type == "code" and cell.get("id") != "parameters-given"

    joined: list[Any] = []
    for cell in copy.deepcopy(cells):
        if joined and plain(cell) and plain(joined[-1]) and not joined[-1].outputs:
            cell.source = f"{joined.pop().source}\n\n{cell.source}"
        joined.append(cell)
    return joined


class _Renderer(IPythonRenderer):
    """nbconvert's Markdown, with equations as MathML, which browsers draw by themselves."""

    def __init__(self, pages: Sequence[str]) -> None:
        super().__init__(escape=False, allow_harmful_protocols=False, anchor_link_text="")
        self.pages = pages

    def link(self, text: str, url: str, title: str | None = None) -> str:
        if not url.startswith(("https://", "http://", "#")):
            file, mark, anchor = url.partition("#")
            if unquote(Path(file).stem) not in self.pages:
                return text
            url = f"{Path(file).stem}.html{mark}{anchor}"
        return super().link(text, url, title)

    def inline_math(self, body: str) -> str:
        return _mathml(body, "inline")

    def block_math(self, body: str) -> str:
        return _mathml(body, "block")

    def latex_environment(self, name: str, body: str) -> str:
        return _mathml(rf"\begin{{{name}}}{body}\end{{{name}}}", "block")


def _mathml(latex: str, display: str) -> str:
    try:
        return convert(latex.replace("{aligned}", "{align*}"), display=display)
    except Exception:  # its errors share no base class; the LaTeX is better than nothing
        return f"<code>{html.escape(latex)}</code>"
