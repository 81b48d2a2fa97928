"""Section V: kinesin at maximum power, on the curves of figures 15 to 20."""

import numpy as np
import pandas as pd

from ... import Motor, Open, max_power, stall_force
from ..claims import Test, above, at_most, below, gains, lies_in, near, no_gain, worded
from ..paper import CELL, THRESHOLD
from .cases import CURVE, ONE_CURVE, Cases, moves_to, over_its_mean, ratio, top_gain
from .model_ii import figure_14
from .reading import ABOUT, CLEARLY, ESSENTIALLY, LIMIT, RECONSTRUCTED, SECOND_HAND, Claims, Says

FIGURE_16 = "motor == 'first' and rule == 'mechanical' and entry == 'low' and phi == 0"
BLOCKED = "a neighbour blocks only the step"
STAYING, LEAVING = "load does not speed up leaving", "load speeds up leaving"
PLACES = {
    "LD": "in light traffic",
    "MC": "at maximal current",
    "HD": "in a jam",
    "HD-LD": "where the jam gives way to light traffic",
    "HD-MC": "where the jam gives way to maximal current",
}


def peaks(table: pd.DataFrame, phase: str) -> Test:
    places = " or ".join(PLACES.get(found, "nowhere") for found in table.phase.unique())
    return worded(f"the power peaks {places or 'nowhere'}", lies_in(table.phase, phase))


def which_constants_matter(cases: Cases) -> Claims:
    """Halve and double each other rate, and try the other θ."""
    six, fuels = cases.six, np.arange(CELL[0], CELL[1] + 1)
    usual = max_power(six, cases.track, dmu=fuels).efficiency

    def change(motor: Motor, track: Open = cases.track) -> float:
        return np.abs(max_power(motor, track, dmu=fuels).efficiency / usual - 1).max()

    claim = "On the open track, only α, φ, χ1 and χ2 matter to the six-state EMP"
    yield Says("IIa.few-parameters", claim, "insensitive to the rest")
    rates = ["step_forward", "step_back", "adp_off", "hydrolysis", "pi_on", "atp_on", "atp_off"]
    changes = [
        max(change(six.with_parameters(**{name: by * six.parameters[name]})) for by in (0.5, 2))
        for name in rates
    ]
    changes.append(change(six.with_parameters(theta=0.3)))
    changes.append(change(six, Open(alpha=cases.alpha, beta0=cases.beta0 * np.array([[0.5], [2]]))))
    yield at_most("relative change of the EMP, by constant", changes, ABOUT)


def the_path_of_the_peak(cases: Cases) -> Claims:
    """Figure 16. The two thresholds are calibration; what happens between them is evidence."""
    coarse, fine = cases.figure_15.query(FIGURE_16), cases.figure_15a.query(FIGURE_16)
    to_ld, to_hd_ld = moves_to(cases.six, cases.track, "LD", "HD-LD")
    there = "In figure 16, six-state kinesin"

    for phase, ours, printed in [("LD", to_ld, 15.7), ("HD-LD", to_hd_ld, 18.6)]:
        claim = f"As fuel rises in figure 16, kinesin's power begins to peak {PLACES[phase]}"
        yield Says(f"IIa.to-{phase.lower()}", claim, f"at {printed} kT", calibration="[ADP][Pi]")
        yield worded(f"at {ours:.2f} kT", near("", ours, printed, 0.1))

    claim = f"{there} with little fuel peaks in MC, and the crowd changes nothing"
    yield Says("IIa.mc", claim, "MC; η* essentially equal to η0*")
    yield lies_in(coarse[coarse.dmu < to_ld].phase, "MC")
    yield near("η*/η0*", coarse[coarse.dmu < to_ld].gain, 1, ESSENTIALLY)

    yield Says("IIa.ld-loses", f"{there} loses in a crowd while it peaks in LD", "η* < η0*")
    yield below("η*/η0*", fine[(to_ld < fine.dmu) & (fine.dmu < to_hd_ld)].gain, 1)

    claim = f"{there} has a higher best load and EMP than alone, for 1 kT after the move to HD-LD"
    yield Says("IIa.jump-gains", claim, "|f*| > |f0*|; η* > η0*", hindsight=True)
    after = fine[(to_hd_ld < fine.dmu) & (fine.dmu < to_hd_ld + 1)]
    yield above("f*/f0*", after.relative_force, 1)
    yield above("η*/η0*", after.gain, 1)

    claim = "Above 22 kT of fuel in figure 16, the peak of kinesin's power moves once more"
    yield Says("IIa.to-hd-mc", claim, f"the power peaks {PLACES['HD-MC']}")
    yield peaks(coarse.query("dmu >= 23"), "HD-MC")

    # The EMP of any motor whose speed saturates falls to zero, so only the force is a test.
    claim = f"{there}'s best force approaches stall at large Δμ"
    yield Says("IIa.to-zero", claim, "f* → fs", hindsight=True)
    well_fed = cases.survey(["first"], Open, [50, 100], **ONE_CURVE)
    share = well_fed.force / stall_force(cases.six, dmu=well_fed.dmu)
    yield near("f*/fs at Δμ = 50 and 100", share, 1, LIMIT)


