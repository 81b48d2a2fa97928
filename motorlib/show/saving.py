"""Saving a figure with its conditions, its entry for the gallery and the numbers that it shows."""

import gc
import os
import textwrap
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import matplotlib.style
import numpy as np
from matplotlib.figure import Figure
from matplotlib.text import Text

from ..common.files import user_path, write_csv
from ..model.motor import Motor
from ..model.motor_file import is_reconstructed, load_motor, shares_rates
from .plotted import all_axes, drop_noise, plain_label, plotted_numbers

STAMP = "rests on reconstructed seven-state rates"
SOURCES = {
    "asep": "Model I's constants, as the paper prints them",
    "kinesin6-carter-cross": "The six-state rates of Liepelt and Lipowsky (2007), read "
    "second-hand, and inferred concentrations of ADP and phosphate",
}


class Figures:
    """Saves the figures of one notebook, and shows them in it."""

    def __init__(self, folder: str | os.PathLike[str], notebook: str) -> None:
        self.folder, self.notebook = user_path(folder), notebook
        matplotlib.style.use(["default", Path(__file__).parent / "style.mplstyle"])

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
        departs: str = "",
    ) -> None:
        """Write PNG, PDF and CSV. The PNG carries its own entry for the gallery.

        `sentence` is the finding. The names of the `motors`, and the `conditions`, head the
        picture. The gallery says what the motors' constants rest on, then `rests_on`, and where
        the figure `departs` from the paper. All of these are plain text.
        """
        from IPython.display import Image, display

        reconstructed = reconstructed or any(map(is_reconstructed, motors))
        names = ", ".join(dict.fromkeys(motor.name for motor in motors))
        conditions = "; ".join(filter(None, [names, conditions]))
        _head(figure, "; ".join(filter(None, [conditions, STAMP * reconstructed])))

        sources = [*dict.fromkeys(map(_source, motors)), rests_on]
        note = {
            "Description": sentence,
            "Source": self.notebook,
            "Disclaimer": "reconstructed" * reconstructed,
            "Rests on": " ".join(filter(None, sources)),
            "Departs": departs,
        }
        self.folder.mkdir(parents=True, exist_ok=True)
        png = self.folder / f"{name}.png"
        kept = {key: text for key, text in note.items() if text or key == "Description"}
        _write_pictures(figure, png, kept)
        header, rows = plotted_numbers(figure)
        if rows:
            write_csv(png.with_suffix(".csv"), header, rows, mark=True)
        display(Image(png.read_bytes(), width=round(110 * figure.get_figwidth()), alt=sentence))


def _source(motor: Motor) -> str:
    """Where a motor's constants come from, told by its network and rates, not by its name."""
    if is_reconstructed(motor):
        return ""  # the gallery has a notice of its own for these
    for name, source in SOURCES.items():
        preset = load_motor(name)
        if motor.transitions == preset.transitions and shares_rates(motor, preset):
            return f"{source}, unless the figure says otherwise."
    return f"The constants of the motor file for {motor.name}."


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
