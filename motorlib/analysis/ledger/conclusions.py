"""Section VI: the conclusions, each on the curves for which the paper asserts it."""

import pandas as pd

from ... import Free, steady_state
from ..claims import ESSENTIALLY, above, counted, near, worded
from ..paper import CELL, RULES
from .cases import Cases, Claims, trade_off


def model_i(cases: Cases) -> Claims:
    in_a_cell = cases.figure_4b[cases.figure_4b.dmu.between(*CELL)]
    yield "VI.model-i", cases.gains("gain from 20 to 25 kT", in_a_cell.gain)


def six_states(cases: Cases) -> Claims:
    table = cases.figure_15

    for name, rule in [("six-states", "mechanical"), ("six-states-strong", "strong")]:
        curves = pd.concat([table, cases.figure_15a_finely])
        yield f"VI.{name}", *cases.curve_by_curve(curves, 15, rule)

    jammed = table[table.dmu.between(*CELL) & table.phase.str.startswith("HD") & (table.phi == 0)]
    yield "VI.mechanism", above("f*/f0* from 20 to 25 kT at φ = 0", jammed.relative_force, 1)

    yield "VI.trade-off", *trade_off(table.query("motor == 'second' and dmu >= 18"))


def seven_states(cases: Cases) -> Claims:
    alone = steady_state(cases.seven, Free(), dmu=20, force=0)

    thinned = cases.figure_4a.query("phi > 0")
    yield "VI.langmuir", above("model I's EMP over that alone", thinned.gain, 1)
    yield "VI.langmuir", *cases.curve_by_curve(cases.figure_18, 18, *RULES)

    crowd = cases.figure_14("mechanical")
    unloaded = crowd.velocity[(crowd.force == 0) & (crowd.density <= 0.9)]
    yield "VI.plateau", near("speed over that alone", unloaded / alone.velocity, 1, ESSENTIALLY)


def sizes(cases: Cases) -> Claims:
    ids = "IIa.window-low IIa.window-high IIb.strong-gain-ends IIa.twofold IIa.twofold-phi"
    verdicts = [cases.judged[name].verdict for name in ids.split()]
    held = [verdict == "reproduced" for verdict in verdicts if verdict != "untested"]
    yield "VI.sizes", worded(f"{sum(held)} out of {len(held)} hold in full", counted("", held))
    if "untested" in verdicts:
        yield "VI.sizes", worded(f"{verdicts.count('untested')} untested", counted("", []))
