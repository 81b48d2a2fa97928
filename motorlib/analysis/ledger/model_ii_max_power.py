"""Section V: kinesin at maximum power, on the curves of figures 15 to 20."""

import numpy as np
import pandas as pd

from ... import Open, stall_force
from ...common.tables import span
from ..claims import (
    ABOUT,
    CLEARLY,
    ESSENTIALLY,
    LIMIT,
    RATES,
    above,
    at_most,
    below,
    lies_in,
    lowers,
    mostly,
    moves_to,
    near,
    window,
    worded,
)
from ..paper import CELL, gains
from .cases import CURVE, LARGE, ONE_CURVE, Cases, Claims, inside, over_its_mean, ratio, top_gain


def which_constants_matter(cases: Cases) -> Claims:
    """On each curve of figure 15, halve and double each other rate, and try the other θ."""
    usual = cases.figure_15

    def change(beta0: float = cases.beta0, **constants: float) -> pd.Series:
        """The largest relative change of the EMP on each curve."""
        motors = cases.six.with_parameters(**constants), cases.visscher, cases.seven
        varied = Cases(motors, cases.alpha, beta0).figure_15
        changed = usual.assign(change=abs(varied.efficiency / usual.efficiency - 1))
        return changed.groupby(CURVE).change.max()

    rates = {name: cases.six.parameters.get(name, 0) for name in RATES}  # a missing one is refused
    rates["beta0"] = cases.beta0
    tried = {name: (rate / 2, rate * 2) for name, rate in rates.items()} | {"theta": (0.3, 0.65)}
    changes = [np.maximum(*(change(**{name: v}) for v in pair)) for name, pair in tried.items()]
    curves = np.greater(changes, ABOUT).sum(axis=1)  # how many each constant changes
    found = f"{sum(curves > 0)} of the {len(tried)} others change the EMP by over {ABOUT:.0%}"
    found += f", on {span(curves[curves > 0], 0)} of the 16 curves" if curves.any() else ""
    yield "IIa.few-parameters", worded(found, at_most("", changes, ABOUT))


def the_path_of_the_maximum(cases: Cases) -> Claims:
    """Figure 16. The two thresholds are calibration; what happens between them is evidence."""
    figure_16 = "rule == 'mechanical' and entry == 'low' and phi == 0"
    coarse, fine = cases.figure_15a.query(figure_16), cases.figure_15a_finely.query(figure_16)
    to_ld, to_hd_ld = moves_to(cases.six, cases.track, "LD", "HD-LD")

    for phase, ours, printed in [("LD", to_ld, 15.7), ("HD-LD", to_hd_ld, 18.6)]:
        found = "no such move up to 60 kT" if np.isnan(ours) else f"at {ours:.2f} kT"
        yield f"IIa.to-{phase.lower()}", worded(found, near("", ours, printed, 0.1))

    before = coarse[coarse.dmu < to_ld]
    yield "IIa.mc", lies_in(before.phase, "MC"), near("η*/η0*", before.gain, 1, ESSENTIALLY)

    yield "IIa.ld-loses", below("η*/η0*", fine.query("phase == 'LD'").gain, 1)

    after = fine[fine.dmu.between(to_hd_ld + 0.1, to_hd_ld + 1)]  # the move is given to 0.1 kT
    yield "IIa.jump-gains", above("f*/f0*", after.relative_force, 1), above("η*/η0*", after.gain, 1)

    yield "IIa.to-hd-mc", lies_in(coarse.query("dmu >= 23").phase, "HD-MC")

    far = cases.survey(["first"], Open, [50, 100], **ONE_CURVE)
    share = far.force / stall_force(cases.six, dmu=far.dmu)
    fall = far.efficiency[1] / far.efficiency[0]  # one half, if it falls as 1/Δμ
    to_zero = at_most("EMP at 100 kT over that at 50", fall, 0.5 + LIMIT)
    yield "IIa.to-zero", near("f*/fs at 50 and 100 kT", share, 1, LIMIT), to_zero


