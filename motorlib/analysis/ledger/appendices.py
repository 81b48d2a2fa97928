"""Appendix A (the fit of model I), B (its thresholds) and D (seven states on the open track)."""

import numpy as np

from ... import Free, Open, steady_state
from .. import paper
from ..claims import equal, gains, near, worded
from .cases import Cases, moves_to
from .reading import ESSENTIALLY, PRINTED, RECONSTRUCTED, SECOND_HAND, Claims, Says


def appendix_a(cases: Cases) -> Claims:
    """The paper does not print the range of its fit; this one stops at Δμ = 20."""
    fuels, half_speed_at = np.arange(10, 40, 0.01), []
    sets = {"Carter–Cross": (cases.six, 1), "Visscher": (cases.visscher, 1.33)}
    for name, (motor, printed) in sets.items():
        claim = f"Model I's basic rate follows from a fit to kinesin's speed, with the {name} rates"
        says = f"{printed:.2f} × 10⁻⁷ a second"
        yield Says(f"A.omega0-{name[0].lower()}", claim, says, calibration="[ADP][Pi]")
        ours = paper.fit_omega0(motor) / 1e-7
        yield worded(f"{ours:.2f} × 10⁻⁷, fitted up to 20 kT", near("", ours, printed, 0.005))
        velocity = steady_state(motor, Free(), dmu=fuels, force=0).velocity
        half_speed_at.append(fuels[velocity > velocity.max() / 2].min())

    claim = "The unloaded six-state velocity begins to saturate near Δμ = 20"
    yield Says("A.saturation", claim, "Δμ ≳ 20", calibration="[ADP][Pi]")
    yield near("Δμ at half the top speed", half_speed_at, 20, 1)


def appendix_b(cases: Cases) -> Claims:
    """Our thresholds come from a search that knows no formula."""
    claim = "Model I's threshold Δμc1 depends on the rates only logarithmically"
    yield Says("B.logarithmic", claim, "weak, logarithmic")
    faster = cases.asep.with_parameters(omega0=10 * cases.asep.parameters["omega0"])
    (usual,), (lower,) = (moves_to(motor, cases.track, "HD-MC") for motor in (cases.asep, faster))
    shift = (usual - lower) / np.log(10)
    yield near("its shift for a tenfold ω0, over ln 10", shift, 1, ESSENTIALLY)

    yield Says("B.formula", "Model I's Δμc2 has a closed form", "the last equation of appendix B")
    curves = cases.figure_4b.query("phi > 0").drop_duplicates(["motor", "phi"])
    tracks = [Open(alpha=cases.alpha, beta0=cases.beta0, phi=phi) for phi in curves.phi]
    formula = map(paper.second_threshold, curves.motor.map(cases.motors), tracks)
    yield equal("Δμc2", curves.c2, list(formula))


def appendix_d(cases: Cases) -> Claims:
    """It holds only if motors leave from the seventh state alone, which is why we chose that."""
    claim = "Seven-state kinesin gains on the open track where six states do not (figure 22)"
    yield Says("D.gain", claim, "a significant gain from 19 to 23 kT", calibration="the exit rule")
    figure_22 = cases.survey(["seven"], Open, range(19, 24), [0.1], ["low"], ["mechanical"])
    yield gains("the gain there", figure_22.gain)


PARTS = [
    ("A", SECOND_HAND, "", [appendix_a]),
    ("B", PRINTED, "model I", [appendix_b]),
    ("D", RECONSTRUCTED, "", [appendix_d]),
]
