"""The gallery page, written from the notes that each figure's PNG carries."""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote

from PIL import Image

from ..common.tables import literal

INTRODUCTION = """# Figures

Written by `motorlib build`. Numbered figures are the paper's, redrawn; the others go beyond it.
Each CSV has a row for every plotted point, and a row without a y value where a line breaks.
The line above a picture gives its conditions. The words under it are written for the notebooks'
default parameters; the pictures follow whatever was set.

| key | meaning |
| :-- | :-- |
| EMP, η\\* | efficiency at maximum power. An asterisk: at maximum power. An index 0: alone |
| gain | the EMP in a crowd over the EMP of the motor alone |
| Δμ; f, fₛ | free energy of one ATP, in kT; force, which opposes if negative, and its stall value |
| ρ, J; v, r | motors per site, and their current; a motor's velocity, and its ATP per second |
| α; β₀, φ | the rate at which motors bind; that at which they leave, and how load raises it |
| θ, χ | how load slows the step, and the chemistry. First set of χ: 0.15, 0.25; second: 0.3, 0.4 |
| model I, asep | a motor of one state. It hops by a, forwards at p and back at q (ω₀ if unloaded) |
| model IIa, IIb | kinesin with six states (kinesin6), and with seven (kinesin7) |
| mean field, pairs, triplets | theories that treat one, two or three neighbouring sites together |
| open track | motors enter at one end and leave at the other |
| Langmuir kinetics | motors bind and leave all along a ring |
| ME, SE | mechanical exclusion: a neighbour blocks the step; strong: the chemistry too |
| idling | the share of its chemistry that a blocked motor keeps: 1 is ME, and 0 is SE |
| LD, HD, MC | low density, high density (a jam), maximal current. HD-LD and HD-MC are their edges |
| colour | blue: ME; orange: SE; blends: idling; purples: load; greens: φ; browns: ATP, constants |
| line | solid: mean field; dashed: pairs; dash-dot: triplets; dotted black: the motor alone |
| wide, pale line | the second of two curves that may coincide; a hairline bridges a jump |
| marker | ★ maximum power; ● simulated; ○ simulated, not converged; ◆ exact; ■ measured |
"""
RECONSTRUCTED = "**The reconstructed seven-state rates**, not the published ones."


def figure_note(png: Path) -> dict:
    """What a notebook wrote into a picture as it saved it; empty for any other file."""
    with suppress(OSError), Image.open(png) as image:
        if {"Description", "Source"} <= image.info.keys():
            return dict(image.info)
    return {}


def gallery(pngs: Iterable[Path], sources: Mapping[Path, str] | None = None) -> str:
    """The page, in Markdown, for those of these pictures that a notebook saved.

    The summary's come first, then the paper's figures, then the others. `sources` names
    the notebook that made a picture, since a renamed copy still signs with its original's name.
    """
    notes = {png: note for png in pngs if (note := figure_note(png))}
    for png, note in notes.items():
        note["Source"] = (sources or {}).get(png, note["Source"])

    def place(png: Path) -> tuple[bool, bool, str, str]:
        source = notes[png]["Source"]
        return not source.startswith("00"), not png.stem.startswith("fig"), source, png.stem

    return "\n".join([INTRODUCTION, *(_entry(png, notes[png]) for png in sorted(notes, key=place))])


def _entry(png: Path, note: dict) -> str:
    number = re.match(r"fig(\d+)", png.stem)
    words = png.stem.removeprefix("extra_").replace("_", " ")
    title = f"Figure {int(number[1])}" if number else f"Extra: {words}"
    parts = [f"## {title}", f"![{title}]({quote(png.name)})", literal(note["Description"])]
    sources = [RECONSTRUCTED * ("Disclaimer" in note), literal(note.get("Rests on", ""))]
    if any(sources):
        parts.append(f"**Rests on:** {' '.join(sources).strip()}")
    if "Departs" in note:
        parts.append(f"**Against the paper:** {literal(note['Departs'])}")
    links = [f"[{note['Source']}](../notebooks/{quote(note['Source'])}.ipynb)"]
    for kind in ("pdf", "csv"):
        if png.with_suffix(f".{kind}").exists():
            links.append(f"[{kind.upper()}]({quote(png.stem)}.{kind})")
    return "\n\n".join([*parts, " · ".join(links)]) + "\n"
