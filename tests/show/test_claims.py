import numpy as np
import pytest

from motorlib.show.claims import Ledger, above, at_most, equal, lies_in, near


@pytest.mark.parametrize(
    ("tests", "verdict"),
    [
        ([near("x", [1, 1.1], 1, 0.2), at_most("x", 1 + 1e-9, 1)], "reproduced"),
        ([near("x", [1, 2], 1, 0.2)], "partly"),
        ([equal("x", 1, 1), lies_in("LD", "HD")], "partly"),
        ([above("x", [2, 1 + 1e-9, 0], 1)], "not reproduced"),
        ([near("x", np.nan, 1, 1)], "not reproduced"),
        ([equal("x", [], 1)], "not reproduced"),
    ],
)
def test_verdicts(tests, verdict):
    ledger = Ledger()
    ledger.check("id", "claim", "paper", *tests)
    assert ledger["id"].verdict == verdict
