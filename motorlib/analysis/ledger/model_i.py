"""Sections II and III: model I, mostly on the curves of figure 4."""

from ... import Langmuir, Open, stall_force, steady_state
from ..claims import (
    ABOUT,
    CLEARLY,
    ESSENTIALLY,
    EXACT,
    LIMIT,
    above,
    below,
    differs,
    equal,
    mostly,
    near,
)
from .cases import FIGURE_4, LOAD_SHARES, ONE_CURVE, THETAS, Cases, Claims, over_its_mean, ratio


def at_three_loads(cases: Cases) -> Claims:
    forces = LOAD_SHARES * stall_force(cases.asep, dmu=20)
    density = steady_state(cases.asep, cases.track, dmu=20, force=forces).density
    yield "I.density-varies", differs("highest ρ over lowest", density.max() / density.min(), 1)


def near_equilibrium(cases: Cases) -> Claims:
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

    # The sentence is about the two EMPs. Both fall as 1/Δμ, and their ratio stays above 1.
    far = cases.survey(THETAS, Langmuir, [100], **FIGURE_4).query("phi > 0")
    excess = far.efficiency - far.efficiency / far.gain
    yield "I.lk-limit", near("η* − η0* at 100 kT", excess, 0, LIMIT)

    yield "I.factor-three", mostly(near("v0*/v*", 1 / thinned.relative_speed, 3, 3 * ABOUT))

    density = over_its_mean(thinned, "density", "dmu")
    yield "I.flat-density", near("ρ* over its mean", density, 1, ESSENTIALLY)

    density = over_its_mean(thinned, "density", "motor", "phi")
    yield "I.density-insensitive", near("ρ* over its mean", density, 1, ABOUT)

    speed = over_its_mean(thinned, "velocity", "motor", "phi")
    yield "I.speed-insensitive", near("v* over its mean", speed, 1, ESSENTIALLY)


def on_the_open_track(cases: Cases) -> Claims:
    table = cases.figure_4b
    third = table.query("c2 < dmu")

    jammed = table.query("dmu > c1").gain
    yield "I.open-gain", above("the gain above Δμc1", jammed, 1)

    far = cases.survey(THETAS, Open, [100], **ONE_CURVE)
    yield "I.to-one", near("EMP", far.efficiency, 1, LIMIT)

    last = table[table.dmu > table[["c1", "c2"]].max(axis=None)]  # past every threshold
    pairs = [(0, 0.05), (0.05, 0.1)]
    emp = [ratio(last, "efficiency", phi=pair) for pair in pairs]
    speed = [ratio(last, "velocity", phi=pair) for pair in pairs]
    raised = above("EMP over that at the next larger φ", emp, CLEARLY)
    yield "I.trade-off", raised, below("the same for v*", speed, 1 / CLEARLY)

    same = equal("the EMP", ratio(third, "efficiency", motor=THETAS), 1)
    change = ratio(third, "gain", motor=THETAS)
    yield "I.open-theta", same, below("gain at θ = 0.3 over that at 0.65", change, 1)

    change = ratio(third, "velocity", motor=THETAS)
    yield "I.speed-3", above("v* at θ = 0.3 over that at 0.65", change, 1)

    yield "I.density-3", below("ρ* from 1 kT on", table.query("c2 + 1 < dmu").density, 0.5 / 2)
