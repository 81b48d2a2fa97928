"""Section III: model I at maximum power, on the curves of figure 4."""

import numpy as np

from ... import Langmuir, Open
from ..claims import ABOUT, CLEARLY, ESSENTIALLY, EXACT, LIMIT, above, below, equal, lies_in, near
from .cases import FIGURE_4, ONE_CURVE, THETAS, Cases, Claims, over_its_mean, ratio, top_gain


def on_both_tracks(cases: Cases) -> Claims:
    opened = cases.figure_4b

    stall = -opened.dmu * cases.asep.kT / cases.asep.step_size
    yield "I.efficiency", equal("η", opened.efficiency, opened.force / stall)

    near_zero = [cases.survey(THETAS, on, [1e-3], **FIGURE_4).efficiency for on in (Langmuir, Open)]
    yield "I.half", near("EMP", near_zero, 0.5, LIMIT)


def with_langmuir_kinetics(cases: Cases) -> Claims:
    thinned = cases.figure_4a.query("phi > 0")

    # The paper asserts an ordering and no size, and one curve stays just under the threshold.
    yield "I.lk-gain", above("the gain for Δμ from 1 to 40 kT", thinned.gain, 1)

    yield "I.lk-no-gain", near("the gain", cases.figure_4a.query("phi == 0").gain, 1, EXACT)

    change = ratio(thinned, "gain", phi=(0.1, 0.05))
    yield "I.lk-phi", above("gain at φ = 0.1 over that at 0.05", change, 1)

    change = ratio(thinned, "gain", motor=THETAS)
    yield "I.lk-theta", above("gain at θ = 0.3 over that at 0.65", change, 1)

    # The difference of the two EMPs does vanish, but only because both fall as 1/Δμ.
    far = cases.survey(THETAS, Langmuir, [50, 100], **FIGURE_4).query("phi > 0")
    yield "I.lk-limit", near("the gain at Δμ = 50 and 100 kT", far.gain, 1, LIMIT)

    slowdown = 1 / thinned.groupby(["motor", "phi"]).relative_speed.median()
    yield "I.factor-three", near("median v0*/v*", slowdown, 3, 3 * ABOUT)

    density = over_its_mean(thinned, "density", "dmu")
    yield "I.flat-density", near("ρ* over its mean", density, 1, ESSENTIALLY)

    density = over_its_mean(thinned, "density", "motor", "phi")
    yield "I.density-insensitive", near("ρ* over its mean", density, 1, ABOUT)

    speed = over_its_mean(thinned, "velocity", "motor", "phi")
    yield "I.speed-insensitive", near("v* over its mean", speed, 1, ESSENTIALLY)


def in_three_regimes(cases: Cases) -> Claims:
    """The thresholds are found by where the peak lies, so these are identities."""
    regimes = ("dmu < c1", "c1 < dmu and not c2 < dmu", "c1 < c2 < dmu")
    first, second, third = map(cases.figure_4b.query, regimes)
    a, kT = cases.asep.step_size, cases.asep.kT

    yield "I.regime-1", lies_in(first.phase, "MC")
    yield "I.regime-1", equal("the EMP", first.gain, 1)

    yield "I.regime-2", lies_in(second.phase, "HD-MC")

    yield "I.regime-3", lies_in(third.phase, "HD-LD")

    yield "I.speed-1", equal("v*", first.relative_speed, 0.5)
    yield "I.speed-1", equal("ρ*", first.density, 0.5)

    leaving = cases.beta0 * np.exp(-second.phi * second.force * a / kT)
    yield "I.speed-2", equal("v*", second.velocity, a * leaving)
    yield "I.speed-2", equal("ρ*", second.density, 0.5)

    formula = -np.log(cases.alpha / cases.beta0) * kT / (third.phi * a)
    yield "I.fixed-force", equal("f*", third.force, formula)


def on_the_open_track(cases: Cases) -> Claims:
    late = cases.figure_4b.query("dmu >= 26")  # where each curve is in its last regime
    third = late.query("c2 < dmu")

    largest = top_gain(cases.figure_4b.query("dmu > c1"))
    yield "I.open-gain", cases.gains("each curve's largest gain", largest)

    far = cases.survey(THETAS, Open, [100], **ONE_CURVE)
    yield "I.to-one", near("EMP", far.efficiency, 1, LIMIT)

    emp, speed = (
        [ratio(late, name, phi=pair) for pair in [(0, 0.05), (0.05, 0.1)]]
        for name in ("efficiency", "velocity")
    )
    yield "I.trade-off", above("EMP over that at the next larger φ", emp, CLEARLY)
    yield "I.trade-off", below("the same for v*", speed, 1 / CLEARLY)

    yield "I.open-theta", equal("the EMP", ratio(third, "efficiency", motor=THETAS), 1)
    change = ratio(third, "gain", motor=THETAS)
    yield "I.open-theta", below("gain at θ = 0.3 over that at 0.65", change, 1)

    change = ratio(third, "velocity", motor=THETAS)
    yield "I.speed-3", above("v* at θ = 0.3 over that at 0.65", change, 1)

    yield "I.density-3", below("ρ*", third.density, 0.5 / 2)


CHECKS = [on_both_tracks, with_langmuir_kinetics, in_three_regimes, on_the_open_track]
