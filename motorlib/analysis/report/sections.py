"""A report on one motor: its inputs, checked, and a method that shows each section."""

import math
import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from ...common import checks
from ...common.checks import Array
from ...common.notebooks import DATA, listed
from ...common.progress import notice
from ...common.tables import Table, literal, say
from ...fitting.fit import fit_motor
from ...model.motor import Motor
from ...model.motor_file import load_motor
from ...model.rules import MAX_SITES
from ...model.tracks import Open
from ...reading.read import read_measurements
from ...show.figures import Figures, conditions
from ...theory.power import MIN_DMU
from . import drawings
from .findings import CLOSURES, Findings, plain, span
from .verdict import verdict


class Report:
    """Call `fit` and `solve`, and then show the sections. Every warning ends up in the verdict."""

    def __init__(
        self, motor: str, track: Open, *, dmu: float, sites: int, seed: int, figure_dir: str
    ) -> None:
        self.sites = checks.whole_number("sites", sites, 2, MAX_SITES)
        self.seed = checks.whole_number("seed", seed, 0, 2**128)
        dmu = checks.number("dmu", dmu, MIN_DMU, checks.MAX_DMU, "kT (above 0)")
        self.figures = Figures(figure_dir, "09_your_own_motor")
        self.is_example = motor == "example"
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            loaded = load_motor(DATA / "example_motor.toml" if self.is_example else motor)
        doubts = [str(item.message) for item in caught]
        self.found = Findings(motor=loaded, track=track, dmu=dmu, doubts=doubts)

    @property
    def motor(self) -> Motor:
        """The motor as fitted, if there are data."""
        return self.found.motor

    def fit(self, data: str, free: Any, *, sheet: str, columns: str, **constants: str) -> None:
        """Read the table `data`, if one is named, and fit the parameters `free` to it."""
        synthetic = data == "auto" and self.is_example
        if not synthetic and data in ("auto", "none", "", None):
            if listed(free) or any(value != "" for value in (sheet, columns, *constants.values())):
                raise ValueError(
                    "free, sheet, columns and data_… are for a fit, but there is no data; "
                    "set data as well"
                )
            return
        found, path = self.found, DATA / "example_synthetic.csv" if synthetic else Path(data)
        given = {name: _number(name, text) for name, text in constants.items()}
        with warnings.catch_warnings(
            action="ignore", category=UserWarning
        ):  # the results keep them
            try:
                table = read_measurements(
                    path, sheet=str(sheet) or None, columns=columns or None, **given
                )
            except ValueError as error:  # name the notebook's parameters, not the arguments
                message = re.sub(
                    r"\b(atp|force|adp|pi)=(?!\S)", r"the parameter data_\1", str(error)
                )
                raise ValueError(message.replace("sheet=", "the parameter sheet")) from None
            found.fit = fit_motor(found.motor, table, free=listed(free) or None)
        found.motor, found.data = found.fit.motor, table
        found.origin = "synthetic data" if synthetic else path.name
        found.doubts += [*table.warnings, *found.fit.warnings]
        found.fit.save(self.figures.folder / "fitted_motor.toml")

    def solve(self) -> None:
        """Find the maxima of power alone and in a crowd, and check one by simulation."""
        self.found.solve(self.sites, self.seed)
        if os.environ.get("MOTORLIB_BUILD"):  # whoever waits at a terminal should hear of them too
            for doubt in dict.fromkeys(self.found.doubts):
                notice(f"warning: {doubt}")

    def save(self, figure: Figure, name: str, finding: str, setting: str = "") -> None:
        """Save and show a figure of this motor."""
        fit, origin = self.found.fit, self.found.origin
        basis = f"The fit to {origin} replaces {', '.join(fit.values)}." if fit else ""
        self.figures.save(
            figure, name, finding, motors=[self.motor], conditions=setting, rests_on=basis
        )

    @contextmanager
    def if_possible(self) -> Iterator[None]:
        """Where a solver refuses this motor, give its reason in place of a figure."""
        try:
            yield
        except ValueError as error:
            say(f"There is no figure here: {literal(str(error))}.")

    def show_verdict(self) -> None:
        say(verdict(self.found))

    def show_data(self, points: int) -> None:
        """What was read and how it was fitted; or, without data, the motor's own velocities."""
        from IPython.display import display

        fit, data, name = self.found.fit, self.found.data, "extra_own_force_velocity"
        if fit is None or data is None:
            say("There are no data, so the motor stays as its file has it.")
            with self.if_possible():
                figure = drawings.force_velocity(self.motor, self.found.dmu, points)
                self.save(figure, name, f"How a load slows {self.motor.name}.", "alone")
            return
        say(f"This is what was read from {literal(self.found.origin)}.")
        display(data)
        for sentence in data.warnings:
            say(f"> **Warning:** {literal(sentence)}.")
        notes = ["With no error bars, all rows weigh alike."] if data.error is None else []
        for product, label in (("adp", "ADP"), ("pi", "Pi")):
            if getattr(data, product) is None:
                level = plain(self.motor.parameters[product])
                notes.append(f"{label} is taken to have been the motor's {level} µM.")
        notes.append(
            "The fit is by least squares on the velocity of the motor alone. An error says how far "
            "a parameter can move while the others make up for it. Those not listed count as exact."
        )
        say(" ".join(notes))
        display(fit)
        finding = f"The fit to {self.found.origin} misses by {plain(fit.rms, 2)} nm/s (rms)"
        if fit.misses_data:
            finding += ", which noise does not explain."
        else:
            finding += ". No misfit was detected, but a small one can hide in wide scatter."
        setting = f"alone; {self.found.origin}"
        self.save(drawings.fit_and_residuals(fit, data, points), name, finding, setting)
        say(literal(finding))

    def show_maxima(self, grid: Array) -> None:
        """The maxima of power as a table and a figure. `grid` holds the figure's values of Δμ."""
        from IPython.display import display

        found = self.found
        if found.alone is None or not found.crowds:
            say("This motor has no maximum of power in a crowd.")
            return
        cases = [("alone", found.alone, "")]
        for idling, peak in sorted(found.crowds.items(), reverse=True):
            cases.append(
                (f"{idling:g}, by {CLOSURES[peak.closure]}", peak.state, f"{peak.gain:.2f}")
            )
        rows = []
        for case, state, gain in cases:
            numbers = (state.force, state.power, state.hydrolysis_rate, state.efficiency)
            rows.append([case, *map(plain, numbers), gain])
        header = ["idling", "force (pN)", "power (pN nm/s)", "ATP (1/s)", "EMP", "gain"]
        burns = math.isfinite(found.alone.efficiency)
        shown = len(header) if burns else 3
        caption = f"One motor at maximum power, at Δμ = {found.dmu:g} kT"
        display(Table(header[:shown], [row[:shown] for row in rows], caption))
        if burns:
            gains = span([peak.gain for peak in found.crowds.values()])
            finding = (
                f"At Δμ = {found.dmu:g} the gain is {gains}, by how much a blocked motor idles."
            )
            with self.if_possible():
                figure = drawings.emp_and_gain(found, grid)
                self.save(figure, "extra_own_emp", finding, conditions(found.track, "exclusion"))

    def show_check(self) -> None:
        """The closures against the simulation."""
        check, track = self.found.check, self.found.track
        if check is None:
            say("Nothing could be checked for this motor.")
            return
        misses = [f"{miss:.0%} for {CLOSURES[closure]}" for closure, miss in check.misses.items()]
        finding = f"Against a simulation of the same track, the miss is {' and '.join(misses)}."
        setting = (
            f"{conditions(track)}; Δμ = {self.found.dmu:g}; {self.sites} sites; seed {self.seed}"
        )
        self.save(drawings.lattice(check, track.exclusion), "extra_own_lattice", finding, setting)
        say(finding)


def _number(name: str, text: str) -> float | None:
    try:
        return None if text == "" else float(text)
    except ValueError:
        raise ValueError(f"data_{name} must be a number with no unit, got {text!r}") from None
