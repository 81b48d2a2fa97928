"""The web pages, as text. `make browser` looks at them in a browser."""

import base64

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from motorlib.command import bundle, pages
from motorlib.common.tables import Table, literal

NAME = """<img src=x onerror=f()> $x^2$ \\(y\\) *b* [a](02_b.ipynb) "q' {{7*7}} &lt; https://a.test/<b>"""


def parsed(cells, names=("01_a",)):
    return BeautifulSoup(pages.page(new_notebook(cells=cells), "01_a", names), "html.parser")


def test_users_text_stays_text():
    picture = {"image/png": base64.b64encode(b"png").decode()}
    outputs = [
        new_output("stream", name="stdout", text=NAME),
        new_output("execute_result", {"text/plain": NAME}),
        new_output("display_data", {"text/markdown": f"It is {literal(NAME)}"}),
        new_output("display_data", {"text/html": Table(["motor"], [[NAME]]).html()}),
        new_output("display_data", picture, metadata={"image/png": {"alt": NAME, "width": 5}}),
    ]
    cell = new_code_cell(f"# {NAME}", id="parameters-given", outputs=outputs)
    page = parsed([cell], ["01_a", "02_b"]).main
    assert page.text.count(NAME) == 5
    assert not page.select("a, b, em, math, script")
    assert [image.attrs for image in page.select("img")] == [
        {"alt": NAME, "width": "5", "src": "data:image/png;base64,cG5n"}
    ]


@pytest.mark.parametrize(
    ("names", "links"),
    [
        (["01_a"], ["#End"]),
        (["01_a", "02_b"], ["index.html", "02_b.html", "02_b.html#Top", "#End"]),
    ],
)
def test_a_page_links_only_to_pages_that_exist(names, links):
    text = "[b](02_b.ipynb#Top), [c](03_c.ipynb), [manual](../docs/data.md), [end](#End)\n## End"
    page = parsed([new_markdown_cell(text)], names)
    assert {link["href"] for link in page.select("a")} == set(links)
    assert "b, c, manual, end" in page.text and page.select("h2#End")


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


@pytest.mark.parametrize("path", bundle.choose([]), ids=lambda path: path.stem)
def test_every_equation_and_anchor_of_the_bundle_converts(path):
    prose = [cell for cell in nbformat.read(path, 4).cells if cell.cell_type == "markdown"]
    page = parsed(prose)
    if path.stem[:2] != "09":  # a report is titled after its motor
        assert page.title.text.startswith(f"{int(path.stem[:2])}. ")
    assert not {"\\", "$"} & set(page.main.text)
    assert not any("&" in equation.text for equation in page("math"))
    for link in page.select("a[href^='#']"):
        assert page.find(id=link["href"][1:]), link
