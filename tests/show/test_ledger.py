"""What notebook 06 saved, held to what its prose says. test_bundle.py checks that it is fresh."""

import json
import re

import pandas as pd
import pytest
from conftest import ROOT


@pytest.fixture(scope="module")
def claims():
    return pd.read_csv(ROOT / "figures" / "claims.csv", index_col="id")


@pytest.fixture(scope="module")
def conclusions():
    return pd.read_csv(ROOT / "figures" / "conclusions.csv", index_col="id")


def numbers(text):
    return [float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)]


def test_restatements_of_the_solver_are_identities_and_hold(claims):
    identities = claims.query("kind == 'identity'")
    assert set(identities.index) >= {
        *("I.stall", "I.symmetry", "I.linear", "I.langmuir", "I.thinning", "I.slower"),
        *("I.jam-speed", "I.efficiency", "I.regime-1", "I.regime-2", "I.regime-3"),
        *("IIa.strong", "IIa.strong-symmetry", "IIb.density", "IIb.linear"),
    }
    assert set(identities.verdict) == {"reproduced"}


def test_what_follows_from_an_inferred_constant_is_not_evidence(claims):
    assert set(claims.index[claims.basis.str.contains("CALIBRATION")]) == {
        *("IIa.to-ld", "IIa.to-hd-ld", "IIa.window-start"),
        *("A.omega0-c", "A.omega0-v", "A.saturation", "D.gain"),
    }


def test_criteria_chosen_afterwards_say_so(claims, conclusions):
    marked = claims.index[claims.basis.str.contains("chosen with the results in view")]
    assert set(marked) >= {"IIa.dense", "I.lk-limit", "IIa.to-zero", *conclusions.index}


def test_every_row_names_its_motor(claims):
    named = claims.claim.str.contains("model I|[- ]state|kinesin|motors", case=False)
    assert list(claims.index[~named]) == []


def test_a_limit_that_is_never_approached_is_not_reproduced(claims):
    assert set(claims.verdict[["I.lk-limit", "IIa.to-zero"]]) == {"not reproduced"}


def test_none_of_the_five_ranges_and_sizes_holds_in_full(claims, conclusions):
    five = ["IIa.window-low", "IIa.window-high", "IIa.twofold", "IIa.twofold-phi"]
    assert "reproduced" not in set(claims.verdict[[*five, "IIb.strong-gain-ends"]])
    for theory in ("mean field", "pairs"):
        assert conclusions[theory]["VI.sizes"] == "not reproduced: 0 of 5 hold"


def test_the_conclusions_leave_out_no_curve_of_figures_4_15_and_18b(claims, conclusions):
    assert list(conclusions.index) == list(claims.query("kind == 'conclusion'").index)
    gains = conclusions.loc[["VI.model-i", "VI.six-states", "VI.six-states-strong", "VI.langmuir"]]
    for theory in ("mean field", "pairs"):
        assert sum(numbers(cell)[1] for cell in gains[theory]) == (12 + 16 + 4) * 6


@pytest.mark.parametrize(
    ("name", "mean_field", "pairs"),
    [
        ("VI.mechanism", "reproduced", "reproduced"),
        ("VI.model-i", "reproduced", "reproduced"),
        ("VI.six-states-strong", "partly", "partly"),
        ("VI.six-states", "not reproduced", "not reproduced"),
        ("VI.langmuir", "partly", "partly"),
        ("VI.plateau", "reproduced", "not reproduced"),
    ],
)
def test_the_verdicts_that_the_opening_prose_relies_on(conclusions, name, mean_field, pairs):
    cells = conclusions.loc[name, ["mean field", "pairs"]]
    assert [cell.partition(":")[0] for cell in cells] == [mean_field, pairs]


def test_the_simulations_that_the_opening_prose_relies_on(conclusions):
    passed, cases, *_ = numbers(conclusions.simulated["VI.mechanism"])
    assert passed == cases > 0
    row = conclusions.loc["VI.six-states", ["simulated", "pairs", "mean field"]]
    simulated, pairs, mean_field = (numbers(cell)[-1] for cell in row)
    assert 1 < simulated < pairs < 1.3 < mean_field


def test_the_notebook_opens_with_the_table_that_it_ends_with(conclusions):
    cells = json.loads((ROOT / "notebooks" / "06_discussion.ipynb").read_text(encoding="utf-8"))
    first = next(cell["outputs"][0] for cell in cells["cells"] if cell.get("outputs"))
    lines = "".join(first["data"]["text/plain"]).splitlines()
    assert [line.split(" | ") for line in lines[1:]] == conclusions.to_numpy().tolist()
