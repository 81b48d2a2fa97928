"""The web pages, as text. `make browser` looks at them in a browser."""

import base64
import io
import re
import shutil
from urllib.parse import unquote

import nbformat
import pandas as pd
import pytest
from bs4 import BeautifulSoup
from conftest import ROOT
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output
from PIL import Image
from PIL.PngImagePlugin import PngInfo

from motorlib.command import bundle, pages, site
from motorlib.command.folder import Folder
from motorlib.command.gallery import gallery
from motorlib.common.tables import Table, literal

NAME = """<img src=x onerror=f()> $x^2$ \\(y\\) *b* [a](02_b.ipynb) "q' {{7*7}} &lt; https://a.test/<b>"""
each_notebook = pytest.mark.parametrize("path", bundle.choose([]), ids=lambda path: path.stem)


def parsed(cells, targets=None):
    text = pages.page(new_notebook(cells=cells), "01_a", targets or {}, {}, {})
    return BeautifulSoup(text, "html.parser")


def shown(kind, text, **metadata):
    return new_output("display_data", {kind: text}, metadata=metadata)


def test_users_text_stays_text():
    picture = {"image/png": base64.b64encode(b"png").decode()}
    outputs = [
        new_output("stream", name="stdout", text=NAME),
        new_output("execute_result", {"text/plain": NAME}),
        shown("text/markdown", f"It is {literal(NAME)}"),
        shown("text/html", Table(["motor"], [[NAME]]).html()),
        new_output("display_data", picture, metadata={"image/png": {"alt": NAME, "width": 5}}),
        shown("text/markdown", literal(NAME), motorlib_figure={"name": NAME, "number": "1"}),
    ]
    cell = new_code_cell(f"# {NAME}", id="parameters-given", outputs=outputs)
    page = parsed([cell], {"02_b.ipynb": "02_b.html"}).main
    assert page.text.count(NAME) == 6
    assert not page.select("a, b, em, math, script")
    assert [image.attrs for image in page.select("img")] == [
        {"alt": NAME, "width": "5", "src": "data:image/png;base64,cG5n"}
    ]


def test_a_page_links_only_to_pages_that_exist():
    text = "[b](02_b.ipynb#Top), [c](03_c.ipynb), [manual](../docs/data.md), [end](#End)\n## End"
    page = parsed([new_markdown_cell(text)], {"02_b.ipynb": "b.html", "data.md": "data.html"})
    assert [link["href"] for link in page.select("p a")] == ["b.html#Top", "data.html", "#End"]
    assert "b, c, manual, end" in page.text and page.select("h2#End")


@pytest.mark.parametrize(
    ("text", "links"),
    [
        ("See figure 15.", {"figure 15": "15"}),
        ("Figure\n8.2, 4 times", {"Figure\n8.2": "8.2"}),
        ("figures 15 and 18", {"15": "15", "18": "18"}),
        ("figures 4 to 8, 15a and 18(IId)", {"4": "4", "8": "8", "15a": "15", "18(IId)": "18"}),
        ("figures 4 and 8, 15 curves in all", {"4": "4", "8": "8"}),
        ("figure 15 to 18 kT", {"figure 15": "15"}),
        ("figure 15 of the paper", {"figure 15": "15"}),
        ("figure 1, figure 151, figure 8.21", {}),
        ("figure 15 of Leduc et al., their figure 4, `figure 4`, configure 4", {}),
    ],
)
def test_a_mention_of_a_figure_leads_to_it(text, links):
    targets = {f"figure {number}": number for number in ("4", "8", "8.2", "15", "18")}
    page = parsed([new_markdown_cell(text)], targets)
    assert {link.text: link["href"] for link in page("a")} == links
    assert page.main.text.strip() == text.replace("`", "")


@pytest.mark.parametrize("changed", [False, True])
def test_a_finding_is_left_out_if_the_parameters_differ(changed):
    notice = shown("text/markdown", "They differ.", motorlib_changed=["dmu"])
    cells = [
        new_markdown_cell("It gains.", metadata={"tags": ["finding"]}),
        new_code_cell("", outputs=[notice] if changed else []),
    ]
    assert ("It gains." in parsed(cells).text) != changed


def test_only_a_plain_wide_table_is_stacked_on_a_phone():
    frame = pd.DataFrame({f"heading_{k}": [k] for k in range(6)})
    tables = [frame.iloc[:, :2], frame, frame.rename_axis("two rows of headings")]
    page = parsed([new_code_cell("", outputs=[shown("text/html", t.to_html()) for t in tables])])
    assert [table.has_attr("data-wide") for table in page("table")] == [False, True, False]
    assert all(cell["data-heading"] == f"heading_{cell.text}" for cell in page("table")[1]("td"))

    folded = frame.to_html().replace("</tbody>", "<tr><td colspan=7><details>a</details></tbody>")
    page = parsed([new_code_cell("", outputs=[shown("text/html", folded)])])
    assert page.table.has_attr("data-wide") and not page("td")[-1].has_attr("data-heading")


def test_code_is_folded_once_for_each_result_and_given_parameters_show():
    result = new_output("stream", name="stdout", text="3")
    cells = [new_code_cell(code) for code in ("a = 1", "a = 2", "b = 1", "print(a + b)", "c = 1")]
    cells[1].id, cells[3].outputs = "parameters-given", [result]
    folds = [(fold.has_attr("open"), fold.pre.text.strip()) for fold in parsed(cells)("details")]
    assert folds == [
        (False, "a = 1"),
        (True, "a = 2"),
        (False, "b = 1\n\nprint(a + b)"),
        (False, "c = 1"),
    ]


