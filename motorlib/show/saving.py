"""Saving a figure with its caption, its entry for the gallery and the numbers that it shows."""

import gc
import os
import re
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..common.files import user_path, write_csv
from ..common.notebooks import changed_parameters
from ..common.tables import literal, say
from ..model.motor import Motor
from ..model.sources import sources
from .plotted import all_axes, drop_noise, plain_label, plotted_numbers
from .reference import Reference, report

#: What heads a picture, by how many of a motor's rates are our seven-state ones.
STAMPS = {
    "all": "rests on reconstructed seven-state rates",
    "some": "rests in part on reconstructed seven-state rates",
}


class Figures:
    """Saves the figures of one notebook, and shows them in it.

    With the notebook's `parameters`, as `globals()` has them, each figure gets a number and a
    caption, and what was written for the defaults is left out if an input differs from them.
    If they name a `reference_dir`, its points are laid over the figures.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        notebook: str,
        parameters: Mapping[str, Any] | None = None,
    ) -> None:
        self.folder, self.notebook = user_path(folder), notebook
        self._captions = parameters is not None
        given = parameters or {}
        self._changed = changed_parameters(notebook, given)
        levels = {"ADP": given.get("adp"), "Pi": given.get("pi")}
        self._levels = [f"{name} {level} µM" for name, level in levels.items() if level is not None]
        self._extras: dict[str, int] = {}  # the place of each figure that is not the paper's
        matplotlib.style.use(["default", Path(__file__).parent / "style.mplstyle"])
        if self._changed:
            names = ", ".join(f"`{name}`" for name in self._changed)
            say(
                f"> These inputs differ from their defaults: {names}. Figures, tables and "
                "computed sentences follow them. What was written for the defaults is left out "
                "of the captions, and is marked as such wherever it remains in the text.",
                motorlib_changed=self._changed,
            )
        points = given.get("reference_dir")
        self.reference = None if points in (None, "") else Reference(points)

    def save(
        self,
        figure: Figure,
        name: str,
        sentence: str,
        reconstructed: bool = False,
        *,
        motors: Sequence[Motor] = (),
        conditions: str = "",
        rests_on: str = "",
        finding: str = "",
        departs: str = "",
    ) -> None:
        """Write PNG, PDF and CSV. The PNG carries its own entry for the gallery.

        `sentence` is the caption, and must hold for any parameters. The `finding` that follows it,
        and where the figure `departs` from the paper, need hold only for the defaults. The names
        of the `motors`, and the `conditions`, head the picture. The gallery says what the motors'
        constants rest on, and then `rests_on`. All of these are plain text.
        """
        from IPython.display import Image, display

        if self._changed:
            finding = departs = ""
        caption = _joined(" ", sentence, finding)
        origins = [sources(motor) for motor in motors]
        ours = {origin.reconstructed for origin in origins} | {"all" if reconstructed else ""}
        stamp = next((text for share, text in STAMPS.items() if share in ours), "")
        names = ", ".join(dict.fromkeys(motor.name for motor in motors))
        names = _joined(", ", names, *self._levels) if motors else ""
        _head(figure, _joined("; ", names, conditions, stamp))

        note = {
            "Source": self.notebook,
            "Number": self._number(name) if self._captions else "",
            "Disclaimer": "reconstructed" if "all" in ours else "",
            "Rests on": _joined(" ", *dict.fromkeys(map(str, origins)), rests_on),
            "Departs": departs,
        }
        deviations = self.reference.lay_over(figure, note["Number"]) if self.reference else []
        self.folder.mkdir(parents=True, exist_ok=True)
        png = self.folder / f"{name}.png"
        kept = {key: text for key, text in note.items() if text}
        _write_pictures(figure, png, {"Description": caption} | kept)
        header, rows = plotted_numbers(figure)
        if rows:
            write_csv(png.with_suffix(".csv"), header, rows, mark=True)

        width = round(110 * figure.get_figwidth())
        display(Image(png.read_bytes(), width=width, metadata={"alt": caption}))  # IPython 7 too
        if number := note["Number"]:
            which = {"name": name, "number": number}
            say(f"**Figure {number}.** {literal(caption)}", motorlib_figure=which)
        report(deviations, self.folder / f"{name}.deviations.csv")

    def _number(self, name: str) -> str:
        """The paper's number; or, as in 8.2, the notebook's and the figure's place in it."""
        if papers := re.match(r"fig0*(\d+)_", name):
            return papers[1]
        place = self._extras.setdefault(name, len(self._extras) + 1)
        notebook = re.match(r"0?(\d+)_", self.notebook)
        return f"{notebook[1]}.{place}" if notebook else f"X.{place}"


def _joined(separator: str, *texts: str) -> str:
    return separator.join(text for text in texts if text)


def _head(figure: Figure, text: str) -> None:
    if text:
        lines = textwrap.wrap(text, round(19 * figure.get_figwidth()), break_on_hyphens=False)
        figure.suptitle(plain_label("\n".join(lines)), x=0.008, ha="left", size=7, color="0.3")
        figure.set_figheight(figure.get_figheight() + 0.12 * len(lines))


@contextmanager
def _garbage_kept() -> Iterator[None]:
    """Drawing makes so many small objects that searching them for garbage takes a tenth of it."""
    collecting = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if collecting:
            gc.enable()


@_garbage_kept()
def _write_pictures(figure: Figure, png: Path, note: dict[str, str]) -> None:
    """Lay the figure out once, and draw it once for each file."""
    figure.set_dpi(matplotlib.rcParams["savefig.dpi"])  # text is measured as it will be drawn
    drop_noise(figure)
    for line in (line for ax in all_axes(figure) for line in ax.lines):
        if not np.isfinite(line.get_xydata()).all(axis=1).any():
            line.set_markevery(None)  # matplotlib cannot space markers along no points
    for text in figure.findobj(Text):
        # A joined "fi" would make the PDF embed the font twice. Matplotlib joins from 3.11 on.
        if "f" in text.get_text() and hasattr(text, "set_fontfeatures"):
            text.set_fontfeatures(["-liga"])
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    # With any engine left, even "none", savefig would draw each file twice.
    with matplotlib.rc_context({"figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        figure.savefig(png, metadata=note | {"Software": None})
        _pin_labels(figure)
        figure.savefig(png.with_suffix(".pdf"), metadata={"CreationDate": None})


def _pin_labels(figure: Figure) -> None:
    """Keep the axis labels where they were just drawn, or every tick is measured again."""
    for ax in all_axes(figure):
        for axis in (ax.xaxis, ax.yaxis):
            to_panel = axis.label.get_transform() + ax.transAxes.inverted()
            axis.set_label_coords(*to_panel.transform(axis.label.get_position()))