def the_window(cases: Cases) -> Claims:
    """Figure 15, panel Ia. Where it opens is tied to the calibration; where it closes is not."""
    panel = cases.figure_15a_finely.query("rule == 'mechanical' and phi == 0")
    low, high = (panel[panel.entry == entry] for entry in ("low", "high"))
    opens, closes = np.transpose([window(c.dmu, c.gain, cases.threshold) for c in (low, high)])

    def at(dmu: float) -> str:
        return "no gain" if np.isnan(dmu) else "at least 40 kT" if dmu == 40 else f"{dmu:.1f} kT"

    found = " and ".join(dict.fromkeys(map(at, opens)))
    yield "IIa.window-start", worded(found, near("", opens, 18, 1))

    for entry, start, end in zip(["low", "high"], opens, closes, strict=True):
        found = at(end) if np.isnan(end) else f"{start:.1f} to {at(end)}"
        yield f"IIa.window-{entry}", worded(found, near("", end, 22, 1))

    yield "IIa.overlap", above("the last Δμ up to 40 kT with a gain", closes, CELL[0])

    yield "IIa.high-phase", lies_in(high.phase[gains(high.gain, cases.threshold)], "HD-MC")


def with_the_first_chi(cases: Cases) -> Claims:
    """Figure 15, row a. These ask only whether a curve gains somewhere, as the paper does."""
    top = top_gain(cases.figure_15a_finely)["first"]
    leaving = cases.figure_15a_finely.query("phi == 0.1")
    phase = leaving.query("entry == 'low'").set_index(["rule", "dmu"]).phase

    low, high = top["mechanical", "low", 0], top["mechanical", "high", 0]
    smaller = [high / low] if gains(low, cases.threshold) else []
    yield "IIa.high-smaller", below("largest gain at high α over that at low", smaller, 1)

    yield "IIa.strong-gain", cases.clear_gain("the largest gain", top["strong", :, 0])

    none = cases.no_gain("the largest gain", top["mechanical", "low", 0.1])
    yield "IIa.phi-kills", none, lies_in(phase["mechanical", 19], "LD")

    excess = (top["mechanical"] - 1).clip(lower=0)
    kept = excess[:, 0.1] / excess[:, 0]
    robust = [kept["high"] - kept["low"]] if smaller else []
    yield "IIa.phi-spares", above("share kept of the gain above 1, high α minus low", robust, 0)

    none = cases.no_gain("the largest gain", top["strong", "low", 0.1])
    before = cases.figure_15a_finely.query("rule == 'strong' and entry == 'low' and phi == 0")
    there = phase["strong"].loc[before.dmu[gains(before.gain, cases.threshold)]]
    in_ld = there.replace("HD-LD", "LD")  # at that jump, the maximum lies on the side of LD
    yield "IIa.strong-phi-kills", none, lies_in(in_ld, "LD")

    crowded = leaving.query("rule == 'strong' and entry == 'high'")
    at_the_edge = lies_in(crowded.phase[gains(crowded.gain, cases.threshold)], "HD-MC")
    still = cases.gains("the largest gain", crowded.gain.max())
    yield "IIa.strong-phi-spares", still, at_the_edge


def with_the_second_chi(cases: Cases) -> Claims:
    """Figure 15, row b. A gain cannot begin at full size, so its range and size are two parts."""
    row = cases.figure_15.query("motor == 'second'")
    exception = "phi == 0.1 and entry == 'low' and rule == 'mechanical'"

    for name, curves in [("twofold", "phi == 0"), ("twofold-phi", f"phi > 0 and ~({exception})")]:
        chosen = inside(row.query(curves), 18, 40)
        sizes = [mostly(near("", gain, 2, 2 * ABOUT)) for _, gain in chosen.groupby(CURVE).gain]
        early, late = chosen.query("dmu == 19").gain, chosen.query("dmu >= 21").gain
        found = f"{span(late)} from 21 kT up, and {span(early)} at 19 kT"
        yield f"IIa.{name}", worded(found, cases.gains("", chosen.gain), *sizes)

    yield "IIa.exception", cases.no_gain("the largest gain", row.query(exception).gain.max())

    spread = over_its_mean(row.query("phi == 0"), "efficiency", "entry", "rule")
    yield "IIa.universal", near("EMP over its mean", spread, 1, ESSENTIALLY)


