"""Section VI: the conclusions, each on the curves for which the paper asserts it."""

import pandas as pd

from ... import Free, steady_state
from ..claims import ESSENTIALLY, above, counted, lowers, near, worded
from ..paper import CELL, RULES
from .cases import Cases, Claims, ratio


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

    second = table.query("motor == 'second'")
    emp = lowers("EMP at φ = 0.1 over that at 0", ratio(second, "efficiency", phi=(0.1, 0)))
    speed = lowers("v* at φ = 0 over that at 0.1", ratio(second, "velocity", phi=(0, 0.1)))
    yield "VI.trade-off", emp, speed


def seven_states(cases: Cases) -> Claims:
    alone = steady_state(cases.seven, Free(), dmu=20, force=0)

    simple = above("model I's EMP over that alone", cases.figure_4a.query("phi > 0").gain, 1)
    gain, none = cases.curve_by_curve(cases.figure_18, 18, *RULES)
    yield "VI.langmuir", simple, gain, none

    crowd = cases.figure_14("mechanical")
    unloaded = crowd.velocity[(crowd.force == 0) & (crowd.density <= 0.9)]
    yield "VI.plateau", near("speed over that alone", unloaded / alone.velocity, 1, ESSENTIALLY)


def sizes(cases: Cases) -> Claims:
    ids = "IIa.window-low IIa.window-high IIb.strong-gain-ends IIa.twofold IIa.twofold-phi"
    verdicts = [cases.judged[name].verdict for name in ids.split()]
    held = [verdict == "reproduced" for verdict in verdicts if verdict != "untested"]
    tested = worded(f"in full: {sum(held)} out of {len(verdicts)}", counted("", held))
    if "untested" in verdicts:
        yield "VI.sizes", tested, worded(f"untested: {verdicts.count('untested')}", counted("", []))
    else:
        yield "VI.sizes", tested
