"""Notebook 09 as a report: what it claims, what it warns of, and for which motors it runs."""

import dataclasses
import re

import IPython.display
import pytest
from conftest import ROOT, stored_motor
from stored_notebook import Stored

import motorlib
from motorlib import Free, Open, max_power
from motorlib.analysis import paper
from motorlib.analysis.report import Findings, verdict
from motorlib.analysis.report.verdict import EFFECTS, OUTCOMES
from motorlib.show import DATA, Report
from motorlib.show.figures import Figures

CASES, MOTORS = ROOT / "tests" / "reading" / "cases", ROOT / "tests" / "motors"
pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # it would end up in the page


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    """All that a report shows, with a figure as its name and caption. Its simulations are short."""
    texts = []

    def display(item, raw=False, **options):
        texts.append(item["text/markdown"] if raw else str(item))

    def save(figures, figure, name, caption, **options):
        texts.extend([name, caption])

    monkeypatch.setattr("motorlib.analysis.report.check.EVENTS", 1e6)
    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(Figures, "save", save)
    return texts


@pytest.fixture
def pairs_only(monkeypatch):
    """For tests to which triplets would only add time."""
    monkeypatch.setattr(paper, "trusted_closure", lambda track: "pair")


@pytest.fixture
def report(tmp_path, shown):
    """Run the cells here, on coarse curves. Returns the verdict and the findings behind it."""

    def run(**parameters):
        coarse = {"figure_dir": tmp_path, "points": 5, "sites": 12}
        found = Stored("09").run(**coarse | parameters)["found"]
        assert verdict(found) in shown
        assert not re.search(r"\b(nan|inf)\b", " ".join(shown))
        return verdict(found), found

    return run


def solved(motor, track=None, **options):
    found = Findings(motor=motor, track=track or Open(), dmu=20.0, sites=12, **options)
    found.solve()
    return verdict(found), found


def numbers(text):
    return {float(number) for number in re.findall(r"\d+(?:\.\d+)?", text)}


def closures(found):
    """Under mechanical exclusion, and under strong."""
    return [found.crowds[idling].closure for idling in (1, 0)]


def first_line(text):
    return text.partition("\n")[0]


def test_the_verdict_on_kinesin_gives_both_gains_their_cost_and_what_would_erase_them(kinesin):
    text, found = solved(kinesin)
    assert found.outcome == "mixed" and OUTCOMES["mixed"][0] in first_line(text)
    assert [found.effect(1), found.effect(0)] == ["none", "gain"]
    assert closures(found) == ["pair", "triplet"] and numbers(first_line(text)) >= {0.78, 1.28}
    assert 0.42 <= found.limit <= 0.48 and round(found.limit, 2) in numbers(text)
    assert paper.gain(kinesin, Open(idling=found.limit), 20, "triplet") == pytest.approx(1.05, 1e-3)
    alone, crowd = max_power(kinesin, Free(), dmu=20), found.crowds[0].state
    for peak in (found.crowds[0], found.crowds[1]):
        assert round(100 * peak.state.power / alone.power) in numbers(text)

    def gain_with(waste):
        return (crowd.power / alone.power) * (
            (alone.hydrolysis_rate + waste) / (crowd.hydrolysis_rate + waste)
        )

    (on_waste,) = (line for line in text.splitlines() if "waste" in line)
    assert any(gain_with(waste) == pytest.approx(1, abs=1e-3) for waste in numbers(on_waste))
    assert "13_real_microtubule.ipynb" in text

    found.threshold = 3
    text = verdict(found)
    assert OUTCOMES["none"][0] in first_line(text) and 3 in numbers(first_line(text))
    assert EFFECTS["gain"] not in text and round(found.limit, 2) not in numbers(text)


@pytest.mark.usefixtures("pairs_only")
def test_the_answer_follows_the_title_and_a_column_can_be_named(report, shown, tmp_path):
    table = (DATA / "example_synthetic.csv").read_text(encoding="utf-8")
    (tmp_path / "day.csv").write_text(table.replace("velocity (", "Tempo ("), encoding="utf-8")
    text, found = report(
        data=tmp_path / "day.csv", columns="velocity = Tempo", free="atp_on", threshold=1.3
    )
    assert any("velocity | Tempo (nm/s) | nm/s" in part for part in shown)
    assert shown[0].startswith("# ") and shown[1] == text
    assert list(found.fit.values) == ["atp_on"] and 1.3 in numbers(first_line(text))
    assert "θ = 0.3333<" in found.motor.with_parameters(theta=1 / 3)._repr_html_()


@pytest.mark.usefixtures("pairs_only")
def test_no_sentence_is_surer_than_the_fit(report):
    """The best fit gains at every idling, but the interval under mechanical exclusion does not."""
    text, found = report(data=CASES / "noisy.csv", free="theta,atp_on", beta0=4.68)
    assert min(peak.gain for peak in found.crowds.values()) > 1.3
    assert found.crowds[1].interval[0] < 1
    assert found.effect(1) == found.outcome == "open"
    assert all(words in text for words in (EFFECTS["open"], *OUTCOMES["open"]))
    assert not any(too_sure in text for too_sure in OUTCOMES["gain"])
    assert not any("waste" in line and "mechanical" in line for line in text.splitlines())


