"""Appendix A (the fit of model I), B (its thresholds) and D (seven states on the open track)."""

import numpy as np

from ... import Free, Open, steady_state
from ..claims import ESSENTIALLY, equal, moves_to, near, worded
from ..paper import fit_omega0, second_threshold
from .cases import Cases, Claims


def fit_of_model_i(cases: Cases) -> Claims:
    """The paper does not say where its fit stops. We stop where one value is met, and test both."""
    motors, printed = (cases.six, cases.visscher), [1, 1.33]
    ends = np.linspace(19, 21, 101)  # within 1 kT of saturation
    fits = np.array([[fit_omega0(motor, dmu_max=end) / 1e-7 for motor in motors] for end in ends])

    for name, best in zip(["c", "v"], np.abs(fits - printed).argmin(axis=0), strict=True):
        main, visscher = fits[best]
        found = f"{main:.2f} and {visscher:.2f} × 10⁻⁷/s, if both fits stop at {ends[best]:.2f} kT"
        yield f"A.omega0-{name}", worded(found, near("", fits[best] - printed, 0, 0.01))

    dmu = np.arange(10, 40, 0.01)
    speeds = [steady_state(motor, Free(), dmu=dmu, force=0).velocity for motor in motors]
    half_speed_at = [dmu[np.argmax(speed > speed.max() / 2)] for speed in speeds]
    yield "A.saturation", near("Δμ at half the top speed", half_speed_at, 20, 1)


def thresholds_of_model_i(cases: Cases) -> Claims:
    """Our thresholds come from a search that knows no formula."""
    faster = cases.asep.with_parameters(omega0=10 * cases.asep.parameters["omega0"])
    slower_exit = Open(alpha=cases.alpha, beta0=cases.beta0 / 10)

    usual = cases.figure_4b.query("motor == 'θ = 0.3' and phi == 0").c1.iloc[0]
    lower = moves_to(faster, cases.track, "HD-MC") + moves_to(cases.asep, slower_exit, "HD-MC")
    shift = np.subtract(usual, lower) / np.log(10)
    shift = shift[~np.isnan(shift)]  # no case, if there is no such threshold
    yield "B.logarithmic", near("shift for a tenfold ω0 or β0, over ln 10", shift, 1, ESSENTIALLY)

    curves = cases.figure_4b.query("phi > 0 and c1 < c2").drop_duplicates(["motor", "phi"])
    tracks = [Open(alpha=cases.alpha, beta0=cases.beta0, phi=phi) for phi in curves.phi]
    formula = map(second_threshold, map(cases.motor, curves.motor), tracks)
    yield "B.formula", equal("Δμc2", curves.c2, list(formula))


def figure_22(cases: Cases) -> Claims:
    """Our preset gains only if it leaves from the seventh state alone, so we chose that rule."""
    table = cases.survey(["seven"], Open, range(19, 24), [0.1], ["low"], ["mechanical"])
    yield "D.gain", cases.clear_gain_from(table, 19, 23)