def the_window(cases: Cases) -> Claims:
    """Figure 15, panel Ia. Where it opens is tied to the calibration; where it closes is not."""
    panel = cases.figure_15a.query("rule == 'mechanical' and phi == 0")
    window = panel[panel.gain > THRESHOLD]
    ends = window.groupby("entry").dmu.agg(["min", "max"]).reindex(["low", "high"])
    setting = f"(first load factors; {BLOCKED}; {STAYING})"

    def at(dmu: float) -> str:
        return "no gain" if np.isnan(dmu) else f"{dmu:.1f} kT"

    claim = f"Kinesin's gain begins at about the same fuel at both entry rates {setting}"
    yield Says("IIa.window-start", claim, "18 kT", calibration="[ADP][Pi]")
    yield worded(" and ".join(map(at, ends["min"])), near("", ends["min"], 18, 1))

    for entry, (opens, closes) in ends.iterrows():
        claim = f"At the {entry} entry rate, kinesin gains over a range of fuel {setting}"
        yield Says(f"IIa.window-{entry}", claim, "18 to 22 kT")
        found = at(closes) if np.isnan(closes) else f"{opens:.1f} to {at(closes)}"
        yield worded(found, near("", closes, 22, 1))

    claim = f"Kinesin's gain reaches the fuel of a living cell at both entry rates {setting}"
    yield Says("IIa.overlap", claim, f"beyond {CELL[0]} kT")
    yield above("it ends at", ends["max"], CELL[0])

    claim = f"At the high entry rate, kinesin gains at another edge of the jam {setting}"
    yield Says("IIa.high-phase", claim, f"the power peaks {PLACES['HD-MC']}")
    yield peaks(window.query("entry == 'high'"), "HD-MC")


def with_the_first_chi(cases: Cases) -> Claims:
    """Figure 15, row a. These ask only whether a curve gains somewhere, as the paper does."""
    top = top_gain(pd.concat([cases.figure_15, cases.figure_15a]))["first"]
    opened = cases.figure_15.query("motor == 'first' and phi == 0.1")
    there = "With the first χ, six states"

    claim = f"{there} gain less at high α than at low, at φ = 0 under mechanical exclusion"
    yield Says("IIa.high-smaller", claim, "smaller")
    smaller = top["mechanical", "high", 0] / top["mechanical", "low", 0]
    yield below("largest gain at high α over that at low", smaller, 1)

    claim = f"{there} gain at both entry rates, at φ = 0 under strong exclusion"
    yield Says("IIa.strong-gain", claim, "pronounced")
    yield gains("the largest gain", top["strong", :, 0])

    setting = f"(first load factors; {BLOCKED}; {LEAVING})"
    claim = f"At the low entry rate, kinesin gains nothing {setting}"
    yield Says("IIa.phi-kills", claim, f"no gain; the power peaks {PLACES['LD']} at 19 kT")
    yield no_gain("the largest gain", top["mechanical", "low", 0.1])
    yield peaks(opened.query("rule == 'mechanical' and entry == 'low' and dmu == 19"), "LD")

    claim = f"{there} keep some gain at φ = 0.1 and high α, under mechanical exclusion"
    yield Says("IIa.phi-spares", claim, "more robust")
    yield gains("the largest gain", top["mechanical", "high", 0.1])

    claim = f"{there} gain nothing at φ = 0.1 and low α, under strong exclusion"
    yield Says("IIa.strong-phi-kills", claim, "no gain")
    yield no_gain("the largest gain", top["strong", "low", 0.1])

    claim = f"{there} still gain at φ = 0.1 and high α, under strong exclusion"
    yield Says("IIa.strong-phi-spares", claim, "robust; HD-MC")
    yield gains("the largest gain", top["strong", "high", 0.1])
    crowded = opened.query("rule == 'strong' and entry == 'high' and 20 <= dmu <= 25")
    yield lies_in(crowded.phase, "HD-MC")


