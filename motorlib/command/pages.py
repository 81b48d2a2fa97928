"""Executed notebooks, and Markdown, as web pages that need no Jupyter, network or script."""

import copy
import datetime
import functools
import html
import re
from pathlib import Path
from typing import Any

from bs4 import BeautifulSoup
from latex2mathml.converter import convert
from nbconvert import HTMLExporter
from nbconvert.filters.markdown_mistune import IPythonRenderer, MarkdownWithMath, import_plugin
from nbformat.v4 import new_markdown_cell, new_notebook
from pygments.formatters import HtmlFormatter

from .. import __version__
from .execute import GIVEN
from .links import Targets, anchors, link_figures, link_files

#: The letters that fit across a phone, with the gaps between the columns of a table.
PHONE = 46


def page(
    notebook: Any, name: str, targets: Targets, navigation: dict[str, str], files: Targets
) -> str:
    """One page among others, with the `files` that it made. `name` stands in for a title."""
    return _with_files(_render(notebook.cells, name, {**targets, **files}, navigation), files)


def lone_page(notebook: Any, name: str, files: Targets) -> str:
    """A page to mail. If a cell tells how to build it, it is a report of results alone."""
    cells = _without("how-to-build", notebook.cells)
    soup = _render(cells, name, files, {}, report=len(cells) < len(notebook.cells))
    return _with_files(soup, files)


def document(markdown: str, targets: Targets, navigation: dict[str, str]) -> str:
    """A Markdown file, whose headings have the anchors that GitHub gives them."""
    soup = _render([new_markdown_cell(markdown)], "", targets, navigation)
    headings = soup.select("h1, h2, h3")
    for heading, anchor in zip(headings, anchors(h.text for h in headings), strict=True):
        heading["id"] = anchor
    return str(soup)


def title(notebook: Any) -> str:
    """The first heading, as Markdown, whether it was written or computed."""
    prose = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            prose.append(cell.source)
        prose += [o.get("data", {}).get("text/markdown", "") for o in cell.get("outputs", [])]
    return "".join(re.findall(r"(?m)^# (.+)", "\n".join(prose))[:1])


def _render(
    cells: list[Any], name: str, targets: Targets, navigation: dict[str, str], report: bool = False
) -> Any:
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    if any("motorlib_changed" in output.get("metadata", {}) for output in outputs):
        cells = _without("finding", cells)  # they were written for the default parameters
    shown = new_notebook()
    shown.cells = _one_fold_for_each_result(cells)
    made = f"Made with motorlib {__version__} on {datetime.date.today()}"
    resources = {"made": made, "navigation": navigation, "report": report}
    soup: Any = BeautifulSoup(_exporter().from_notebook_node(shown, resources)[0], "html.parser")
    for mark in soup.select("a.anchor-link"):  # nbconvert's ¶ beside each heading
        mark.decompose()
    soup.title.string = soup.h1.text if soup.h1 else name
    link_files(soup.main, targets)
    here = _frame_figures(soup, targets)
    link_figures(soup, {**targets, **here})
    for table in soup.select("table"):
        _mark_if_wide(table)
    return soup


@functools.cache
def _exporter() -> HTMLExporter:
    renderer = _Renderer(escape=False, allow_harmful_protocols=False)
    # Without the plugin that makes a link of a bare address, which a motor's name may hold.
    markdown = MarkdownWithMath(renderer=renderer, plugins=[import_plugin("table")])
    colours = HtmlFormatter(style="friendly").get_style_defs
    return HTMLExporter(
        raw_template=Path(__file__).with_name("page.html.j2").read_text(encoding="utf-8"),
        filters={"prose": markdown.render, "colours": colours},
    )


def _without(tag: str, cells: list[Any]) -> list[Any]:
    return [cell for cell in cells if tag not in cell.metadata.get("tags", [])]


def _frame_figures(soup: Any, files: Targets) -> dict[str, str]:
    """Join each caption to its picture and its files. Returns the figures' addresses."""
    addresses = {}
    for caption in soup.select("figcaption[data-name]"):
        figure = caption.find_previous("img").wrap(soup.new_tag("figure"))
        figure.append(caption)
        if number := caption["data-number"]:
            figure["id"] = f"figure-{number}"
            addresses[f"figure {number}"] = f"#{figure['id']}"
        for kind in ("CSV", "PDF"):
            name = f"{caption['data-name']}.{kind.lower()}"
            if name in files:
                caption.append(_link(soup, kind, name, files))
    return addresses


def _with_files(soup: Any, files: Targets) -> str:
    """The page, ending with a link to each of its files that is not part of a figure."""
    figures = [caption["data-name"] for caption in soup.select("figcaption[data-name]")]
    shown = {f"{name}.{kind}" for name in figures for kind in ("png", "pdf", "csv")}
    if others := sorted(files.keys() - shown):
        soup.main.append(line := soup.new_tag("p", id="files"))
        line.append("The other files of this run: ")
        for name in others:
            line.extend([_link(soup, name, name, files), "." if name == others[-1] else ", "])
    return str(soup)


def _link(soup: Any, text: str, name: str, files: Targets) -> Any:
    link = soup.new_tag("a", href=files[name])
    link.string = text
    if files[name].startswith("data:"):
        link["download"] = name
    return link


def _mark_if_wide(table: Any) -> None:
    """Label the entries of a plain table whose words cannot stand side by side on a phone."""
    rows = [row.select("th, td") for row in table.select("tr") if not row.details]
    if len(table.select("thead tr")) != 1 or len(set(map(len, rows))) > 1:
        return  # it scrolls instead
    columns = list(zip(*rows, strict=True))
    words = [" ".join(entry.text for entry in column).split() for column in columns]
    if sum(2 + max(map(len, column), default=0) for column in words) > PHONE:
        table["data-wide"] = ""
        for heading, *entries in columns:
            for entry in entries:
                entry["data-heading"] = heading.text


def _one_fold_for_each_result(cells: list[Any]) -> list[Any]:
    """Join each code cell that shows nothing to the next. The given parameters stay apart."""

    def plain(cell: Any) -> bool:
        return cell.cell_type == "code" and cell.get("id") != GIVEN

    joined: list[Any] = []
    for cell in copy.deepcopy(cells):
        if joined and plain(cell) and plain(joined[-1]) and not joined[-1].outputs:
            cell.source = f"{joined.pop().source}\n\n{cell.source}"
        joined.append(cell)
    return joined


class _Renderer(IPythonRenderer):
    """nbconvert's Markdown, with equations as MathML, which browsers draw by themselves."""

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
