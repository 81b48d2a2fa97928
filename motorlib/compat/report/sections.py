"""A report on one motor: its inputs, checked, and a method that shows each section."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...analysis import paper
from ...analysis.report import Findings, plain, verdict
from ...common.checks import Array
from ...common.notebooks import DATA, listed
from ...common.tables import Table, literal, say
from ...fitting.fit import fit_motor
from ...model.motor import Motor
from ...model.motor_file import load_motor
from ...model.tracks import Free, Open
from ...reading.read import read_measurements
from ...show.figures import Figures, conditions
from ...theory.power import max_power
from ...theory.stall import end_force
from ...theory.steady import steady_state
from ...theory.sweeps import best_curve, with_gaps
from . import drawings


class Report:
    """Call `fit` and `solve`, and then show the sections. Every warning ends up in the verdict."""

    def __init__(
        self,
        motor: str,
        track: Open,
        *,
        dmu: float,
        sites: int,
        seed: int,
        figure_dir: str,
    ) -> None:
        # Every caption is computed, so no parameter can outdate one.
        self.figures = Figures(figure_dir, "09_your_own_motor", parameters={})
        self.is_example = motor == "example"
        with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
            loaded = load_motor(DATA / "example_motor.toml" if self.is_example else motor)
        self.found = Findings(motor=loaded, track=track, dmu=dmu, sites=sites, seed=seed)
        self.found.doubts += [str(item.message) for item in caught]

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
        with warnings.catch_warnings(action="ignore", category=UserWarning):  # results keep them
            try:
                table = read_measurements(
                    path, sheet=str(sheet) or None, columns=columns or None, **given
                )
            except ValueError as error:  # name the notebook's parameters, not the arguments
                message = re.sub(
                    r"\b(atp|force|adp|pi)=(?!\S)", r"the parameter data_\1", str(error)
                )
                raise ValueError(message.replace("sheet=", "the parameter sheet")) from None
            fit = fit_motor(found.motor, table, free=listed(free) or None)
        found.adopt(fit, table, "synthetic data" if synthetic else path.name)
        fit.save(self.figures.folder / "fitted_motor.toml")

    def solve(self) -> None:
        """Find the maxima of power alone and in a crowd, and check one by simulation."""
        self.found.solve()

    def save(self, figure: Figure, name: str, finding: str, setting: str = "") -> None:
        """Save and show a figure of this motor, with `finding` for its caption."""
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
            motor, dmu = self.motor, self.found.dmu
            with self.if_possible():
                end = max(1.1 * end_force(motor, Free(), dmu=dmu), -motor.max_force)
                forces, atp = np.linspace(end, 0, points), motor.atp_at(dmu) * np.logspace(-1, 1, 3)
                state = steady_state(motor, Free(), dmu=motor.dmu_at(atp)[:, None], force=forces)
                caption = (
                    "The velocity of the motor alone against force, at the ATP of the verdict, "
                    "and at ten times less and more."
                )
                self.save(drawings.force_velocity(forces, atp, state.velocity), name, caption)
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
        caption = (
            f"On the left are the velocities in {self.found.origin} and the fit. On the right are "
            f"the residuals, whose root mean square is {plain(fit.rms, 2)} nm/s. "
            f"{self.found.residuals}"
        )
        setting = f"alone; {self.found.origin}"
        self.save(drawings.fit_and_residuals(fit, data, points), name, caption, setting)

    def show_maxima(self, grid: Array) -> None:
        """The maxima of power as a table and a figure. `grid` holds the figure's values of Δμ."""
        from IPython.display import display

        found = self.found
        if found.alone is None or not found.crowds:
            say("No maximum of power in a crowd was found for this motor.")
            return
        cases = [("alone", found.alone, "")]
        for idling, peak in sorted(found.crowds.items(), reverse=True):
            case = f"{idling:g}, by {paper.CLOSURES[peak.closure]}"
            cases.append((case, peak.state, f"{peak.gain:.2f}"))
        rows = []
        for case, state, gain in cases:
            numbers = (state.force, state.power, state.hydrolysis_rate, state.efficiency)
            rows.append([case, *map(plain, numbers), gain])
        header = ["idling", "force (pN)", "power (pN nm/s)", "ATP (1/s)", "EMP", "gain"]
        shown = len(header) if found.uses_atp else 3
        motor = "The best-fitting motor" if found.fit else "One motor"
        caption = f"{motor} at maximum power, at Δμ = {found.dmu:g} kT"
        display(Table(header[:shown], [row[:shown] for row in rows], caption))
        if found.is_plugged:
            say("There is no figure here, because mean field does not hold for a plugged exit.")
        elif found.uses_atp:
            with self.if_possible():
                self._draw_maxima(grid, found.alone.efficiency)

    def _draw_maxima(self, grid: Array, emp_alone: float) -> None:
        found, idlings = self.found, np.linspace(0, 1, 41)
        tracks = {"alone": Free()} | {rule: found.track_at(s) for s, rule in paper.RULE_AT.items()}
        curves = {case: best_curve(self.motor, t, grid, gaps=True) for case, t in tracks.items()}
        best = with_gaps(lambda s: max_power(self.motor, found.track_at(s), dmu=found.dmu), idlings)
        caption = (
            "(a) The EMP against Δμ in mean field, alone and in a crowd. The vertical line marks "
            "the Δμ of the verdict. (b) The gain there against the idling, in mean field and as in "
            "the table."
        )
        solved = [state.efficiency[np.isin(x, grid)] for x, state in curves.values()]
        if np.isnan(np.concatenate([*solved, best.efficiency])).any():
            caption += " A curve has a gap where mean field has no single answer."
        figure = drawings.emp_and_gain(found, curves, idlings, best.efficiency / emp_alone)
        self.save(figure, "extra_own_emp", caption, conditions(found.track, "exclusion"))

    def show_check(self) -> None:
        """The approximations against the simulation."""
        check, track = self.found.check, self.found.track
        if check is None:
            say("Nothing could be checked for this motor.")
            return
        caption = f"(a) The power and (b) the efficiency against force. {check.summary()}"
        setting = f"{conditions(track)}; Δμ = {self.found.dmu:g} kT; seed {self.found.seed}"
        self.save(drawings.lattice(check, track.exclusion), "extra_own_lattice", caption, setting)


def _number(name: str, text: str) -> float | None:
    try:
        return None if text == "" else float(text)
    except ValueError:
        raise ValueError(f"data_{name} must be a number with no unit, got {text!r}") from None
