"""Section III: model I at maximum power, on the curves of figure 4."""

import numpy as np

from ... import Langmuir, Open
from ..claims import EXACT, above, below, equal, gains, lies_in, near
from .cases import FIGURE_4, ONE_CURVE, THETAS, Cases, over_its_mean, ratio, top_gain
from .reading import ABOUT, CLEARLY, ESSENTIALLY, LIMIT, PRINTED, Claims, Identity, Says

BINDING = "A one-state motor (model I) that binds and leaves all along the track"


def on_both_tracks(cases: Cases) -> Claims:
    yield Identity("I.efficiency", "Model I's efficiency is the load over stall", "η = f/fs")
    stall = -cases.figure_4b.dmu * cases.asep.kT / cases.asep.step_size
    yield equal("η", cases.figure_4b.efficiency, cases.figure_4b.force / stall)

    yield Says("I.half", "Near equilibrium, model I's EMP is one half on both tracks", "η* → 1/2")
    starved = [cases.survey(THETAS, on, [1e-3], **FIGURE_4).efficiency for on in (Langmuir, Open)]
    yield near("EMP", starved, 0.5, LIMIT)


def with_langmuir_kinetics(cases: Cases) -> Claims:
    thinned = cases.figure_4a.query("phi > 0")
    there = "With Langmuir kinetics, model I"

    # The paper asserts an ordering and no size, and one curve stays just under the threshold.
    claim = f"{BINDING} is more efficient in a crowd, if load makes it leave sooner"
    yield Says("I.lk-gain", claim, "on every curve", hindsight=True)
    yield above("the gain from 1 to 40 kT of fuel", thinned.gain, 1)

    claim = f"{BINDING} gains nothing, if load does not make it leave sooner"
    yield Says("I.lk-no-gain", claim, "the lone motor's efficiency")
    yield near("the gain", cases.figure_4a.query("phi == 0").gain, 1, EXACT)

    yield Says("I.lk-phi", f"{there} gains more at a larger φ", "increasing in φ")
    yield above("gain at φ = 0.1 over that at 0.05", ratio(thinned, "gain", phi=(0.1, 0.05)), 1)

    yield Says("I.lk-theta", f"{there} gains more at a smaller θ", "decreasing in θ")
    yield above("gain at θ = 0.3 over that at 0.65", ratio(thinned, "gain", motor=THETAS), 1)

    # The difference of the two EMPs does vanish, but only because both fall as 1/Δμ.
    claim = f"{BINDING} loses its gain when fuel is plentiful"
    yield Says("I.lk-limit", claim, "its efficiency tends to the lone motor's", hindsight=True)
    well_fed = cases.survey(THETAS, Langmuir, [50, 100], **FIGURE_4).query("phi > 0")
    yield near("the gain at 50 and at 100 kT of fuel", well_fed.gain, 1, LIMIT)

    claim = f"{there} is about three times slower at maximum power than alone"
    yield Says("I.factor-three", claim, "a factor of about 3 for most Δμ")
    slowdown = 1 / thinned.groupby(["motor", "phi"]).relative_speed.median()
    yield near("median v0*/v*", slowdown, 3, 3 * ABOUT)

    yield Says("I.flat-density", f"{there}'s ρ* hardly changes with Δμ", "essentially constant")
    yield near("ρ* over its mean", over_its_mean(thinned, "density", "dmu"), 1, ESSENTIALLY)

    claim = f"{there}'s ρ* depends little on θ and φ"
    yield Says("I.density-insensitive", claim, "rather insensitive")
    yield near("ρ* over its mean", over_its_mean(thinned, "density", "motor", "phi"), 1, ABOUT)

    claim = f"{there}'s v* hardly depends on θ and φ"
    yield Says("I.speed-insensitive", claim, "negligible dependence")
    speed = over_its_mean(thinned, "velocity", "motor", "phi")
    yield near("v* over its mean", speed, 1, ESSENTIALLY)


