"""Each work that the bundle cites by name and year is in its one list of references."""

import json
import re

import pytest
from conftest import ROOT

LIST = ROOT / "notebooks" / "references.md"
#: The surname before a year: "Leduc et al. (2012)", "(Gwa and Spohn, 1992)", "Hill (1966)".
CITATION = re.compile(r"([A-Z][a-zäöü]+)(?: et al\.| and others)?(?: \(|, )((?:19|20)\d\d)[);]")
ENTRIES = re.findall(r"(?m)^- \*\*(.*?) \((\d{4})\)\.\*\*", LIST.read_text(encoding="utf-8"))


def unlisted(text):
    return [
        f"{name} {year}"
        for name, year in CITATION.findall(" ".join(text.split()))
        if not any(name in authors and year == listed for authors, listed in ENTRIES)
    ]


def prose(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".ipynb":
        return "\n".join("".join(cell["source"]) for cell in json.loads(text)["cells"])
    return text


def test_every_cited_work_is_listed():
    patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb", "motorlib/**/*.py"]
    paths = [path for pattern in patterns for path in ROOT.glob(pattern)]
    missing = {path.name: works for path in paths if (works := unlisted(prose(path)))}
    assert not missing, f"add these to {LIST.name}"


@pytest.mark.parametrize(
    ("text", "missing"),
    [
        ("Leduc et al. (2012) and (Gwa and\nSpohn, 1992)", []),
        ("Leduc et al. (2013)", ["Leduc 2013"]),
        ("as is known (Nobody and Lipowsky, 1999; Hill, 1966)", ["Lipowsky 1999"]),
    ],
)
def test_a_work_is_told_by_its_author_and_its_year(text, missing):
    assert unlisted(text) == missing


def test_the_links_of_the_list_lead_somewhere():
    targets = re.findall(r"\]\((?!http)([^)]+)", LIST.read_text(encoding="utf-8"))
    assert targets and all((LIST.parent / target).exists() for target in targets)
