"""Section V: kinesin at maximum power, on the curves of figures 15 to 20."""

import numpy as np

from ... import Motor, Open, max_power, stall_force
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
    moves_to,
    near,
    window,
    worded,
)
from ..paper import CELL, gains
from .cases import CURVE, ONE_CURVE, Cases, Claims, over_its_mean, ratio, top_gain, trade_off


def which_constants_matter(cases: Cases) -> Claims:
    """Halve and double each other rate, and try the paper's other θ."""
    six, dmu = cases.six, np.arange(CELL[0], CELL[1] + 1)
    usual = max_power(six, cases.track, dmu=dmu).efficiency

    def change(motor: Motor, track: Open = cases.track) -> float:
        return np.abs(max_power(motor, track, dmu=dmu).efficiency / usual - 1).max()

    rates = {name: six.parameters.get(name, 0) for name in RATES}  # one that it lacks is refused
    changes = [
        max(change(six.with_parameters(**{name: factor * rate})) for factor in (0.5, 2))
        for name, rate in rates.items()
    ]
    changes.append(max(change(six.with_parameters(theta=theta)) for theta in (0.3, 0.65)))
    changes.append(change(six, Open(alpha=cases.alpha, beta0=cases.beta0 * np.array([[0.5], [2]]))))
    yield "IIa.few-parameters", at_most("relative change of the EMP, by constant", changes, ABOUT)


def the_path_of_the_maximum(cases: Cases) -> Claims:
    """Figure 16. The two thresholds are calibration; what happens between them is evidence."""
    figure_16 = "rule == 'mechanical' and entry == 'low' and phi == 0"
    coarse, fine = cases.figure_15a.query(figure_16), cases.figure_15a_finely.query(figure_16)
    to_ld, to_hd_ld = moves_to(cases.six, cases.track, "LD", "HD-LD")

    for phase, ours, printed in [("LD", to_ld, 15.7), ("HD-LD", to_hd_ld, 18.6)]:
        found = "no such move up to 60 kT" if np.isnan(ours) else f"at {ours:.2f} kT"
        yield f"IIa.to-{phase.lower()}", worded(found, near("", ours, printed, 0.1))

    yield "IIa.mc", lies_in(coarse[coarse.dmu < to_ld].phase, "MC")
    yield "IIa.mc", near("η*/η0*", coarse[coarse.dmu < to_ld].gain, 1, ESSENTIALLY)

    yield "IIa.ld-loses", below("η*/η0*", fine.query("phase == 'LD'").gain, 1)

    after = fine[(to_hd_ld < fine.dmu) & (fine.dmu < to_hd_ld + 1)]
    yield "IIa.jump-gains", above("f*/f0*", after.relative_force, 1)
    yield "IIa.jump-gains", above("η*/η0*", after.gain, 1)

    yield "IIa.to-hd-mc", lies_in(coarse.query("dmu >= 23").phase, "HD-MC")

    # The EMP of any motor whose speed saturates falls to zero, so only the force is a test.
    far = cases.survey(["first"], Open, [50, 100], **ONE_CURVE)
    share = far.force / stall_force(cases.six, dmu=far.dmu)
    yield "IIa.to-zero", near("f*/fs at Δμ = 50 and 100", share, 1, LIMIT)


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
    opened = cases.figure_15a.query("phi == 0.1")

    low, high = top["mechanical", "low", 0], top["mechanical", "high", 0]
    smaller = [high / low] if gains(low, cases.threshold) else []
    yield "IIa.high-smaller", below("largest gain at high α over that at low", smaller, 1)

    yield "IIa.strong-gain", cases.gains("the largest gain", top["strong", :, 0])

    yield "IIa.phi-kills", cases.no_gain("the largest gain", top["mechanical", "low", 0.1])
    at_19 = opened.query("rule == 'mechanical' and entry == 'low' and dmu == 19")
    yield "IIa.phi-kills", lies_in(at_19.phase, "LD")

    yield "IIa.phi-spares", cases.gains("the largest gain", top["mechanical", "high", 0.1])

    yield "IIa.strong-phi-kills", cases.no_gain("the largest gain", top["strong", "low", 0.1])

    yield "IIa.strong-phi-spares", cases.gains("the largest gain", top["strong", "high", 0.1])
    crowded = opened.query("rule == 'strong' and entry == 'high' and 20 <= dmu <= 25")
    yield "IIa.strong-phi-spares", lies_in(crowded.phase, "HD-MC")


