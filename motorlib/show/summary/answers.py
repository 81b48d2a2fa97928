"""The sentences and tables of the summary, in the order in which notebook 00 shows them."""

import numpy as np
from numpy.typing import ArrayLike

from ...common.files import AnyPath, user_path, write_csv
from ...common.tables import Table, say
from ...lattice.study import Study
from ...model.tracks import Free
from ...theory.power import max_power
from .. import ensemble, ledger, paper
from ..saving import Figures
from . import drawing, numbers
from .drawing import DOES
from .numbers import IN_A_CELL, Solved

SETTING = ["motor", "load makes it leave", "arrival"]
#: The ledger's claims on a range or a size that we do not reproduce, and what each is about.
DIFFERENCES = {
    "IIa.window-low": "first set, keeps burning, slow arrival: the fuel at which it gains",
    "IIa.window-high": "the same, with fast arrival",
    "IIa.to-hd-mc": "first set, keeps burning: the traffic at the best load, above 22 kT",
    "IIa.twofold": "second set: the size of the gain",
    "IIa.twofold-phi": "the same, if load makes it leave",
    "IIa.dense": "second set, keeps burning: how full the track is at the best load",
    "IIb.strong-gain-ends": "seven states, stops, load makes it leave: where the gain ends",
    "I.lk-limit": "the simplest motor, binding all along the track, with very much fuel",
}
#: The columns of `ensemble.agreement`, in the summary's words.
STATEMENTS = {
    "the gain ends at Δμ = 22, at α = 5/s": "the first set's gain ends at 22 kT, with slow arrival",
    "the peak moves to HD-MC at Δμ = 22": "the traffic at the best load changes at 22 kT",
    "both of those": "both of those together",
    "the gain ends at Δμ = 22, at α = 50/s": "that gain ends at 22 kT with fast arrival too",
    "the second χ give twofold from Δμ = 18": "the second set's gain is about 2 from 18 kT on",
    "the second χ give twofold at φ = 0.1": "it is about 2 if load makes motors leave",
}


def span(values: ArrayLike, digits: int = 2) -> str:
    """From the least to the greatest."""
    ends = np.min(values), np.max(values)
    return " to ".join(dict.fromkeys(f"{end:.{digits}f}" for end in ends))


def _setting(case: Solved) -> tuple[str, str, str]:
    curve = case.curve
    motor = f"six states, {curve.chi} set" if curve.figure == 15 else "seven states"
    return motor, "yes" if curve.phi else "no", "slow" if curve.alpha == 5 else "fast"


def _survivors(cases: list[Solved]) -> str:
    return f"{sum(case.survives for case in cases)} of {len(cases)}"


