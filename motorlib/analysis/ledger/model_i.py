"""Section II: model I at a given load. Its formulas are the theory, so most are identities."""

import numpy as np

from ... import Free, Langmuir, Open, Ring, phase_boundaries, stall_force, steady_state
from ..claims import ESSENTIALLY, above, below, equal
from .cases import DENSITIES, LOAD_SHARES, Cases, Claims, steps_up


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

    yield "I.boundaries", equal("each critical rate", [edges.alpha_c, edges.beta_c], hops / 2)
    yield "I.boundaries", equal("the HD-LD line", edges.alpha[..., 1:], edges.beta[..., 1:])

    yield "I.mc-grows", below("αc over that at the lighter load", steps_up(edges.alpha_c), 1)

    density = steady_state(asep, cases.track, **at).density
    contrast = density.max() / density.min()
    yield "I.density-varies", above("highest ρ over lowest", contrast, 1 + ESSENTIALLY)


def in_each_phase(cases: Cases) -> Claims:
    """Without load, over a grid of entry and exit rates."""
    entry, leaving = np.meshgrid(np.geomspace(0.1, 200, 15), np.geomspace(0.1, 200, 15))
    plane = steady_state(cases.asep, Open(alpha=entry, beta0=leaving), dmu=20, force=0)
    speed = plane.velocity / steady_state(cases.asep, Free(), dmu=20, force=0).velocity
    in_ld, in_mc, in_hd = (plane.phase == phase for phase in ("LD", "MC", "HD"))

    yield "I.slower", below("v/v0", speed, 1)

    yield "I.ordering", above("v/v0 in LD", speed[in_ld], speed[in_mc].max())
    yield "I.ordering", below("in HD", speed[in_hd], speed[in_mc].min())

    yield "I.jam-speed", equal("v", plane.velocity[in_hd], cases.asep.step_size * leaving[in_hd])
