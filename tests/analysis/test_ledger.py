"""The verdicts of the table of claims, with the default constants and with others."""

import ast
import builtins
import re
from dataclasses import replace
from pathlib import Path

import pandas as pd
import pytest
from bs4 import BeautifulSoup
from conftest import stored_motor

import motorlib
from motorlib import load_motor
from motorlib.analysis import ledger
from motorlib.analysis.ledger import checks, table
from motorlib.show import DATA

SECTIONS = ["II", "III", "IV", "V", "VI", "A", "B", "D"]
STATEMENTS = Path(checks.__file__).with_name("statements.csv")
KINESIN = "six states at maximum power"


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
    statements = pd.read_csv(STATEMENTS)
    assert list(claims.index) == list(statements.id)
    assert "untested" not in set(claims.verdict)
    assert list(judged.counts()[KINESIN].values()) == [16, 5, 5, 0]
    assert list(judged.counts()["all the evidence"].values()) == [46, 12, 7, 0]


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


def test_a_verdict_that_has_changed_with_its_criterion_says_so(claims):
    marked = claims.index[claims.basis.str.contains(table.AFTERWARDS)]
    assert set(marked) >= {
        *("I.lk-limit", "IIb.stall", "IIa.dense", "IIa.twofold", "IIa.trade-off", "IIb.faster"),
        *("IIa.density-alpha", "IIb.strong-gain", "A.omega0-c", "A.omega0-v"),
        *("IIa.few-parameters", "IIa.jump-gains", "IIa.phi-spares", "IIa.strong-phi-kills"),
        *claims.query("kind == 'conclusion'").index,
    }


def test_the_true_failures_stay(claims):
    results = claims.query("kind == 'result'")
    assert set(results.index[results.verdict == "not reproduced"]) == {
        *("IIb.like-six", "IIb.strong-gain-ends", "IIa.to-hd-mc"),
        *("IIa.to-zero", "IIa.window-low", "IIa.window-high", "IIa.twofold-phi", "IIa.to-hd-ld"),
    }
    in_part = ["IIb.faster", "IIb.strong-gain", "IIa.overlap", "IIa.few-parameters"]
    in_part += ["IIa.strong-phi-kills", "A.omega0-c", "A.omega0-v"]
    assert set(claims.verdict[in_part]) == {"partly"}
    assert re.findall(r"\d+", claims.computed["IIa.few-parameters"]) == [
        *("6", "9", "20", "1", "16", "16")
    ]
    assert re.findall(r"[\d.]+", claims.computed["IIa.twofold-phi"])[:2] == ["1.20", "1.65"]


def test_the_conclusions_hold_on_all_24_curves_but_for_ranges_and_sizes(claims):
    conclusions = claims.query("kind == 'conclusion'")
    assert list(conclusions.query("verdict != 'reproduced'").index) == ["VI.sizes"]
    counts = re.findall(r"(\d+) (?:curves with|without)", " ".join(conclusions.computed))
    assert sum(map(int, counts)) == 24


def test_the_code_of_each_row_is_shown_and_all_that_it_calls_can_be_found(judged, claims):
    shown = judged.table(*SECTIONS, identities=False)
    ids = [row[-1] for row in shown.rows]
    assert ids == list(claims.query("kind != 'identity'").index)
    assert len(judged.table(*SECTIONS).rows) == len(claims)
    folds = BeautifulSoup(shown._repr_html_(), "html.parser").select("details")
    code = {name: f.pre.text for f in folds for name in f.summary.text.replace(",", "").split()[3:]}
    assert sorted(code) == sorted(ids) and 'yield "IIa.half"' in code["IIa.half"]

    helpers = BeautifulSoup(judged.helpers()._repr_html_(), "html.parser").select("pre")
    known = {*dir(builtins), *motorlib.__all__, "np", "pd", "CELL", "RULES", "span"}
    known |= defined("\n".join(file.text for file in helpers))
    for source in set(code.values()):
        used = {node.id for node in ast.walk(ast.parse(source)) if isinstance(node, ast.Name)}
        assert used <= known | defined(source), source


def defined(source):
    """The names that a source defines. Importing one does not define it."""
    nodes = [node for node in ast.walk(ast.parse(source)) if not isinstance(node, ast.alias)]
    stored = {n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)}
    named = {getattr(n, key, None) for n in nodes for key in ("name", "arg")}
    return stored | named


def test_no_effect_is_no_trade_off_and_no_case_or_an_invented_motor_is_untested(seven):
    invented = replace(seven, description="Fitted to the practice set.")
    claims = frame(ledger.check_paper(alpha=5, beta0=30, adp=0.5, pi=0.5, seven=invented))
    rows = claims.filter(regex=r"^(IIb\.|D\.|VI\.sizes)", axis=0)
    assert set(rows.verdict) == {"untested"} and rows.basis.str.contains("invented").all()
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
    assert other.counts()[KINESIN]["untested"] == 11
    assert re.findall(r"\d+", other.total(KINESIN)) == ["29", "11", "3"]

    ours = claims.index[claims.basis.str.contains("CALIBRATION")]
    assert list(ours) == ["A.omega0-v", "D.gain"]  # the Visscher preset, and the exit from state 7
    assert "0.43 to 0.77" in claims.computed["D.gain"]  # at its own 70 µM ADP
    assert claims.verdict["IIb.strong-gain"] == "not reproduced"  # 1.12 to 1.31, against 1.3


def test_an_untested_row_stays_in_the_total_and_a_changed_rate_keeps_our_inferences(seven):
    judged = ledger.check_paper(seven=seven.with_parameters(atp_off=101), threshold=1.3)
    counts = judged.counts()[KINESIN]
    assert (sum(counts.values()), counts["untested"]) == (26, 1)
    assert judged.total(KINESIN) == "26 statements, of which one is untested"
    assert "CALIBRATION" in judged["D.gain"].basis and "inferred conc" in judged["D.gain"].basis


def test_fitted_figures_are_calibration_and_the_others_are_the_test(kinesin, seven):
    six = replace(kinesin, description="Calibrated on figures 15 and 19.")
    judged = ledger.check_paper(
        six=six, seven=replace(seven, description="Calibrated on figure 18")
    )
    basis = frame(judged).basis
    used = basis[["IIa.window-low", "IIa.dense", "VI.six-states", "IIb.strong-gain"]]
    tests = basis[["IIa.to-ld", "IIa.to-hd-mc", "IIa.high-phase", "IIb.faster", "D.gain"]]
    assert used.str.contains("CALIBRATION").all() and not used.str.contains("a test").any()
    assert tests.str.contains("a test").all() and not tests.str.contains("CALIBRATION").any()
    assert re.findall(r"\d+", judged.total(KINESIN)) == ["6", "2", "22"]


@pytest.mark.parametrize("bad", [{"alpha": -1}, {"adp": 0}, {"threshold": 0.9}, {"six": "asep"}])
def test_bad_input_is_refused_and_not_called_untested(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        ledger.check_paper(**bad)
