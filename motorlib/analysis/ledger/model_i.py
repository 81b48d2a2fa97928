"""Section II: model I at a given load. Its formulas are the theory, so most are identities."""

import numpy as np

from ... import Free, Langmuir, Open, Ring, phase_boundaries, stall_force, steady_state
from ..claims import above, below, equal
from .cases import DENSITIES, LOAD_SHARES, Cases, steps_up
from .reading import ESSENTIALLY, PRINTED, Claims, Identity, Says


def at_three_loads(cases: Cases) -> Claims:
    asep, alpha, beta0 = cases.asep, cases.alpha, cases.beta0
    stall = stall_force(asep, dmu=20)
    at = {"dmu": 20, "force": LOAD_SHARES * stall}
    alone, ring = (steady_state(asep, on, **at) for on in (Free(), Ring(density=DENSITIES)))

    yield Identity("I.stall", "Model I stalls where a step's work equals the fuel", "f = −Δμ/a")
    yield equal("the stall force", stall, -20 * asep.kT / asep.step_size)

    yield Identity("I.symmetry", "On a ring, model I's current is symmetric", "J(ρ) = J(1−ρ)")
    yield equal("J", ring.current, steady_state(asep, Ring(density=1 - DENSITIES), **at).current)

    yield Identity("I.linear", "On a ring, model I slows linearly with density", "v = v0(1−ρ)")
    yield equal("v", ring.velocity, alone.velocity * (1 - DENSITIES))

    claim = "With Langmuir kinetics, binding and leaving set model I's density"
    yield Identity("I.langmuir", claim, "ρ = α/(α+β)")
    density = steady_state(asep, Langmuir(alpha=alpha, beta0=beta0), **at).density
    yield equal("ρ", density, alpha / (alpha + beta0))

    claim = "With Langmuir kinetics and φ > 0, load lowers model I's density"
    yield Identity("I.thinning", claim, "decreasing")
    density = steady_state(asep, Langmuir(alpha=alpha, beta0=beta0, phi=0.1), **at).density
    yield below("ρ over that at the lighter load", steps_up(density), 1)

    claim = "Model I's phase diagram is symmetric in entry and exit"
    yield Identity("I.boundaries", claim, "αc = βc = (p−q)/2; HD meets LD at α = β")
    edges, hops = phase_boundaries(asep, **at), alone.velocity / asep.step_size
    yield equal("each critical rate", [edges.alpha_c, edges.beta_c], hops / 2)
    yield equal("the HD-LD line", edges.alpha[..., 1:], edges.beta[..., 1:])

    yield Identity("I.mc-grows", "Model I's MC phase grows with load", "αc falls")
    yield below("αc over that at the lighter load", steps_up(edges.alpha_c), 1)

    claim = "On the open track, load changes model I's density even at φ = 0"
    yield Says("I.density-varies", claim, "varies", hindsight=True)
    density = steady_state(asep, cases.track, **at).density
    yield above("highest ρ over lowest", density.max() / density.min(), 1 + ESSENTIALLY)


def in_each_phase(cases: Cases) -> Claims:
    """Without load, over a grid of entry and exit rates."""
    entry, leaving = np.meshgrid(np.geomspace(0.1, 200, 15), np.geomspace(0.1, 200, 15))
    plane = steady_state(cases.asep, Open(alpha=entry, beta0=leaving), dmu=20, force=0)
    speed = plane.velocity / steady_state(cases.asep, Free(), dmu=20, force=0).velocity
    in_ld, in_mc, in_hd = (plane.phase == phase for phase in ("LD", "MC", "HD"))

    yield Identity("I.slower", "On the open track, model I is slower than alone", "v < v0")
    yield below("v/v0", speed, 1)

    yield Identity("I.ordering", "Model I is fastest in LD and slowest in HD", "LD > MC > HD")
    yield above("v/v0 in LD", speed[in_ld], speed[in_mc].max())
    yield below("in HD", speed[in_hd], speed[in_mc].min())

    yield Identity("I.jam-speed", "In HD, the exit alone sets model I's velocity", "v = aβ")
    yield equal("v", plane.velocity[in_hd], cases.asep.step_size * leaving[in_hd])


PARTS = [("II", PRINTED, "model I", [at_three_loads, in_each_phase])]
