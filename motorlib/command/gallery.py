"""The gallery page, written from the sentence that each figure's PNG carries."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from PIL import Image

from ..common.tables import literal

INTRODUCTION = """# Figures

Written by `motorlib build`. Numbered figures are the paper's, redrawn; the others go beyond it.
Each CSV has a row for every plotted point, and a row without a y value where a line breaks.
"""
RECONSTRUCTED = "**Rests on the reconstructed seven-state rates**, not on the published ones."


def figure_note(png: Path) -> dict:
    """What a notebook wrote into a picture as it saved it; empty for any other file."""
    with suppress(OSError), Image.open(png) as image:
        if {"Description", "Source"} <= image.info.keys():
            return dict(image.info)
    return {}


def gallery(pngs: Iterable[Path]) -> str:
    """The page, in Markdown, for those of these pictures that a notebook saved."""
    notes = {png: note for png in pngs if (note := figure_note(png))}
    order = sorted(notes, key=lambda png: (png.stem[0] == "e", notes[png]["Source"], png.stem))
    pages = [INTRODUCTION, *(_entry(png, notes[png]) for png in order)]
    return "\n".join(pages)


def _entry(png: Path, note: dict) -> str:
    number = re.match(r"fig(\d+)", png.stem)
    words = png.stem.partition("_")[2].replace("_", " ")
    title = f"Figure {int(number[1])}" if number else f"Extra: {words}"
    sentence = literal(note["Description"]) + (f" {RECONSTRUCTED}" if "Disclaimer" in note else "")
    links = [f"[{note['Source']}](../notebooks/{note['Source']}.ipynb)"]
    for kind in ("pdf", "csv"):
        if png.with_suffix(f".{kind}").exists():
            links.append(f"[{kind.upper()}]({png.stem}.{kind})")
    return f"## {title}\n\n![{title}]({png.name})\n\n{sentence}\n\n{' · '.join(links)}\n"
