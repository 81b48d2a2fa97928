"""The gallery page, written from the sentence that each figure's PNG carries."""

import re
from contextlib import suppress
from pathlib import Path

from PIL import Image

from ..common.files import write_atomically
from ..common.tables import literal

INTRODUCTION = """# Figures

Written by `motorlib build`. Numbered figures are the paper's, redrawn; the others go beyond it.
Each CSV has a row for every plotted point, and a row without a y value where a line breaks.
"""
RECONSTRUCTED = "**Rests on the reconstructed seven-state rates**, not on the published ones."


def saved_figures(folder: Path) -> dict[Path, dict]:
    """The PNGs in a folder that a notebook saved, each with its notes."""
    found = {}
    for png in [*folder.glob("fig*.png"), *folder.glob("extra_*.png")]:
        with suppress(OSError), Image.open(png) as image:
            if {"Description", "Source"} <= image.info.keys():
                found[png] = dict(image.info)
    return found


def write_gallery(folder: Path) -> None:
    notes = saved_figures(folder)
    order = sorted(notes, key=lambda png: (png.stem[0] == "e", notes[png]["Source"], png.stem))
    pages = [INTRODUCTION, *(_entry(png, notes[png]) for png in order)]
    write_atomically(folder / "README.md", "\n".join(pages))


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