def test_an_equation_that_cannot_be_converted_shows_its_source():
    page = parsed([new_markdown_cell(r"$a<b$ and $x^2^3 <$")])
    assert page.math.text == "a<b" and page.code.text == "x^2^3 <"


def add_page(html, stem, number):
    """Save the page of a notebook that has one figure, as if it had just run."""
    note, png = PngInfo(), io.BytesIO()
    for key, text in {"Description": "A line.", "Source": stem, "Number": number}.items():
        note.add_text(key, text)
    Image.new("L", (1, 1)).save(png, "png", pnginfo=note)
    which = {"name": "line", "number": number}
    outputs = [
        shown("image/png", base64.b64encode(png.getvalue()).decode()),
        shown("text/markdown", f"**Figure {number}.** A line.", motorlib_figure=which),
    ]
    cells = [
        new_markdown_cell(f"# {stem}\n\n*About {stem}.*", metadata={"tags": ["how-to-build"]}),
        new_markdown_cell("Figures 15 and 9.1; [sources](references.md); [data](../docs/data.md)"),
        new_code_cell("draw()", outputs=outputs),
    ]
    path = html.parent / "notebooks" / f"{stem}.ipynb"
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells), path)
    files = {"line.png": png.getvalue(), "line.csv": stem.encode(), "line.pdf": b"%PDF"}
    files |= {"line.deviations.csv": b"panel", "motor.toml": b"format = 1"}
    folder = Folder(html)
    start = site.save(folder, {path: nbformat.read(path, 4)}, {stem: files})
    assert any("to mail" in remark for remark in folder.remarks) == (stem != "mine")
    return BeautifulSoup(start.read_text("utf-8"), "html.parser")


def test_a_lone_report_needs_no_other_file_and_a_site_no_other_folder(tmp_path):
    html = tmp_path / "out" / "html"
    report = add_page(html, "mine", "9.1")
    assert all(link["href"].startswith(("#", "data:")) for link in report("a"))
    table = report.select_one("figure#figure-9\\.1 figcaption a[download='line.csv']")
    assert base64.b64decode(table["href"].partition(",")[2]) == b"mine"
    motor = report.select_one("#files a[download='motor.toml']")
    assert base64.b64decode(motor["href"].partition(",")[2]) == b"format = 1"
    assert "About" not in report.text and not report("details")

    second = add_page(html, "other", "15")
    assert "About other" in second.text and second("details")
    assert [link["href"] for link in second.main.select("a")] == [
        *("#figure-15", "mine.html#figure-9.1", "references.html", "manual-data.html"),
        *("files/other/line.csv", "files/other/line.pdf"),
        *("files/other/line.deviations.csv", "files/other/motor.toml"),
    ]
    copy = shutil.move(html, tmp_path / "copy")
    found = {
        p.name: BeautifulSoup(p.read_text("utf-8"), "html.parser") for p in copy.glob("*.html")
    }
    assert "About mine." in found["index.html"].text
    assert found["index.html"].select("[href='gallery.html']")
    assert [h.text for h in found["gallery.html"]("h2")] == ["Figure 9.1", "Figure 15"]
    assert found["manual-motor-files.html"].select("[href$='example_motor.toml']")
    assert found["manual-notebooks.html"].select("[href^='manual-README.html']")
    for name, page in found.items():
        for part in page.select("a[href], img"):
            address = part.get("href") or part["src"]
            if not address.startswith(("https://", "http://", "data:")):
                file, _, anchor = address.partition("#")
                assert (copy / unquote(file or name)).is_file(), (name, address)
                assert not anchor or found[file or name].find(id=anchor), (name, address)


def test_the_gallerys_contents_lead_to_each_figure():
    pictures = [*ROOT.glob("figures/fig11_*.png"), *ROOT.glob("figures/extra_*.png")]
    page = BeautifulSoup(pages.document(gallery(pictures), {}, {}), "html.parser")
    links = page.select("td a[href^='#']")
    assert {"1.1", "11"} <= {link.text for link in links} and len(links) == len(pictures)
    for link in links:
        assert [heading.text for heading in page(id=link["href"][1:])] == [f"Figure {link.text}"]


@each_notebook
def test_every_equation_of_the_bundle_converts_and_each_page_has_a_description(path):
    prose = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
    page = parsed(prose)
    assert page.title.text.startswith(f"{int(path.stem[:2])}. ")
    assert re.search(r"(?m)^\*[^*]+\*$", prose[0].source), "the index shows this line in italics"
    for command in page("pre"):  # which may go on over several lines
        command.decompose()
    assert not {"\\", "$"} & set(page.main.text)
    assert not any("&" in equation.text for equation in page("math"))


@each_notebook
def test_a_notebooks_links_work_in_jupyterlab_in_the_pages_and_on_github(path):
    """Each of them names its anchors in another way, and a page has only these kinds of file."""
    cells = nbformat.read(path, 4).cells
    texts = [cell.source for cell in cells if cell.cell_type == "markdown"]
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    text = "\n".join(texts + [o.get("data", {}).get("text/markdown", "") for o in outputs])
    kinds = r"\w+\.ipynb|references\.md|\.\./docs/[\w-]+\.md|\.\./figures/README\.md"
    for link in re.findall(r"\]\((?!https?://)([^)]+)\)", text):
        assert re.fullmatch(kinds, link) and (ROOT / "notebooks" / link).is_file(), link
