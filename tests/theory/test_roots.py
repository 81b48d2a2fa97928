import numpy as np
import pytest

from motorlib.theory.roots import bracketed_root, positive_roots


@pytest.mark.parametrize("degree", [1, 2, 3, 4, 6])
def test_finds_every_positive_root_across_decades(degree):
    random = np.random.default_rng(degree)
    sizes = 10 ** (np.cumsum(random.uniform(0.1, 8, (200, degree)), axis=1) - 2 * degree)
    roots = sizes * random.choice([-1, 1], sizes.shape)
    coefficients = np.array([np.poly(own)[::-1] for own in roots]).T
    expected = np.sort(np.where(roots > 0, roots, np.nan), axis=1).T
    np.testing.assert_allclose(positive_roots(coefficients), expected, rtol=1e-10)


def test_a_jump_counts_as_a_root():
    where, ones = np.array([0.1, 0.7]), np.ones(2)
    found = bracketed_root(
        lambda x, i: np.where(x < where[i], 1.0, -3.0), 0 * ones, ones, ones, -3 * ones, 1e-12
    )
    assert found == pytest.approx(where, abs=1e-11)
