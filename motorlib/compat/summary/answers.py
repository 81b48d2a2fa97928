"""The sentences and tables of the summary, in the order in which notebook 00 shows them."""

import numpy as np

from ...analysis import ensemble, ledger, paper
from ...common.files import AnyPath, user_path, write_csv
from ...common.tables import Table, say, span
from ...model.tracks import Free
from ...show.saving import Figures
from ...stored.study import Study
from ...theory.power import max_power
from . import drawing, numbers
from .drawing import DOES
from .numbers import IN_A_CELL, Solved, agreeing, surviving

SETTING = ["motor", "load makes it leave", "arrival"]
#: The ledger's claims on the range or size of a gain that do not hold, and what each is about.
DIFFERENCES = {
    "IIa.window-low": "first set, keeps burning, slow arrival: the fuel at which it gains",
    "IIa.window-high": "the same, with fast arrival",
    "IIa.twofold": "second set: the size of the gain",
    "IIa.twofold-phi": "the same, if load makes it leave",
    "IIb.strong-gain-ends": "seven states: we have its gain from 5 to 22 kT; does it end there?",
    "I.lk-limit": "the simplest motor, binding all along the track, with very much fuel",
}


def _setting(case: Solved) -> tuple[str, str, str]:
    curve = case.curve
    motor = f"{curve.chi} set" if curve.figure == 15 else "seven states"
    return motor, "yes" if curve.phi else "no", "slow" if curve.alpha == 5 else "fast"


