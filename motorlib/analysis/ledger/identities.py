"""The statements that restate the equations which we solve. They check our code, not the paper."""

import numpy as np

from ... import Free, Langmuir, Open, Ring, phase_boundaries, stall_force, steady_state
from ...theory.kinetics import occupancy
from ..claims import above, below, equal, lies_in
from .cases import BINDING, DENSITIES, FORCES, LOAD_SHARES, Cases, Claims, steps_up


def at_three_loads(cases: Cases) -> Claims:
    asep, alpha, beta0 = cases.asep, cases.alpha, cases.beta0
    stall = stall_force(asep, dmu=20)
    at = {"dmu": 20, "force": LOAD_SHARES * stall}
    alone, ring = (steady_state(asep, on, **at) for on in (Free(), Ring(density=DENSITIES)))
    edges, hops = phase_boundaries(asep, **at), alone.velocity / asep.step_size

    yield "I.stall", equal("the stall force", stall, -20 * asep.kT / asep.step_size)

    mirrored = steady_state(asep, Ring(density=1 - DENSITIES), **at)
    yield "I.symmetry", equal("J", ring.current, mirrored.current)

    yield "I.linear", equal("v", ring.velocity, alone.velocity * (1 - DENSITIES))

    density = steady_state(asep, Langmuir(alpha=alpha, beta0=beta0), **at).density
    yield "I.langmuir", equal("ρ", density, alpha / (alpha + beta0))

    density = steady_state(asep, Langmuir(alpha=alpha, beta0=beta0, phi=0.1), **at).density
    yield "I.thinning", below("ρ over that at the lighter load", steps_up(density), 1)

    corner = equal("each critical rate", [edges.alpha_c, edges.beta_c], hops / 2)
    yield "I.boundaries", corner, equal("the HD-LD line", edges.alpha[..., 1:], edges.beta[..., 1:])

    yield "I.mc-grows", below("αc over that at the lighter load", steps_up(edges.alpha_c), 1)


def in_each_phase(cases: Cases) -> Claims:
    """Without load, over a grid of entry and exit rates."""
    entry, leaving = np.meshgrid(np.geomspace(0.1, 200, 15), np.geomspace(0.1, 200, 15))
    plane = steady_state(cases.asep, Open(alpha=entry, beta0=leaving), dmu=20, force=0)
    speed = plane.velocity / steady_state(cases.asep, Free(), dmu=20, force=0).velocity
    in_ld, in_mc, in_hd = (plane.phase == phase for phase in ("LD", "MC", "HD"))

    yield "I.slower", below("v/v0", speed, 1)

    fastest = above("v/v0 in LD", speed[in_ld], speed[in_mc].max())
    yield "I.ordering", fastest, below("in HD", speed[in_hd], speed[in_mc].min())

    yield "I.jam-speed", equal("v", plane.velocity[in_hd], cases.asep.step_size * leaving[in_hd])


def in_three_regimes(cases: Cases) -> Claims:
    """The thresholds are found by where the peak lies, so these too are identities."""
    table, a, kT = cases.figure_4b, cases.asep.step_size, cases.asep.kT
    regimes = ("dmu < c1", "c1 < dmu and not c2 < dmu", "c1 < c2 < dmu")
    first, second, third = map(table.query, regimes)

    yield "I.efficiency", equal("η", table.efficiency, -table.force * a / (table.dmu * kT))

    yield "I.regime-1", lies_in(first.phase, "MC"), equal("the EMP", first.gain, 1)
    yield "I.regime-2", lies_in(second.phase, "HD-MC")
    yield "I.regime-3", lies_in(third.phase, "HD-LD")

    yield "I.speed-1", equal("v*", first.relative_speed, 0.5), equal("ρ*", first.density, 0.5)

    leaving = cases.beta0 * np.exp(-second.phi * second.force * a / kT)
    yield "I.speed-2", equal("v*", second.velocity, a * leaving), equal("ρ*", second.density, 0.5)

    formula = -np.log(cases.alpha / cases.beta0) * kT / (third.phi * a)
    yield "I.fixed-force", equal("f*", third.force, formula)


def six_states(cases: Cases) -> Claims:
    six = cases.six
    at = {"dmu": 20, "force": LOAD_SHARES * stall_force(six, dmu=20)}

    alone = steady_state(six, Free(), **at)
    ring = steady_state(six, Ring(density=DENSITIES, exclusion="strong"), **at)
    fuel = equal("r", ring.hydrolysis_rate, alone.hydrolysis_rate * (1 - DENSITIES))
    yield "IIa.strong", equal("v", ring.velocity, alone.velocity * (1 - DENSITIES)), fuel

    edges = phase_boundaries(six, **at, exclusion="strong")
    peak = equal("ρ at the peak", edges.density, 0.5)
    yield "IIa.strong-symmetry", peak, equal("αc", edges.alpha_c, edges.beta_c)


def seven_states(cases: Cases) -> Claims:
    seven, strong = cases.seven, cases.figure_14("strong")
    alone = steady_state(seven, Free(), dmu=20, force=FORCES)

    k = seven.states.index(seven.entry)
    p7 = np.array([[occupancy(seven, seven.log_rates(20, force))[k]] for force in FORCES.flat])
    leaving = p7 * np.exp(-0.1 * FORCES * seven.step_size / seven.kT)
    yield "IIb.density", equal("ρ", strong.density, BINDING / (BINDING + leaving))

    yield "IIb.linear", equal("v", strong.velocity, alone.velocity * (1 - strong.density))
