"""Section IV: kinesin at a given load, with six states and with seven."""

import numpy as np

from ... import Free, Ring, max_power, phase_boundaries, stall_force, steady_state
from ..claims import ABOUT, CLEARLY, ESSENTIALLY, EXACT, above, below, differs, equal, mostly, near
from .cases import DENSITIES, DMUS, FORCES, LOAD_SHARES, Cases, Claims, steps_up


def six_states(cases: Cases) -> Claims:
    six, crowd = cases.six, Ring(density=DENSITIES)
    stall = stall_force(six, dmu=20)
    at = {"dmu": 20, "force": LOAD_SHARES * stall}
    ring, edges = steady_state(six, crowd, **at), phase_boundaries(six, **at)

    steps = ring.velocity / six.step_size
    yield "IIa.loose", mostly(below("steps per ATP", steps / ring.hydrolysis_rate, 1))

    yield "IIa.stall", equal("the stall force", stall_force(six, crowd, dmu=20), stall)

    stalled = steady_state(six, crowd, dmu=20, force=stall)
    yield "IIa.futile", above("r in 1/s", stalled.hydrolysis_rate, EXACT)

    peak = differs("ρ at the peak", edges.density, 0.5)
    yield "IIa.asymmetry", peak, mostly(differs("αc/βc", edges.alpha_c / edges.beta_c, 1))

    falls = [steps_up(edges.alpha_c), steps_up(edges.beta_c)]
    yield "IIa.mc-grows", below("each over that at the lighter load", falls, 1)

    off_line = edges.beta / edges.beta_c[..., None] - edges.alpha / edges.alpha_c[..., None]
    bulge = np.abs(off_line).max(axis=-1)[LOAD_SHARES <= 0.5]
    yield "IIa.curved", above("its distance from a straight line, over βc", bulge, CLEARLY - 1)


def seven_states(cases: Cases) -> Claims:
    seven, crowd = cases.seven, cases.figure_14("mechanical")

    speed = crowd.velocity / steady_state(seven, Free(), dmu=20, force=FORCES).velocity
    yield "IIb.plateau", near("v/v0", speed[crowd.density <= 0.9], 1, ESSENTIALLY)

    stalls = -stall_force(seven, cases.bath("mechanical"), dmu=20)
    percent = 100 * np.ptp(stalls) / stalls.min()
    yield "IIb.stall", above("its range in %", percent, 100 * EXACT)

    emps = [max_power(m, Free(), dmu=DMUS[DMUS >= 21]).efficiency for m in (seven, cases.six)]
    yield "IIb.like-six", near("EMP of seven over that of six", emps[0] / emps[1], 1, ABOUT)
