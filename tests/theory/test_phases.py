import numpy as np
import pytest

from motorlib import Free, Open, load_motor, phase_boundaries, steady_state, thresholds
from motorlib.theory.sweeps import best_curve, load_curve


@pytest.mark.parametrize(
    ("theta", "phi", "expected"),
    [
        (0.3, 0, [18.6247]),
        (0.3, 0.05, [18.7913, 21.2005]),
        (0.3, 0.1, [18.9580, 19.6680]),
        (0.65, 0, [18.6247]),
        (0.65, 0.05, [18.7016, 24.7762]),
        (0.65, 0.1, [18.7785, 21.4559]),
    ],
)
def test_model_i_thresholds(asep, theta, phi, expected):
    found = thresholds(asep.with_parameters(theta=theta), Open(phi=phi))
    assert [t.dmu for t in found] == pytest.approx(expected, abs=5.1e-5)
    assert [(t.below, t.above) for t in found] == [("MC", "HD-MC"), ("HD-MC", "HD-LD")][
        : len(found)
    ]


def test_model_i_boundaries(asep):
    edges = phase_boundaries(asep, dmu=20, force=-2)
    half = steady_state(asep, Free(), dmu=20, force=-2).hydrolysis_rate / 2
    assert (edges.alpha_c, edges.beta_c, edges.density) == pytest.approx((half, half, 0.5))
    np.testing.assert_allclose(edges.alpha, edges.beta, rtol=1e-9)


@pytest.mark.parametrize("name", ["kinesin6-carter-cross", "kinesin7-reconstructed"])
@pytest.mark.parametrize("force", [0, -3, -6.5])
def test_the_phase_changes_across_each_boundary(name, force):
    motor = load_motor(name)
    edges = phase_boundaries(motor, dmu=20, force=force, points=20)

    def phases(alpha, beta):
        return set(
            np.ravel(steady_state(motor, Open(alpha=alpha, beta0=beta), dmu=20, force=force).phase)
        )

    assert phases(edges.alpha[1:-1], edges.beta[1:-1] * 1.0001) == {"LD"}
    assert phases(edges.alpha[1:-1], edges.beta[1:-1] * 0.9999) == {"HD"}
    assert phases(edges.alpha_c * 1.0001, edges.beta_c * 1.0001) == {"MC"}
    assert phases(edges.alpha_c * 0.9999, edges.beta_c * 2) == {"LD"}
    assert phases(edges.alpha_c * 2, edges.beta_c * 0.9999) == {"HD"}


def test_no_boundaries_beyond_stall(kinesin):
    with pytest.raises(ValueError, match="force = -9"):
        phase_boundaries(kinesin, dmu=20, force=-9)


def test_curves_break_at_their_jumps(kinesin):
    force, state = load_curve(kinesin, Open(), 20, 100)
    assert np.isnan(state.velocity).sum() == 2
    assert np.nanmax(np.abs(np.diff(state.velocity))) < 5  # the jump itself is 22 nm/s
    assert (np.diff(force) > 0).all()
    dmu, state = best_curve(kinesin, Open(), np.linspace(1, 40, 100))
    assert dmu[np.isnan(state.force)] == pytest.approx([15.62, 18.74], abs=0.01)