class Answers:
    """Solves the paper's 24 curves, and shows one part of the summary with each method."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self.cases = [numbers.solve(study, curve) for curve in paper.curves()]
        gaining = [case for case in self.cases if case.curve.paper == "gain"]
        self._burning = [case for case in gaining if case.curve.exclusion == "mechanical"]
        self._stopping = [case for case in gaining if case.curve.exclusion == "strong"]
        self._agree = agreeing(self.cases)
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
            "2. **Is it real, that is, does it survive a better theory of the traffic? For the "
            "paper's simplest motor, yes. For kinesin, that hangs on whether a blocked motor "
            f"goes on burning ATP.** If it stops, {surviving(self._stopping)} of the paper's "
            f"gains survive. If it keeps burning, {surviving(self._burning)} do, and shrink. With "
            "our constants, the large gain of the paper's figure 22 does not. We know of no "
            "measurement that tells what a blocked kinesin does, and propose one.\n"
            "3. **Does either answer hang on the rates that we had to supply? Little,** for the "
            "paper's main model of kinesin. For its second model we could not test that in full."
        )

    def draw(self, figures: Figures) -> None:
        figures.save(
            drawing.story(self.cases, self._study),
            "extra_summary",
            f"In the paper's theory we agree on whether kinesin gains in {self._agree} cases (a). "
            f"In a better one, {surviving(self._stopping)} gains survive if a blocked motor "
            f"stops, and {surviving(self._burning)} if it keeps burning ATP (b). How much burning "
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
            "fairest test, since the paper prints all its constants. On a track with two ends, "
            f"the paper has a gain {claim.paper} of its figure 4b. That is **{claim.verdict}** "
            f"({claim.computed}; it can be so large because this motor never wastes fuel)."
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

    def on_the_lattice(self) -> Table:
        points = []
        for does, cases in zip(DOES.values(), [self._burning, self._stopping], strict=True):
            kept = [case for case in cases if case.survives]
            lasting = sum(case.gains[IN_A_CELL].min() > paper.THRESHOLD for case in cases)
            points.append(
                f"- **If a blocked motor {does}, {surviving(cases)} gains survive** at some fuel, "
                f"and {lasting} over a living cell's whole range. They reach "
                f"{span([case.beyond for case in kept])}, where mean field has "
                f"{span([case.mean_field for case in kept])}."
            )
        gaining = self._burning + self._stopping
        power = np.concatenate([c.power[IN_A_CELL & (c.gains > paper.THRESHOLD)] for c in gaining])
        new = [case for case in self.cases if case.curve.paper == "none" and case.survives]
        in_a_cell = sum(case.gains[IN_A_CELL].max() > paper.THRESHOLD for case in new)
        points += [
            "- **A gain has its price.** At a living cell's fuel, a motor that gains gives "
            f"{power.min():.0%} to {power.max():.0%} of its power alone.",
            f"- **Mean field also misses gains.** We find gains in {len(new)} cases where the "
            f"paper has none: {in_a_cell} at a living cell's fuel, the others with far less.",
        ]
        say("\n".join(points))
        header = ["at the best fuel", "in a living cell", "simulated"]
        caption = "The paper's gains by following neighbours (in brackets: by mean field)"
        return Table(["blocked motor", *SETTING, *header], map(_row, gaining), caption)

    def figure_22(self) -> None:
        endless, by_site, pairs = numbers.figure_22(self._study)
        say(
            "**Figure 22's gain does not survive,** with our seven-state constants. There a motor "
            "keeps burning, on a track with two ends. The paper's theory gives us a gain of "
            f"{span(endless)} from 19 to 23 kT, and following neighbours {span(pairs)}: a loss. "
            "That theory takes the motor at the exit to be like any other. Mean field without "
            f"this shortcut gives {span(by_site)}."
        )

    def idling(self) -> Table:
        limits: dict[str, list[float]] = {}
        for case in self._stopping:
            own = limits.setdefault(_setting(case)[0], [])
            own += numbers.idling_limits(self._study, case.curve)
        rows = []
        for motor, own in limits.items():
            lost = [limit for limit in own if np.isfinite(limit)]
            rows.append((motor, span(lost) + "; in some cases never" * (len(lost) < len(own))))
        caption = "Over the cases that gain at 20 or 22 kT if a blocked motor stops"
        return Table(["motor", "the gain is lost at an idling of"], rows, caption)

    def experiment(self) -> Table:
        turnover = {idling: numbers.turnover(idling) for idling in (1, 0.5, 0.2, 0)}
        rows: list[tuple[float, str, str]] = [(1, span(turnover[1]), "")]
        for idling, own in list(turnover.items())[1:]:
            rows.append((idling, span(own), f"±{(turnover[1].min() - own.max()) / 3:.2f}"))
        header = [
            "idling",
            "ATP use over that alone",
            "an assay rules out full burning if its error is",
        ]
        return Table(header, rows, "Predicted on a half-filled track; ruled out by 3σ")

    def waste(self) -> None:
        curve = self._stopping[0].curve
        alone = max_power(curve.motor, Free(), dmu=20)
        crowd = max_power(curve.motor, curve.track, dmu=20, closure="triplet")
        say(
            "**The gain is fragile.** Suppose that every motor wastes some ATP that the model "
            f"leaves out. With the first set at 20 kT, a lone motor burns "
            f"{alone.hydrolysis_rate:.0f} ATP a second. A waste of "
            f"{paper.erasing_waste(alone, crowd):.1f} more erases the gain, even if blocked motors "
            "stop. No measured speed would show it."
        )

    def other_constants(self) -> None:
        members, curves = ensemble.study()
        beyond = curves.dropna(subset="beyond")
        kept = (beyond.beyond > paper.THRESHOLD).groupby([beyond.exclusion, beyond.member])
        burns, stops = (
            f"{span(kept.sum()[rule], 0)} of {kept.size()[rule].max()}" for rule in DOES
        )
        ends, _, _, *others = ensemble.agreement(members).sum()
        say(
            f"- **The agreement mostly stays.** Of {len(members)} motors, "
            f"{sum(members.curves == 16)} have the paper's answer in all 16 six-state cases, and "
            f"each has it in at least {members.curves.min()}.\n"
            f"- **The contrast stays.** We took {beyond.member.nunique()} of them beyond mean "
            f"field. Each keeps {stops} six-state gains if blocked motors stop, and {burns} if "
            "they keep burning.\n"
            f"- **Of the differences in part 1, the first may be due to our rates:** for {ends} "
            "motors, that gain ends within 1 kT of the paper's 22. "
            f"{max(others) or 'No'} motor removes any of the next three. They may come from a "
            "constant that we did not vary, or from loose wording in the paper."
        )


def _row(case: Solved) -> tuple[str, ...]:
    low, high = paper.CELL
    fuels = [dmu for dmu in case.simulated if low <= dmu <= high] or list(case.simulated)
    simulated = [case.simulated[dmu][0] for dmu in fuels]
    return (
        DOES[case.curve.exclusion],
        *_setting(case),
        f"{case.beyond:.2f} ({case.mean_field:.2f})" + ": lost" * (not case.survives),
        span(case.gains[IN_A_CELL]),
        f"{span(simulated)} at {span(fuels, 0)} kT",
    )
