"""More maxima against the 120-digit solver, at the two ends of the range of Δμ."""

import pytest
import test_precision
from test_precision import SEVEN, SIX

from motorlib import Open


@pytest.mark.parametrize(
    "case", [(SIX, Open(), 0.5, "MC"), (SEVEN, Open(phi=0.1), 60, "HD-LD")], ids=str
)
def test_maximum_power(case):
    test_precision.test_maximum_power(*case)