@pytest.mark.usefixtures("pairs_only")
def test_a_fit_that_noise_seldom_explains_gets_a_mild_warning(report, shown):
    text, found = report(motor="kinesin6-carter-cross", data=DATA / "example_synthetic.csv")
    assert found.fit.chance == pytest.approx(0.006, abs=5e-4) and not found.caveats
    assert any(0.6 in numbers(doubt) and doubt in text for doubt in found.doubts)
    assert found.residuals != Findings.residuals and found.residuals in " ".join(shown)

    # As by triplets: no best fit gains, but an interval reaches the threshold.
    found.threshold = found.crowds[0].interval[1] - 0.01
    assert max(peak.gain for peak in found.crowds.values()) < found.threshold
    assert OUTCOMES["open"][0] in verdict(found) and OUTCOMES["none"][1] not in verdict(found)


@pytest.mark.usefixtures("pairs_only")
def test_a_failed_fit_heads_the_report_and_its_uncertainty_reaches_the_gain(report):
    text, found = report(motor="kinesin6-carter-cross", data=CASES / "other_kinesin.csv")
    assert found.fit.misses_data and found.caveats[0] in first_line(text)
    assert numbers(text) >= {248, 49.5}  # χ²/dof, and the ATP in µM
    assert any("chi1" in doubt for doubt in found.doubts)  # it rests on its bound
    for peak in (found.crowds[0], found.crowds[1]):
        low, high = (round(end, 2) for end in peak.interval)
        assert low < peak.gain < high and numbers(first_line(text)) >= {low, high}
    assert found.check.errors["pair"] < found.check.errors["mean-field"]


@pytest.mark.usefixtures("pairs_only")
def test_it_says_when_dmu_lies_outside_the_data(report, tmp_path):
    motor = motorlib.load_motor(DATA / "example_motor.toml").with_parameters(adp=1, pi=1)
    motor.save(tmp_path / "assay.toml")
    text, found = report(
        motor=tmp_path / "assay.toml", data=CASES / "no_load.csv", data_force="0", free="atp_on"
    )
    unusual, beyond = found.doubts[-2:]
    assert numbers(unusual) >= {0.00099, 33.8}  # the ATP in µM, and the Δμ of 1 mM
    assert numbers(beyond) >= {0.00099, 10, 1000} and "pN" in beyond and beyond in text


@pytest.mark.parametrize("path", [MOTORS / "small_step.toml", DATA / "one_way_stepper.toml"])
def test_unusual_motors_get_a_verdict(report, path):
    text, found = report(motor=path)
    assert closures(found) == ["pair", "triplet"]
    assert ("one-way transitions" in text) == (path.name == "one_way_stepper.toml")
    assert found.check.errors["pair"] < 0.1


@pytest.mark.usefixtures("pairs_only")
def test_a_track_of_any_idling_is_simulated_and_unconverged_runs_are_counted(shown, tmp_path):
    mine = Report("example", Open(idling=0.3), dmu=20, sites=30, seed=1, figure_dir=tmp_path)
    mine.solve()
    mine.show_verdict()
    mine.show_check()
    count = sum(not run.converged for run in mine.found.check.runs)
    for text in (shown[0], shown[-1]):  # the verdict, and the figure's caption
        assert mine.found.check.summary() in text
    assert count and numbers(mine.found.check.summary()) >= {30, 0.3, count, 5}


@pytest.mark.usefixtures("pairs_only")
def test_the_verdict_says_that_a_motor_pauses():
    assert "pauses" in first_line(solved(stored_motor("pausing_under_load"))[0])
    assert "pauses" in solved(stored_motor("pausing"))[0]


def test_a_plugged_exit_is_named_as_the_cause_and_mean_field_claims_nothing(report, shown):
    text, found = report(motor=MOTORS / "plugged_exit.toml")
    assert found.is_plugged and "plugs" in text and not found.crowds
    text, found = report(motor=MOTORS / "myosin_v.toml", dmu=33.8)
    assert found.is_plugged and "plugs" in text and found.crowds[1].closure == "pair"
    assert "extra_own_emp" not in shown and "extra_own_network" in shown
    assert not solved(motorlib.load_motor(DATA / "myosin_v.toml"))[1].is_plugged


def test_mean_field_stands_in_where_pairs_refuse(report, monkeypatch):
    monkeypatch.setattr("motorlib.theory.steady.MAX_CONFIGURATIONS", 4)
    text, found = report(motor=DATA / "myosin_v.toml")
    assert closures(found) == ["mean-field", "mean-field"]
    assert "pairs" in first_line(text) and "triplets" in first_line(text)


@pytest.mark.usefixtures("pairs_only")
def test_seven_states_keep_their_notice_and_their_figure_and_a_name_stays_text(
    report, shown, seven, tmp_path
):
    marked = "<b>*mine*</b>"
    dataclasses.replace(seven, name=marked, description=marked).save(tmp_path / "seven.toml")
    text, _ = report(motor=tmp_path / "seven.toml", phi=0.1, sites=10)
    assert "reconstructed" in text
    assert any("gap" in part for part in shown)
    escaped = "&#60;b&#62;&#42;mine&#42;&#60;/b&#62;"
    assert shown[0].startswith(f"# {escaped}:") and escaped in shown


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"data": CASES / "one_atp_level.csv"}, "give the parameter data_atp in µM"),
        ({"data": CASES / "one_atp_level.csv", "data_atp": "2 mM"}, "data_atp must be a number"),
        ({"data": "none", "free": "stroke"}, "there is no data"),
        ({"exclusion": "hard"}, "exclusion"),
        ({"threshold": 0.5}, "threshold"),
        ({"sites": 1}, "sites"),
        ({"dmu": -1}, "dmu"),
    ],
)
def test_mistakes_stop_it_before_the_fit(report, monkeypatch, parameters, message):
    monkeypatch.setattr("motorlib.fit_motor", None)
    with pytest.raises(ValueError, match=message):
        report(**parameters)
