"""Section VI: the conclusions, each on the curves for which the paper asserts it."""

from functools import partial

import pandas as pd

from ... import Free, steady_state
from .. import paper
from ..claims import Test, above, gains, near, no_gain
from .cases import Cases, top_gain
from .model_ii import figure_14
from .model_ii_max_power import seven_state_gain, the_window, trade_off, with_the_second_chi
from .reading import ESSENTIALLY, PRINTED, RECONSTRUCTED, SECOND_HAND, Claims, Says, with_tests

Concludes = partial(Says, kind="conclusion", hindsight=True)
IN_A_CELL = "{} <= dmu <= {}".format(*paper.CELL)
SIZES = ["IIa.window-low", "IIa.window-high", "IIa.twofold", "IIa.twofold-phi"]
SIZES += ["IIb.strong-gain-ends"]


def curve_by_curve(table: pd.DataFrame, figure: int, *rules: str) -> Claims:
    """A gain on the curves where the paper's text has one, and none on the others."""
    top = top_gain(table)
    found: dict[str, list[float]] = {"gain": [], "none": []}
    for curve in paper.curves():
        if curve.figure == figure and curve.exclusion in rules:
            motor = "seven" if figure == 18 else curve.chi
            entry = "low" if curve.alpha == 5 else "high"
            found[curve.paper].append(top[motor, curve.exclusion, entry, curve.phi])
    yield gains(
        f"largest gain on the paper's {len(found['gain'])} curves with a gain", found["gain"]
    )
    yield no_gain(f"on its {len(found['none'])} without", found["none"])


def model_i(cases: Cases) -> Claims:
    claim = "A one-state motor gains in a crowd, on an open track"
    yield Concludes("VI.model-i", claim, "a gain in a living cell")
    yield gains("gain from 20 to 25 kT", cases.figure_4b.query(IN_A_CELL).gain)


def six_states(cases: Cases) -> Claims:
    figure_15 = pd.concat([cases.figure_15, cases.figure_15a])
    for name, rule, neighbour in [
        ("six-states", "mechanical", "blocks only its step"),
        ("six-states-strong", "strong", "also stops its chemistry"),
    ]:
        claim = f"Kinesin gains on an open track, if a neighbour {neighbour}"
        yield Concludes(f"VI.{name}", claim, "on most curves of figure 15")
        yield from curve_by_curve(figure_15, 15, rule)

    claim = "A jam at the exit pushes kinesin's best load towards stall"
    yield Concludes("VI.mechanism", claim, "a larger load than alone")
    jammed = cases.figure_15.query(f"phi == 0 and {IN_A_CELL}")  # load cannot open the exit
    yield above("load over that alone, from 20 to 25 kT at φ = 0", jammed.relative_force, 1)

    claim = "If load makes kinesin leave sooner, it gets faster but less efficient"
    yield Concludes("VI.trade-off", claim, "shown for the second χ, in figure 19")
    yield from trade_off(cases.figure_15.query("motor == 'second' and dmu >= 18"))


def with_seven_states(cases: Cases) -> Claims:
    claim = "Motors also gain when they bind and leave all along the track"
    yield Concludes("VI.langmuir", claim, "model I if φ > 0; two curves of figure 18")
    yield above("model I's EMP over that alone", cases.figure_4a.query("phi > 0").gain, 1)
    yield from curve_by_curve(cases.figure_18, 18, *paper.RULES)

    claim = "Kinesin keeps its speed in a crowd, if a neighbour blocks only its step"
    yield Concludes("VI.plateau", claim, "without load, up to a density of 0.9")
    crowd = figure_14(cases, "mechanical")
    alone = steady_state(cases.seven, Free(), dmu=20, force=0)
    unloaded = crowd.velocity[(crowd.force == 0) & (crowd.density <= 0.9)]
    yield near("speed over that alone", unloaded / alone.velocity, 1, ESSENTIALLY)

    claim = "Kinesin's gain has the ranges and sizes that the paper gives"
    yield Concludes("VI.sizes", claim, "three ranges that end at 22 kT; twofold at either φ")
    claims = with_tests([the_window, with_the_second_chi, seven_state_gain], cases)
    held = [says.id for says, tests in claims if says.id in SIZES and tests[0].share == 1]
    yield Test(f"{len(held)} of these {len(SIZES)} hold in full", len(held) / len(SIZES))


PARTS = [
    ("VI", PRINTED, "", [model_i]),
    ("VI", SECOND_HAND, "", [six_states]),
    ("VI", RECONSTRUCTED, "", [with_seven_states]),
]
