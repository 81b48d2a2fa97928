"""Section IV: kinesin at a given load, with six states and with seven."""

import numpy as np

from ... import Free, Langmuir, Ring, max_power, phase_boundaries, stall_force, steady_state
from ...model.state import State
from ...theory.kinetics import occupancy
from ..claims import above, below, equal, near
from .cases import DENSITIES, FUELS, LOAD_SHARES, Cases, steps_up
from .reading import ABOUT, CLEARLY, ESSENTIALLY, RECONSTRUCTED, SECOND_HAND, Claims, Identity, Says

FORCES = np.array([[0], [-3]])  # of figure 14
BINDING = np.geomspace(1e-3, 1e2, 41)  # α/β0, from an empty track to a full one


def six_states(cases: Cases) -> Claims:
    six, crowd = cases.six, Ring(density=DENSITIES)
    stall = stall_force(six, dmu=20)
    at = {"dmu": 20, "force": LOAD_SHARES * stall}
    ring, edges = steady_state(six, crowd, **at), phase_boundaries(six, **at)

    yield Says("IIa.loose", "On a ring, six states make less than one step per ATP", "v/(a r) < 1")
    yield below("steps per ATP", ring.velocity / six.step_size / ring.hydrolysis_rate, 1)

    yield Says("IIa.stall", "On a ring, six states stall at the same force as alone", "identical")
    yield equal("the stall force", stall_force(six, crowd, dmu=20), stall)

    yield Says("IIa.futile", "At stall, six-state kinesin still burns ATP", "r > 0")
    yield above("ATP a second", steady_state(six, crowd, dmu=20, force=stall).hydrolysis_rate, 0)

    claim = "Six states break the symmetry of the current, and with it that of the phase diagram"
    yield Says("IIa.asymmetry", claim, "the peak is not at ρ = 1/2; αc ≠ βc")
    yield above("ρ at the peak", edges.density, 0.5)
    yield above("αc/βc", edges.alpha_c / edges.beta_c, 1)

    yield Says("IIa.mc-grows", "The six-state MC phase grows with load", "αc and βc fall")
    falls = [steps_up(edges.alpha_c), steps_up(edges.beta_c)]
    yield below("each over that at the lighter load", falls, 1)

    claim = "Up to half the stall force, the six-state HD-LD line is strongly curved"
    yield Says("IIa.curved", claim, "highly non-linear")
    off_line = edges.beta / edges.beta_c[..., None] - edges.alpha / edges.alpha_c[..., None]
    bulge = np.abs(off_line).max(axis=-1)[LOAD_SHARES <= 0.5]
    yield above("its distance from a straight line, over βc", bulge, CLEARLY - 1)

    claim = "Strong exclusion slows six-state kinesin's steps and its use of ATP alike"
    yield Identity("IIa.strong", claim, "v = v0(1−ρ); r = r0(1−ρ)")
    alone = steady_state(six, Free(), **at)
    ring = steady_state(six, Ring(density=DENSITIES, exclusion="strong"), **at)
    yield equal("v", ring.velocity, alone.velocity * (1 - DENSITIES))
    yield equal("r", ring.hydrolysis_rate, alone.hydrolysis_rate * (1 - DENSITIES))

    claim = "Strong exclusion makes the six-state current and phase diagram symmetric again"
    yield Identity("IIa.strong-symmetry", claim, "the peak is at ρ = 1/2; αc = βc")
    edges = phase_boundaries(six, **at, exclusion="strong")
    yield equal("ρ at the peak", edges.density, 0.5)
    yield equal("αc", edges.alpha_c, edges.beta_c)


def figure_14(cases: Cases, rule: str) -> State:
    return steady_state(cases.seven, _bath(cases, rule), dmu=20, force=FORCES)


def _bath(cases: Cases, rule: str) -> Langmuir:
    return Langmuir(alpha=cases.beta0 * BINDING, beta0=cases.beta0, phi=0.1, exclusion=rule)


def seven_states(cases: Cases) -> Claims:
    seven, strong = cases.seven, figure_14(cases, "strong")
    alone = steady_state(seven, Free(), dmu=20, force=FORCES)

    claim = "Under strong exclusion the seven-state density has the Langmuir form"
    yield Identity("IIb.density", claim, "ρ = α/(α + β p7)")
    p7 = np.array([[occupancy(seven, seven.log_rates(20, force))[-1]] for force in FORCES.flat])
    leaving = p7 * np.exp(-0.1 * FORCES * seven.step_size / seven.kT)
    yield equal("ρ", strong.density, BINDING / (BINDING + leaving))

    claim = "Under strong exclusion the seven-state velocity falls linearly with density"
    yield Identity("IIb.linear", claim, "v = v0(1−ρ)")
    yield equal("v", strong.velocity, alone.velocity * (1 - strong.density))

    claim = "Under mechanical exclusion, seven states keep their speed up to a density of 0.9"
    yield Says("IIb.plateau", claim, "v essentially equal to v0")
    crowd = figure_14(cases, "mechanical")
    yield near("v/v0", (crowd.velocity / alone.velocity)[crowd.density <= 0.9], 1, ESSENTIALLY)

    claim = "Under mechanical exclusion the seven-state stall force depends on the density"
    yield Says("IIb.stall", claim, "varies", hindsight=True)
    stalls = -stall_force(seven, _bath(cases, "mechanical"), dmu=20)
    yield above("its range in %", 100 * np.ptp(stalls) / stalls.min(), 100 * ESSENTIALLY)

    claim = "Alone, six and seven states have a similar EMP from Δμ = 20 up"
    yield Says("IIb.like-six", claim, "similar")
    emps = [max_power(m, Free(), dmu=FUELS[FUELS >= 20]).efficiency for m in (seven, cases.six)]
    yield near("EMP of seven over that of six", emps[0] / emps[1], 1, ABOUT)


PARTS = [
    ("IV", SECOND_HAND, "six states at a given load", [six_states]),
    ("IV", RECONSTRUCTED, "seven states", [seven_states]),
]