def velocity_and_density(cases: Cases) -> Claims:
    """Figure 19 has the second χ. The paper calls v* and ρ* similar for the first, but not η*."""
    both = cases.figure_15
    second = both.query("motor == 'second'")

    yield "IIa.speed", at_most("v0*/v*", 1 / both.relative_speed, 10)

    slower = ratio(both, "velocity", rule=("strong", "mechanical"))
    yield "IIa.strong-slower", mostly(lowers("v*, strong over mechanical", slower))

    emp = lowers("EMP at φ = 0.1 over that at 0", ratio(second, "efficiency", phi=(0.1, 0)))
    speed = lowers("v* at φ = 0 over that at 0.1", ratio(both, "velocity", phi=(0, 0.1)))
    yield "IIa.trade-off", emp, speed

    yield "IIa.half", at_most("ρ*", both.query("rule == 'strong'").density, 0.5)

    full = both[both.dmu > LARGE].query("rule == 'mechanical' and entry == 'high'")
    level, with_first = (full.density[full.motor == name] for name in ("second", "first"))
    found = f"ρ* is {span(level)} above {LARGE} kT (with the first χ, {span(with_first)})"
    yield "IIa.dense", worded(found, near("", level, 0.85, 0.85 * ESSENTIALLY))

    denser = ratio(both.query("rule == 'mechanical'"), "density", entry=("high", "low"))
    largest = denser.groupby(["motor", "phi"]).max()
    yield "IIa.density-alpha", above("largest ρ* at high α over that at low", largest, 1 + ABOUT)


def seven_state_gain(cases: Cases) -> Claims:
    """Figure 18."""
    table = cases.figure_18
    gaining = table.query("phi == 0.1 and rule == 'strong'")
    region = inside(gaining, 5, 22)

    yield "IIb.no-gain", cases.no_gain("gain", table.query("phi == 0").gain)

    curves = table.query("phi == 0.1 and rule == 'mechanical'")
    yield "IIb.mechanical", cases.no_gain("gain", curves.gain)

    yield "IIb.strong-gain", cases.clear_gain_from(gaining, 5, 22)

    began = region.entry[gains(region.gain, cases.threshold)]  # only a gain that began can end
    later = gaining[gaining.entry.isin(began) & (gaining.dmu >= 23)].gain
    found = f"a gain of {span(later)} from 23 to 40 kT" if len(later) else "no gain that could end"
    yield "IIb.strong-gain-ends", worded(found, at_most("", later, max(cases.threshold, CLEARLY)))

    raised = ratio(region, "efficiency", entry=("high", "low"))
    yield "IIb.alpha-raises", above("EMP at high α over that at low", raised, 1)

    elsewhere = table.drop(gaining.query("5 <= dmu <= 22").index)
    raised = ratio(elsewhere, "efficiency", entry=("high", "low"))
    yield "IIb.alpha-lowers", mostly(lowers("EMP at high α over that at low", raised))


def seven_state_traffic(cases: Cases) -> Claims:
    """Figure 20."""
    table = cases.figure_18.query("phi == 0.1")

    blocked = table[(table.rule == "mechanical") & (table.dmu > LARGE)]
    fastest = blocked.groupby(CURVE).relative_speed.max()
    found = f"each curve's largest v*/v0* above {LARGE} kT: {span(fastest, 3)}"
    yield "IIb.faster", worded(found, above("", fastest, 1))

    yield "IIb.slower", below("v*/v0*", table.query("rule == 'strong'").relative_speed, 1)

    densities = cases.figure_14("strong").density / cases.figure_14("mechanical").density
    in_figure_14 = near("ρ, strong over mechanical", densities, 1, ESSENTIALLY)
    densities = ratio(table, "density", rule=("strong", "mechanical"))
    yield "IIb.same-density", in_figure_14, near("at maximum power", densities, 1, ESSENTIALLY)

    density = over_its_mean(table, "density", "dmu")
    yield "IIb.flat-density", near("ρ* over its mean", density, 1, CLEARLY - 1)

    yield "IIb.over-half", above("ρ*", table.density, 0.5)
