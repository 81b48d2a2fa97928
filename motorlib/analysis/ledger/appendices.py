"""Appendix A (the fit of model I), B (its thresholds) and D (seven states on the open track)."""

import numpy as np

from ... import Free, Open, steady_state
from .. import paper
from ..claims import ESSENTIALLY, equal, moves_to, near, worded
from .cases import Cases, Claims


def fit_of_model_i(cases: Cases) -> Claims:
    """The paper does not print the range of its fit; ours stops at Δμ = 20."""
    motors = cases.six, cases.visscher

    for name, motor, printed in zip(["A.omega0-c", "A.omega0-v"], motors, [1, 1.33], strict=True):
        ours = paper.fit_omega0(motor) / 1e-7
        yield name, worded(f"{ours:.2f} × 10⁻⁷/s, up to 20 kT", near("", ours, printed, 0.005))

    dmu = np.arange(10, 40, 0.01)
    speeds = [steady_state(motor, Free(), dmu=dmu, force=0).velocity for motor in motors]
    half_speed_at = [dmu[np.argmax(speed > speed.max() / 2)] for speed in speeds]
    yield "A.saturation", near("Δμ at half the top speed", half_speed_at, 20, 1)


def thresholds_of_model_i(cases: Cases) -> Claims:
    """Our thresholds come from a search that knows no formula."""
    faster = cases.asep.with_parameters(omega0=10 * cases.asep.parameters["omega0"])

    usual, lower = (moves_to(motor, cases.track, "HD-MC") for motor in (cases.asep, faster))
    shift = np.subtract(usual, lower) / np.log(10)
    shift = shift[~np.isnan(shift)]  # no case, if there is no such threshold
    yield "B.logarithmic", near("its shift for a tenfold ω0, over ln 10", shift, 1, ESSENTIALLY)

    curves = cases.figure_4b.query("phi > 0 and c1 < c2").drop_duplicates(["motor", "phi"])
    tracks = [Open(alpha=cases.alpha, beta0=cases.beta0, phi=phi) for phi in curves.phi]
    formula = map(paper.second_threshold, map(cases.motor, curves.motor), tracks)
    yield "B.formula", equal("Δμc2", curves.c2, list(formula))


def figure_22(cases: Cases) -> Claims:
    """It holds only if motors leave from the seventh state alone, which is why we chose that."""
    table = cases.survey(["seven"], Open, range(19, 24), [0.1], ["low"], ["mechanical"])
    yield "D.gain", cases.gains("the gain there", table.gain)
