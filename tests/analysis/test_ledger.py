"""The verdicts of the table of claims, with the default constants and with others."""

import ast
import builtins
import inspect
import re

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from conftest import stored_motor

import motorlib
from motorlib import load_motor
from motorlib.analysis import ledger
from motorlib.analysis.ledger import checks
from motorlib.show import DATA

SECTIONS = ["II", "III", "IV", "V", "VI", "A", "B", "D"]


@pytest.fixture(scope="module")
def judged():
    return ledger.check_paper()


@pytest.fixture(scope="module")
def claims(judged):
    return frame(judged)


def frame(judged):
    claims = pd.DataFrame(judged.claims.values()).set_index("id")
    assert not claims.computed.str.contains(r"\b(?:inf|nan)\b").any()
    return claims


def test_every_statement_is_tested(judged, claims):
    statements = pd.read_csv(inspect.getfile(checks).replace("checks.py", "statements.csv"))
    assert list(claims.index) == list(statements.id)
    assert "untested" not in set(claims.verdict)
    assert list(judged.counts()["six states at maximum power"].values()) == [12, 7, 7, 0]
    assert list(judged.counts()["all the evidence"].values()) == [42, 12, 11, 0]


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


def test_criteria_chosen_afterwards_say_so(claims):
    marked = claims.index[claims.basis.str.contains("chosen after seeing the results")]
    conclusions = claims.query("kind == 'conclusion'").index
    assert set(marked) >= {"IIa.dense", "I.lk-gain", "I.lk-limit", "IIa.to-zero", *conclusions}


def test_every_row_names_its_motor(claims):
    named = claims.claim.str.contains("model I|[- ]state|kinesin|motors", case=False)
    assert list(claims.index[~named]) == []


def test_the_true_failures_stay(claims):
    assert set(claims.query("kind == 'result' and verdict == 'not reproduced'").index) == {
        *("I.lk-limit", "IIb.stall", "IIb.like-six", "IIb.strong-gain-ends", "IIa.few-parameters"),
        *("IIa.to-hd-mc", "IIa.to-zero", "IIa.window-low", "IIa.window-high", "IIa.twofold-phi"),
        *("IIa.dense", "IIa.to-hd-ld", "A.omega0-c", "A.omega0-v"),
    }
    assert set(claims.verdict[["IIa.twofold", "IIa.trade-off", "IIa.overlap"]]) == {"partly"}


def test_the_conclusions_hold_on_all_24_curves_but_for_ranges_and_sizes(claims):
    conclusions = claims.query("kind == 'conclusion'")
    assert list(conclusions.query("verdict != 'reproduced'").index) == ["VI.sizes"]
    counts = re.findall(r"(\d+) (?:curves with|without)", " ".join(conclusions.computed))
    assert sum(map(int, counts)) == 24


def test_a_claim_unfolds_to_its_own_code_and_all_that_it_uses_can_be_found(judged):
    page = BeautifulSoup(judged.table(*SECTIONS)._repr_html_(), "html.parser")
    code = {fold.summary.text.split()[-1]: fold.pre.text for fold in page.select("details")}
    assert code.keys() == judged.claims.keys()
    assert 'yield "IIa.half"' in code["IIa.half"] and "IIa.speed" not in code["IIa.half"]

    helpers = BeautifulSoup(judged.helpers()._repr_html_(), "html.parser").select("pre")
    known = {*dir(builtins), *motorlib.__all__, "CELL", "RULES", "gains", "occupancy"}
    known |= defined("\n".join(file.text for file in helpers))
    for name, source in code.items():
        used = {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
        assert source.startswith("def ") and used <= known | defined(source), name


def defined(source):
    nodes = list(ast.walk(ast.parse(source)))
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    named = {getattr(n, key, None) for n in nodes for key in ("name", "asname", "arg")}
    return stored | named


def test_no_effect_is_no_trade_off_and_no_case_is_untested():
    claims = frame(ledger.check_paper(alpha=5, beta0=30, adp=0.5, pi=0.5))
    assert set(claims.verdict[["VI.trade-off", "IIa.trade-off", "VI.six-states"]]) == {
        "not reproduced"
    }
    no_jam = ["I.regime-2", "I.open-gain", "VI.mechanism", "IIa.high-smaller", "B.formula"]
    assert set(claims.verdict[no_jam]) == {"untested"}
    assert claims.computed["IIa.window-low"] == "no gain"
    assert claims.computed["IIa.to-hd-ld"] == "no such move up to 60 kT"
    assert claims.basis["IIa.to-ld"] == "second-hand rates, concentrations as given"
    assert list(claims.index[claims.basis.str.contains("CALIBRATION")]) == ["D.gain"]


def test_other_motors_keep_their_own_constants_and_what_they_lack_is_untested(judged):
    six, seven = load_motor(DATA / "example_motor.toml"), stored_motor("other_seven_states")
    other = ledger.check_paper(six=six, seven=seven, threshold=1.3)
    claims = frame(other)
    assert other.claims.keys() == judged.claims.keys()
    untested = claims[claims.verdict == "untested"]
    assert {"IIa.few-parameters", "IIa.twofold", "VI.six-states"} <= set(untested.index)
    assert "chi1" in untested.computed["IIa.twofold"] and "IIa.loose" not in untested.index
    assert other.counts()["six states at maximum power"]["untested"] == 11

    ours = claims.index[claims.basis.str.contains("second-hand|reconstr|inferred|CALIBRATION")]
    assert list(ours) == ["A.omega0-v"]  # the Visscher preset is still ours
    assert claims.computed["D.gain"] == "the gain there: 0.425 to 0.775"  # at its own 70 µM ADP
    assert claims.verdict["IIb.strong-gain"] == "not reproduced"  # 1.12 to 1.31, against 1.3


@pytest.mark.parametrize("bad", [{"alpha": -1}, {"adp": 0}, {"threshold": 0.9}, {"six": "asep"}])
def test_bad_input_is_refused_and_not_called_untested(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ledger.check_paper(**bad)