def with_the_second_chi(cases: Cases) -> Claims:
    """Figure 15, row b."""
    row = cases.figure_15.query("motor == 'second' and dmu >= 18")
    exception = "phi == 0.1 and entry == 'low' and rule == 'mechanical'"

    for name, curves in [("twofold", "phi == 0"), ("twofold-phi", f"phi > 0 and ~({exception})")]:
        chosen = row.query(curves)
        early, late = chosen.query("dmu == 18").gain, chosen.query("dmu >= 21").gain
        found = f"{span(late)} from 21 kT up, and {span(early)} at 18 kT"
        yield f"IIa.{name}", worded(found, near("", chosen.gain, 2, 2 * ABOUT))

    yield "IIa.exception", cases.no_gain("the largest gain", row.query(exception).gain.max())

    spread = over_its_mean(row.query("phi == 0"), "efficiency", "entry", "rule")
    yield "IIa.universal", near("EMP over its mean", spread, 1, ESSENTIALLY)


def velocity_and_density(cases: Cases) -> Claims:
    """Figure 19 has the second χ. The paper calls the first similar, so trends get both."""
    both = cases.figure_15.query("dmu >= 18")
    mechanical = both.query("rule == 'mechanical'")

    yield "IIa.speed", at_most("v0*/v*", 1 / both.relative_speed, 10)

    slower = ratio(both, "velocity", rule=("strong", "mechanical"))
    yield "IIa.strong-slower", lowers("v*, strong over mechanical", slower)

    yield "IIa.trade-off", *trade_off(both)

    yield "IIa.half", at_most("ρ*", cases.figure_15.query("rule == 'strong'").density, 0.5)

    full = mechanical.query("motor == 'second' and entry == 'high'")
    found = f"ρ* from 18 to 40 kT: {span(full.density)}"
    yield "IIa.dense", worded(found, near("", full.groupby(CURVE).density.max(), 0.85, 0.01))

    denser = ratio(mechanical, "density", entry=("high", "low"))
    yield "IIa.density-alpha", above("ρ* at high α over that at low", denser, CLEARLY)


def seven_state_gain(cases: Cases) -> Claims:
    """Figure 18."""
    table, gaining = cases.figure_18, "phi == 0.1 and rule == 'strong'"
    region = table.query(f"{gaining} and 5 <= dmu <= 22")

    yield "IIb.no-gain", cases.no_gain("gain", table.query("phi == 0").gain)

    curves = table.query("phi == 0.1 and rule == 'mechanical'")
    yield "IIb.mechanical", cases.no_gain("gain", curves.gain)

    yield "IIb.strong-gain", cases.gains("the gain there", region.gain)

    began = region.entry[gains(region.gain, cases.threshold)]  # only a gain that began can end
    later = table[table.entry.isin(began)].query(f"{gaining} and dmu > 23")
    yield "IIb.strong-gain-ends", cases.no_gain("the gain from 24 to 40 kT", later.gain)

    raised = ratio(region, "efficiency", entry=("high", "low"))
    yield "IIb.alpha-raises", above("EMP at high α over that at low", raised, 1)

    raised = ratio(table.query(f"not ({gaining})"), "efficiency", entry=("high", "low"))
    yield "IIb.alpha-lowers", lowers("EMP at high α over that at low", raised)


def seven_state_traffic(cases: Cases) -> Claims:
    """Figure 20."""
    table = cases.figure_18.query("phi == 0.1")

    fastest = table.query("rule == 'mechanical' and dmu >= 20").relative_speed.max()
    yield "IIb.faster", above("largest v*/v0*", fastest, 1)

    yield "IIb.slower", below("v*/v0*", table.query("rule == 'strong'").relative_speed, 1)

    in_figure_14 = cases.figure_14("strong").density / cases.figure_14("mechanical").density
    yield "IIb.same-density", near("ρ, strong over mechanical", in_figure_14, 1, ESSENTIALLY)
    at_the_peak = ratio(table, "density", rule=("strong", "mechanical"))
    yield "IIb.same-density", near("at maximum power", at_the_peak, 1, ESSENTIALLY)

    density = over_its_mean(table, "density", "dmu")
    yield "IIb.flat-density", near("ρ* over its mean", density, 1, CLEARLY - 1)

    yield "IIb.over-half", above("ρ*", table.density, 0.5)


CHECKS = [which_constants_matter, the_path_of_the_maximum, the_window, with_the_first_chi]
CHECKS += [with_the_second_chi, velocity_and_density, seven_state_gain, seven_state_traffic]
