"""The links of a page, which lead only to what exists."""

import itertools
import re
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import unquote

#: The address of each thing that a page may name: "02_model_i.ipynb", "data.md" or "figure 8.2".
Targets = Mapping[str, str]

_NUMBER = r"\d+(?:\.\d+)?"
_ONE = rf"{_NUMBER}(?:[a-z]\b|\(\w+\))?"  # perhaps with a panel: 15a, 14(IId)
_LIST = rf"{_ONE}(?:(?:,|\s+to)\s+{_ONE}|–{_ONE})*(?:,?\s+(?:and|or)\s+{_ONE}(?:\s+to\s+{_ONE})?)?"
#: "Figure 15" or "figures 4 to 8", but not another work's: "their figure 2", "figure 2 of Leduc".
_MENTION = re.compile(
    rf"(?<![Tt]heir\s)\b((?>[Ff]igure\s+{_ONE}|[Ff]igures\s+{_LIST}))(?!\s+(?:of|in)\s+[A-Z][a-z])"
)
_NO_LINKS = ["a", "code", "pre", "math", "style", "summary", "title", "h1", "h2", "h3"]


def anchors(headings: Iterable[str]) -> list[str]:
    """As GitHub names them: without punctuation, and numbered where two would be alike."""
    found: list[str] = []
    for heading in headings:
        plain = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        numbered = (f"{plain}-{count}" if count else plain for count in itertools.count())
        found.append(next(anchor for anchor in numbered if anchor not in found))
    return found


def link_files(page: Any, targets: Targets) -> None:
    """Point each link to a file at its page or its copy. Without one, only its text stays."""
    for link in page.select("a[href], img[src]:not([src^='data:'])"):
        attribute = "href" if link.name == "a" else "src"
        if link[attribute].startswith(("https://", "http://", "#")):
            continue
        path, mark, anchor = link[attribute].partition("#")
        path = unquote(path).removeprefix("../")
        if address := targets.get(path) or targets.get(path.rpartition("/")[2]):
            link[attribute] = address + mark + anchor
        elif link.name == "a":
            link.unwrap()


def link_figures(page: Any, targets: Targets) -> None:
    """Make each mention of a figure a link to it, except in that figure's own caption."""
    for text in page.find_all(string=_MENTION):
        if text.find_parent(_NO_LINKS):
            continue
        figure = text.find_parent("figure", id=True)
        pieces = _MENTION.split(text)  # every second piece is a mention
        parts: list[Any] = [pieces[0]]
        for mention, after in zip(pieces[1::2], pieces[2::2], strict=True):
            for words in re.split(rf"((?:[Ff]igure\s+)?{_ONE})", mention):
                number = "".join(re.findall(_NUMBER, words)[:1])
                address = targets.get(f"figure {number}")
                if address and not (figure and figure["id"] == f"figure-{number}"):
                    parts.append(page.new_tag("a", href=address))
                    parts[-1].string = words
                else:
                    parts.append(words)
            parts.append(after)
        text.replace_with(*parts)