def with_the_second_chi(cases: Cases) -> Claims:
    """Figure 15, row b."""
    row = cases.figure_15.query("motor == 'second' and dmu >= 18")
    exception = "phi == 0.1 and entry == 'low' and rule == 'mechanical'"

    for name, leaving, curves in [
        ("twofold", STAYING, "phi == 0"),
        ("twofold-phi", f"{LEAVING}; three curves of four", f"phi > 0 and not ({exception})"),
    ]:
        claim = f"A crowd doubles kinesin's efficiency (second load factors; {leaving})"
        yield Says(f"IIa.{name}", claim, "a gain of about 2, from 18 to 40 kT")
        own = row.query(curves)
        early, late = own.query("dmu == 18").gain, own.query("dmu >= 21").gain
        found = f"{late.min():.2f} to {late.max():.2f} from 21 kT up, and "
        found += f"{early.min():.2f} to {early.max():.2f} at 18 kT"
        yield worded(found, near("", own.gain, 2, 2 * ABOUT))

    setting = f"(second load factors; {BLOCKED}; {LEAVING})"
    claim = f"At the low entry rate, kinesin gains nothing {setting}"
    yield Says("IIa.exception", claim, "no gain")
    yield no_gain("the largest gain", row.query(exception).gain.max())

    claim = "With the second χ and φ = 0, the six-state EMP is the same for either α and rule"
    yield Says("IIa.universal", claim, "essentially independent")
    spread = over_its_mean(row.query("phi == 0"), "efficiency", "entry", "rule")
    yield near("EMP over its mean", spread, 1, ESSENTIALLY)


def velocity_and_density(cases: Cases) -> Claims:
    """Figure 19 has the second χ. The paper calls the first similar, so trends get both."""
    both = cases.figure_15.query("dmu >= 18")
    mechanical = both.query("rule == 'mechanical'")

    claim = "On the open track, six states are at most ten times slower at maximum power than alone"
    yield Says("IIa.speed", claim, "one order of magnitude")
    yield at_most("v0*/v*", 1 / both.relative_speed, 10)

    claim = "On the open track, strong exclusion makes six states slower at maximum power"
    yield Says("IIa.strong-slower", claim, "generally lower")
    slower = ratio(both, "velocity", rule=("strong", "mechanical"))
    yield at_most("v*, strong over mechanical", slower, 1)

    claim = "With either χ, a larger φ makes six states less efficient and faster"
    yield Says("IIa.trade-off", claim, "EMP down, v* up", hindsight=True)
    yield from trade_off(both)

    claim = "On the open track under strong exclusion, the six-state ρ* never exceeds one half"
    yield Says("IIa.half", claim, "ρ* ≤ 0.5")
    yield at_most("ρ*", cases.figure_15.query("rule == 'strong'").density, 0.5)

    setting = f"(second load factors; {BLOCKED}; high entry rate)"
    claim = f"At maximum power, kinesin fills most of the track {setting}"
    yield Says("IIa.dense", claim, "the density reaches about 0.85", hindsight=True)
    full = mechanical.query("motor == 'second' and entry == 'high'")
    least, most = full.density.min(), full.density.max()
    found = f"it reaches {most:.2f}; its least value from 18 to 40 kT is {least:.2f}"
    yield worded(found, near("", full.groupby(CURVE).density.max(), 0.85, 0.01))

    claim = "On the open track under mechanical exclusion, the six-state ρ* depends on α"
    yield Says("IIa.density-alpha", claim, "sensitive")
    denser = ratio(mechanical, "density", entry=("high", "low"))
    yield above("ρ* at high α over that at low", denser, CLEARLY)