def in_three_regimes(cases: Cases) -> Claims:
    """The thresholds are found by where the peak lies, so these are identities."""
    regimes = ("dmu < c1", "c1 < dmu < c2", "c2 < dmu")
    first, second, third = map(cases.figure_4b.query, regimes)
    a, kT = cases.asep.step_size, cases.asep.kT

    yield Identity("I.regime-1", "Below Δμc1, model I peaks in MC, with no gain", "η* = η0*")
    yield lies_in(first.phase, "MC")
    yield equal("the EMP", first.gain, 1)

    yield Identity("I.regime-2", "From Δμc1 to Δμc2, model I peaks at the jam's edge", "HD-MC")
    yield lies_in(second.phase, "HD-MC")

    yield Identity("I.regime-3", "Above Δμc2, model I peaks where HD meets LD", "HD-LD")
    yield lies_in(third.phase, "HD-LD")

    yield Identity("I.speed-1", "Below Δμc1, model I has half speed", "v* = v0*/2; ρ* = 1/2")
    yield equal("v*", first.relative_speed, 0.5)
    yield equal("ρ*", first.density, 0.5)

    claim = "From Δμc1 to Δμc2, the exit sets model I's speed"
    yield Identity("I.speed-2", claim, "v* = aβ(f*); ρ* = 1/2")
    leaving = cases.beta0 * np.exp(-second.phi * second.force * a / kT)
    yield equal("v*", second.velocity, a * leaving)
    yield equal("ρ*", second.density, 0.5)

    claim = "Above Δμc2, model I's best force is fixed, so its EMP falls as 1/Δμ"
    yield Identity("I.fixed-force", claim, "f* = −ln(α/β0) kT/(φa)")
    yield equal("f*", third.force, -np.log(cases.alpha / cases.beta0) * kT / (third.phi * a))


def on_the_open_track(cases: Cases) -> Claims:
    late = cases.figure_4b.query("dmu >= 26")  # where each curve is in its last regime
    third = late.query("phi > 0")
    there = "On the open track above Δμc2"

    claim = "A one-state motor (model I) gains on an open track, once its fuel suffices for a jam"
    yield Says("I.open-gain", claim, "on every curve")
    yield gains("the largest gain of each curve", top_gain(cases.figure_4b.query("dmu > c1")))

    yield Says("I.to-one", "On the open track at φ = 0, model I's EMP tends to one", "η* → 1")
    yield near("EMP", cases.survey(THETAS, Open, [100], **ONE_CURVE).efficiency, 1, LIMIT)

    claim = "On the open track, a smaller φ makes model I more efficient and slower"
    yield Says("I.trade-off", claim, "EMP significantly up, v* notably down")
    emp, speed = (
        [ratio(late, name, phi=pair) for pair in [(0, 0.05), (0.05, 0.1)]]
        for name in ("efficiency", "velocity")
    )
    yield above("EMP over that at the next larger φ", emp, CLEARLY)
    yield below("the same for v*", speed, 1 / CLEARLY)

    claim = f"{there}, θ leaves model I's EMP alone, and a smaller θ gains less"
    yield Says("I.open-theta", claim, "EMP independent of θ; gain increasing in θ")
    yield equal("the EMP", ratio(third, "efficiency", motor=THETAS), 1)
    yield below("gain at θ = 0.3 over that at 0.65", ratio(third, "gain", motor=THETAS), 1)

    yield Says("I.speed-3", f"{there}, model I is faster at a smaller θ", "v* decreasing in θ")
    yield above("v* at θ = 0.3 over that at 0.65", ratio(third, "velocity", motor=THETAS), 1)

    yield Says("I.density-3", f"{there}, model I's ρ* is far below one half", "a drastic decrease")
    yield below("ρ*", third.density, 0.5 / 2)


CHECKS = [on_both_tracks, with_langmuir_kinetics, in_three_regimes, on_the_open_track]
PARTS = [("III", PRINTED, "model I", CHECKS)]
