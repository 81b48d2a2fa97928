import csv

import numpy as np
import pandas as pd
import pytest

from motorlib.analysis.claims import above, at_most, differs, equal, lies_in, lowers, mostly, near
from motorlib.compat.claims import Ledger


@pytest.mark.parametrize(
    ("tests", "verdict"),
    [
        ([near("x", [1, 1.1], 1, 0.2), at_most("x", 1 + 1e-9, 1)], "reproduced"),
        ([near("x", [1, 2], 1, 0.2)], "partly"),
        ([equal("x", 1, 1), lies_in("LD", "HD")], "partly"),
        ([above("x", [2, 1 + 1e-9, 0], 1)], "not reproduced"),
        ([near("x", np.nan, 1, 1)], "not reproduced"),
        ([above("x", np.inf, 1)], "not reproduced"),
        ([equal("x", [1, np.inf], 1)], "partly"),
        ([equal("x", [], 1)], "untested"),
        ([equal("x", [], 1), equal("y", 1, 1)], "untested"),
        ([equal("x", [], 1), equal("y", 2, 1)], "not reproduced"),
        ([lowers("x", [0.5, 0.9, 1])], "reproduced"),
        ([lowers("x", [0.5, 1, 1])], "not reproduced"),
        ([mostly(above("x", [2, 2, 2, 0], 1))], "reproduced"),
        ([mostly(above("x", [2, 2, 0], 1))], "partly"),
        ([mostly(above("x", [], 1))], "untested"),
        ([differs("x", [0.999, 1.001, 1 + 1e-9], 1)], "partly"),
        ([equal("x", pd.Series([1, 2], index=[7, 3]), [1, 2])], "reproduced"),
    ],
)
def test_verdicts(tests, verdict):
    ledger = Ledger()
    ledger.check("id", "claim", "paper", *tests)
    assert ledger["id"].verdict == verdict
    assert "inf" not in ledger["id"].computed and "nan" not in ledger["id"].computed


def test_with_min_an_easy_part_cannot_lift_one_that_fails():
    ledger = Ledger(combine=min)
    ledger.check("id", "claim", "paper", equal("x", 1, 1), near("y", 2, 1, 0.1))
    assert ledger["id"].verdict == "not reproduced"


@pytest.fixture
def ledger():
    ledger = Ledger()
    holds, fails = equal("x", 1, 1), equal("x", 2, 1)
    ledger.begin("II", "printed", "model I")
    ledger.check("holds", "claim", "paper", holds)
    ledger.check("fails", "claim", "paper", fails, hindsight=True)
    ledger.check("identity", "claim", "paper", holds, kind="identity")
    ledger.check("conclusion", "claim", "paper", holds, kind="conclusion")
    ledger.begin("A", "inferred")
    ledger.check("calibration", "claim", "paper", holds, calibration="ADP", hindsight=True)
    ledger.check("both", "claim", "paper", holds, calibration="ADP", kind="identity")
    return ledger


def test_only_results_are_counted_and_calibration_apart(ledger):
    assert ledger.tally().rows == [
        ["model I (printed)", "1", "0", "1", "0", "2"],
        ["all the evidence", "1", "0", "1", "0", "2"],
        ["calibration, not evidence", "1", "0", "0", "0", "1"],
    ]


def test_the_file_has_the_released_columns_and_then_the_kind(ledger, tmp_path):
    ledger.save(tmp_path)
    with (tmp_path / "claims.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    assert header == ["id", "section", "claim", "paper", "computed", "verdict", "basis", "kind"]
    assert [row[-1] for row in rows[:4]] == ["result", "result", "identity", "conclusion"]
    assert rows[1][-2] == "printed; criterion chosen after seeing the results"


def test_an_unknown_kind_is_refused():
    with pytest.raises(ValueError, match="identity"):
        Ledger().check("id", "claim", "paper", equal("x", 1, 1), kind="identiy")