class Answers:
    """Solves the paper's 24 curves, and shows one part of the summary with each method."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.cases = [numbers.solve(study, curve) for curve in paper.curves()]
        gaining = [case for case in self.cases if case.curve.paper == "gain"]
        self._burning = [case for case in gaining if case.curve.exclusion == "mechanical"]
        self._stopping = [case for case in gaining if case.curve.exclusion == "strong"]
        self._agree = f"{sum(case.agrees for case in self.cases)} of {len(self.cases)}"
        self._claims = ledger.check_paper()

    def save_curves(self, folder: AnyPath) -> None:
        header = [*paper.PaperCurve._fields[:6], "mean_field", "beyond"]
        rows = [(*c.curve[:6], f"{c.mean_field:.3f}", f"{c.beyond:.3f}") for c in self.cases]
        write_csv(user_path(folder) / "curves.csv", header, rows)

    def in_brief(self) -> None:
        say(
            "## The answers\n\n"
            "1. **Do we get what the paper got? Yes, though some ranges and sizes differ.** "
            f"In its own theory, we agree on whether kinesin gains in {self._agree} cases.\n"
            "2. **Is it real? That hangs on whether a blocked motor goes on burning ATP.** If it "
            f"stops, {_survivors(self._stopping)} of the paper's gains survive a better theory of "
            f"the traffic. If it keeps burning, {_survivors(self._burning)} do, and shrink; "
            "and the large gain of the paper's figure 22 turns into a loss. We know of no "
            "measurement that tells what a blocked kinesin does, and propose one.\n"
            "3. **Does either answer hang on the constants that we had to supply? Hardly,** for "
            "the rates that we varied."
        )

    def draw(self, figures: Figures) -> None:
        figures.save(
            drawing.story(self.cases, self._study),
            "extra_summary",
            f"In the paper's theory we agree on whether kinesin gains in {self._agree} cases (a). "
            f"In a better one, {_survivors(self._stopping)} gains survive if a blocked motor "
            f"stops, and {_survivors(self._burning)} if it keeps burning ATP (b). How much burning "
            "a gain bears depends on the case (c).",
            conditions="Model kinesin, in the cases of the paper's figures 15 and 18. (a, b) The "
            "largest gain for 5 to 40 kT per ATP; (c) at 20 or 22 kT. The six-state rates are "
            "second-hand, and the seven-state rates reconstructed.",
            rests_on="Second-hand six-state rates, inferred concentrations and reconstructed "
            "seven-state rates. Stored maxima and simulations.",
        )

    def simplest_motor(self) -> None:
        claim = self._claims["I.open-gain"]
        say(
            "**The simplest motor** (the paper's model I) spends one ATP on each step. It is the "
            "fairest test, since the paper prints all its constants. Its gain on a track with two "
            f"ends is **{claim.verdict}** {claim.paper} ({claim.computed})."
        )

    def case_by_case(self) -> Table:
        def cell(case: Solved) -> str:
            return f"paper: {case.curve.paper}; we: {case.mean_field:.2f}"

        say(f"We find a gain where the paper does, and none elsewhere, in **{self._agree}** cases:")
        pairs = zip(self.cases[::2], self.cases[1::2], strict=True)
        return Table(
            [*SETTING, *DOES.values()],
            [(*_setting(burns), cell(burns), cell(stops)) for burns, stops in pairs],
            "What the paper says, and our largest gain for a fuel of 5 to 40 kT",
        )

    def differences(self) -> Table:
        rows = [(about, *self._claims[name][3:5]) for name, about in DIFFERENCES.items()]
        return Table(["about", "the paper says", "we find"], rows)

    def on_the_lattice(self) -> None:
        from IPython.display import display

        for does, cases in [("keeps burning", self._burning), ("stops", self._stopping)]:
            kept = [case for case in cases if case.survives]
            say(
                f"**If a blocked motor {does}, {_survivors(cases)} gains survive.** They reach "
                f"{span([case.beyond for case in kept])}, where mean field has "
                f"{span([case.mean_field for case in kept])}."
            )
            header = ["mean field", "neighbours", "survives", "neighbours, in a living cell"]
            display(Table([*SETTING, *header, "simulated"], map(_row, cases)))

        kept = [case for case in self._burning + self._stopping if case.survives]
        power = np.concatenate([c.power[IN_A_CELL & (c.gains > paper.THRESHOLD)] for c in kept])
        new = [case for case in self.cases if case.curve.paper == "none" and case.survives]
        in_a_cell = sum(case.gains[IN_A_CELL].max() > paper.THRESHOLD for case in new)
        say(
            "The columns *mean field* and *neighbours* have the largest gain at any fuel. The "
            "first set gains in a narrow range of fuel, as in the paper, so in a living cell it "
            "can lose even if motors stop. And a gain has its price: in a cell, each motor gives "
            f"{power.min():.0%} to {power.max():.0%} of its power alone.\n\n"
            f"The better theory also finds gains in {len(new)} cases where the paper has none, "
            f"{in_a_cell} of them at a living cell's fuel."
        )

    def figure_22(self) -> None:
        endless, by_site, pairs = numbers.figure_22(self._study)
        say(
            "**Figure 22's gain is not real.** There the paper has a seven-state motor that keeps "
            f"burning, on a track with two ends. Its theory gives us a gain of {span(endless)} "
            f"from 19 to 23 kT. Following neighbours gives {span(pairs)}, a loss. Even mean field "
            f"gives {span(by_site)}, once it knows that the last motor on the track cannot step."
        )

    def idling(self) -> Table:
        limits: dict[str, list[float]] = {}
        for case in self._stopping:
            own = limits.setdefault(_setting(case)[0], [])
            own += numbers.idling_limits(self._study, case.curve)
        rows = []
        for motor, own in limits.items():
            lost = [limit for limit in own if np.isfinite(limit)]
            rows.append((motor, span(lost) + ", or never" * (len(lost) < len(own))))
        return Table(
            ["motor", "the gain is lost at an idling of"], rows, "Over its cases, at 20 and 22 kT"
        )

    def experiment(self) -> None:
        full, half, fifth = map(numbers.turnover, (1, 0.5, 0.2))
        errors = [(full.min() - less.max()) / 3 for less in (half, fifth)]
        curve = self._stopping[0].curve
        alone = max_power(curve.motor, Free(), dmu=20)
        crowd = max_power(curve.motor, curve.track, dmu=20, closure="triplet")
        say(
            f"On a half-filled track we predict {span(full)} of a lone motor's ATP use at an "
            f"idling of 1, {span(half)} at 0.5, and {span(fifth)} at 0.2. An assay with an error "
            f"of ±{errors[0]:.2f} tells 1 from 0.5 by three standard errors, and ±{errors[1]:.2f} "
            "tells 1 from 0.2.\n\nThe ATP use of a lone motor under load matters too. With the "
            f"first set at 20 kT, an unseen waste of {paper.erasing_waste(alone, crowd):.1f} ATP "
            f"a second, on top of {alone.hydrolysis_rate:.0f}, would erase the gain of a motor "
            "that stops."
        )

    def other_constants(self) -> Table:
        members, curves = ensemble.study()
        beyond = curves.dropna(subset="beyond")
        kept = (beyond.beyond > paper.THRESHOLD).groupby([beyond.exclusion, beyond.member])
        burns, stops = (
            f"{span(kept.sum()[rule], 0)} of {kept.size()[rule].max()}" for rule in DOES
        )
        say(
            f"- **The agreement stays.** Of {len(members)} motors, {sum(members.curves == 16)} "
            "have the paper's answer in all 16 six-state cases, and each has it in at least "
            f"{members.curves.min()}.\n"
            f"- **So does the contrast.** We took {beyond.member.nunique()} of them beyond mean "
            f"field. Each keeps {stops} six-state gains if blocked motors stop, and {burns} if "
            "they keep burning.\n"
            "- **Most of the differences stay too,** so these rates are not their cause:"
        )
        met = ensemble.agreement(members).sum()
        rows = [(words, met[statement]) for statement, words in STATEMENTS.items()]
        return Table(["the paper says", f"of {len(members)} motors, these come close"], rows)


def _row(case: Solved) -> tuple[str, ...]:
    low, high = paper.CELL
    fuels = [dmu for dmu in case.simulated if low <= dmu <= high] or list(case.simulated)
    simulated = [case.simulated[dmu][0] for dmu in fuels]
    return (
        *_setting(case),
        f"{case.mean_field:.2f}",
        f"{case.beyond:.2f}",
        "yes" if case.survives else "no",
        span(case.gains[IN_A_CELL]),
        f"{span(simulated)} at {span(fuels, 0)} kT",
    )