def trade_off(table: pd.DataFrame) -> Claims:
    yield at_most("EMP at φ = 0.1 over that at 0", ratio(table, "efficiency", phi=(0.1, 0)), 1)
    yield at_most("v* at φ = 0 over that at 0.1", ratio(table, "velocity", phi=(0, 0.1)), 1)


def seven_state_gain(cases: Cases) -> Claims:
    """Figure 18."""
    table, gaining = cases.figure_18, "phi == 0.1 and rule == 'strong'"
    region = table.query(f"{gaining} and 5 <= dmu <= 22")
    there = "With Langmuir kinetics"

    claim = f"{there} and φ = 0, seven states gain nothing under either rule"
    yield Says("IIb.no-gain", claim, "smaller or approximately equal")
    yield no_gain("gain", table.query("phi == 0").gain)

    claim = f"{there}, φ = 0.1 and mechanical exclusion, seven states gain nothing"
    yield Says("IIb.mechanical", claim, "no gain")
    yield no_gain("gain", table.query("phi == 0.1 and rule == 'mechanical'").gain)

    setting = f"(binding all along the track; a neighbour stops the chemistry; {LEAVING})"
    claim = f"Seven-state kinesin gains {setting}"
    yield Says("IIb.strong-gain", claim, "a considerable gain from 5 to 22 kT")
    yield gains("the gain there", region.gain)

    claim = f"With more fuel, the gain of seven-state kinesin ends {setting}"
    yield Says("IIb.strong-gain-ends", claim, "its range ends at 22 kT")
    yield no_gain("the gain from 24 to 40 kT", table.query(f"{gaining} and dmu > 23").gain)

    claim = f"{there}, φ = 0.1 and strong exclusion, a larger α raises the seven-state EMP"
    yield Says("IIb.alpha-raises", claim, "increasing in α from Δμ = 5 to 22")
    raised = ratio(region, "efficiency", entry=("high", "low"))
    yield above("EMP at high α over that at low", raised, 1)

    claim = f"{there}, and φ = 0 or mechanical exclusion, a larger α lowers the seven-state EMP"
    yield Says("IIb.alpha-lowers", claim, "generally decreasing in α")
    raised = ratio(table.query(f"not ({gaining})"), "efficiency", entry=("high", "low"))
    yield at_most("EMP at high α over that at low", raised, 1)


def seven_state_traffic(cases: Cases) -> Claims:
    """Figure 20."""
    table, there = cases.figure_18.query("phi == 0.1"), "With Langmuir kinetics"

    claim = f"{there}, mechanical exclusion and much fuel, seven states can be faster than alone"
    yield Says("IIb.faster", claim, "v* can exceed v0*")
    fastest = table.query("rule == 'mechanical' and dmu >= 20").relative_speed.max()
    yield above("largest v*/v0*", fastest, 1)

    claim = f"{there} and strong exclusion, seven states are slower than alone"
    yield Says("IIb.slower", claim, "v* < v0*")
    yield below("v*/v0*", table.query("rule == 'strong'").relative_speed, 1)

    claim = f"{there}, both rules give seven states the same density"
    yield Says("IIb.same-density", claim, "essentially the same")
    in_figure_14 = figure_14(cases, "strong").density / figure_14(cases, "mechanical").density
    yield near("ρ, strong over mechanical", in_figure_14, 1, ESSENTIALLY)
    at_the_peak = ratio(table, "density", rule=("strong", "mechanical"))
    yield near("at maximum power", at_the_peak, 1, ESSENTIALLY)

    claim = f"{there}, the seven-state ρ* changes little with Δμ"
    yield Says("IIb.flat-density", claim, "no significant change")
    yield near("ρ* over its mean", over_its_mean(table, "density", "dmu"), 1, CLEARLY - 1)

    yield Says("IIb.over-half", f"{there}, the seven-state ρ* stays above one half", "ρ* > 0.5")
    yield above("ρ*", table.density, 0.5)


SIX_STATES = [which_constants_matter, the_path_of_the_peak, the_window, with_the_first_chi]
SIX_STATES += [with_the_second_chi, velocity_and_density]
PARTS = [
    ("V", SECOND_HAND, "six states at maximum power", SIX_STATES),
    ("V", RECONSTRUCTED, "seven states", [seven_state_gain, seven_state_traffic]),
]
