"""The gallery page, written from the notes that each figure's PNG carries."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from PIL import Image

from ..common.tables import literal
from .links import anchors

INTRODUCTION = Path(__file__).with_name("gallery.md").read_text(encoding="utf-8")
RECONSTRUCTED = "**The reconstructed seven-state rates**, not the published ones."


def figure_note(png: Path) -> dict:
    """What a notebook wrote into a picture as it saved it; empty for any other file."""
    with suppress(OSError), Image.open(png) as image:
        if {"Description", "Source"} <= image.info.keys():
            return dict(image.info)
    return {}


def gallery(
    pngs: Iterable[Path], sources: Mapping[Path, str] | None = None, root: Path | None = None
) -> str:
    """The page, in Markdown, for those of these pictures that a notebook saved.

    The summary's come first, then the paper's figures, then the others. `sources` names
    the notebook that made a picture, since a renamed copy still signs with its original's name.
    The page lies in the folder `root`, or else beside the pictures.
    """
    notes = {png: note for png in pngs if (note := figure_note(png))}
    for png, note in notes.items():
        note["Source"] = (sources or {}).get(png, note["Source"])

    def place(png: Path) -> tuple:
        source, number = notes[png]["Source"], notes[png].get("Number", "")
        count = [int(part) for part in re.findall(r"\d+", number)]
        return not source.startswith("00"), not png.stem.startswith("fig"), source, count, png.stem

    order = sorted(notes, key=place)
    titles = [_title(png, notes[png]) for png in order]
    entries, links = [], defaultdict(list)
    for png, title, anchor in zip(order, titles, anchors(titles), strict=True):
        entries.append(_entry(png, title, notes[png], root or png.parent))
        links[notes[png]["Source"]].append(f"[{title.removeprefix('Figure ')}](#{anchor})")
    contents = "| notebook | figures |\n| :-- | :-- |\n"
    for source in sorted(links):
        contents += f"| {literal(source)} | {', '.join(links[source])} |\n"
    return "\n".join([INTRODUCTION, contents, *entries] if entries else [INTRODUCTION])


def _title(png: Path, note: dict) -> str:
    number = note.get("Number") or "".join(re.findall(r"^fig0*(\d+)", png.stem))
    words = png.stem.removeprefix("extra_").replace("_", " ")
    return f"Figure {number}" if number else f"Extra: {words}"


def _entry(png: Path, title: str, note: dict, root: Path) -> str:
    address = quote(png.relative_to(root).with_suffix("").as_posix())
    parts = [f"## {title}", f"![{title}]({address}.png)", literal(note["Description"])]
    sources = [RECONSTRUCTED if "Disclaimer" in note else "", literal(note.get("Rests on", ""))]
    if any(sources):
        parts.append(f"**Rests on:** {' '.join(sources).strip()}")
    if "Departs" in note:
        parts.append(f"**Against the paper:** {literal(note['Departs'])}")
    links = [f"[{note['Source']}](../notebooks/{quote(note['Source'])}.ipynb)"]
    for kind in ("pdf", "csv"):
        if png.with_suffix(f".{kind}").exists():
            links.append(f"[{kind.upper()}]({address}.{kind})")
    return "\n\n".join([*parts, " · ".join(links)]) + "\n"
