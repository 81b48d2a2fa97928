"""Notebook 09 as a report: what it claims, what it warns of, and for which motors it runs."""

import dataclasses
import re

import IPython.display
import pytest
from conftest import ROOT
from stored_notebook import Stored

import motorlib
from motorlib import Free, Open, max_power
from motorlib.analysis import paper
from motorlib.analysis.report.findings import Findings
from motorlib.analysis.report.verdict import verdict
from motorlib.command.bundle import DATA
from motorlib.show.figures import Figures

CASES, MOTORS = ROOT / "tests" / "reading" / "cases", ROOT / "tests" / "motors"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture(autouse=True)
def short_runs(monkeypatch):
    monkeypatch.setattr("motorlib.analysis.report.check.EVENTS", 2e6)


@pytest.fixture
def pairs_only(monkeypatch):
    """For tests of wording, where triplets would only take time."""
    monkeypatch.setattr(paper, "trusted_closure", lambda track: "pair")


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Run the cells here, on coarse curves. Returns the verdict and the findings behind it."""

    def run(**parameters):
        coarse = {"figure_dir": tmp_path, "points": 5, "sites": 12}
        names = Stored("09").run(**coarse | parameters)
        found = names["report"].found
        assert verdict(found) in run.shown
        return verdict(found), found

    run.shown = []
    monkeypatch.setattr(
        IPython.display,
        "display",
        lambda item, raw=False: run.shown.append(item["text/markdown"] if raw else str(item)),
    )
    monkeypatch.setattr(Figures, "save", lambda *arguments, **options: None)
    return run


def test_the_verdict_on_kinesin_gives_both_gains_their_cost_and_what_would_erase_them(kinesin):
    found = Findings(motor=kinesin, track=Open(), dmu=20.0)
    found.solve(sites=12, seed=1)
    text = verdict(found)
    assert "idles fully, the crowd does not gain:** the gain is 0.78 (by pairs)" in text
    assert "stops, the crowd gains:** the gain is 1.28 (by triplets)" in text
    assert re.search(r"lost at an idling of 0\.4[2-8]\*\* \(by triplets\)", text)
    alone = max_power(kinesin, Free(), dmu=20)
    for peak in (found.crowds[0], found.crowds[1]):
        assert f"{100 * peak.state.power / alone.power:.0f}% of its power alone" in text
    waste = float(re.search(r"down to 1 is (\S+) ATP a second", text)[1])
    crowd = found.crowds[0].state
    wasteful = [state.power / (state.hydrolysis_rate + waste) for state in (crowd, alone)]
    assert wasteful[0] == pytest.approx(wasteful[1], rel=1e-3)
    assert paper.gain(kinesin, Open(idling=found.limit), 20, "triplet") == pytest.approx(1.05, 1e-3)


def test_a_column_can_be_named_and_the_report_shows_what_was_read(report, tmp_path):
    table = (DATA / "example_synthetic.csv").read_text(encoding="utf-8")
    (tmp_path / "day.csv").write_text(table.replace("velocity (", "Tempo ("), encoding="utf-8")
    text, _ = report(data=tmp_path / "day.csv", columns="velocity = Tempo", free="atp_on")
    assert any("velocity | Tempo (nm/s) | nm/s" in shown for shown in report.shown)
    assert report.shown[0].startswith("# ") and "1306.6101" in report.shown[1]
    assert "intervals take the network" in text


@pytest.mark.usefixtures("pairs_only")
def test_a_failed_fit_heads_the_report_and_its_uncertainty_reaches_the_gain(report):
    summary, found = report(motor="kinesin6-carter-cross", data=CASES / "other_kinesin.csv")
    assert summary.startswith("**Do not rely on this verdict")
    assert "χ²/dof is 248" in summary and "chi1 rests on its bound" in summary
    assert "Δμ = 20 kT (49.5 µM ATP)" in summary
    intervals = re.findall(r"the gain is (\S+) \(by \w+; the fit allows (\S+) to (\S+)\)", summary)
    assert len(intervals) == 2
    for gain, low, high in intervals:
        assert float(low) < float(gain) < float(high)
    assert found.check.misses["pair"] < found.check.misses["mean-field"]


def test_it_says_when_dmu_lies_outside_the_data(report, tmp_path):
    motor = motorlib.load_motor(DATA / "example_motor.toml").with_parameters(adp=1, pi=1)
    motor.save(tmp_path / "assay.toml")
    summary, _ = report(
        motor=tmp_path / "assay.toml", data=CASES / "no_load.csv", data_force="0", free="atp_on"
    )
    assert (
        "extrapolates beyond the data, to ATP of 0.00099 µM (the data have 10 to 1000)" in summary
    )
    assert "to a force of" in summary
    assert "1 mM would be dmu = 33.8" in summary


@pytest.mark.parametrize("path", [MOTORS / "small_step.toml", DATA / "one_way_stepper.toml"])
def test_unusual_motors_get_a_verdict(report, path):
    summary, found = report(motor=path)
    assert "(by pairs)" in summary and "(by triplets)" in summary
    assert ("one-way transitions" in summary) == (path.name == "one_way_stepper.toml")
    assert found.check.misses["pair"] < 0.1


def test_a_plugged_exit_is_named_as_the_cause(report):
    plugged, _ = report(motor=MOTORS / "myosin_v.toml", dmu=33.8)
    assert "plugs the track" in plugged and "(by pairs)" in plugged
    assert "plugs the track" not in report(motor=DATA / "myosin_v.toml")[0]


def test_mean_field_stands_in_where_pairs_refuse(report, monkeypatch):
    monkeypatch.setattr("motorlib.theory.steady.MAX_CONFIGURATIONS", 4)
    summary, _ = report(motor=DATA / "myosin_v.toml")
    assert "no answer by triplets at an idling of 0" in summary
    assert summary.count("(by mean field, a rough guide") == 2


@pytest.mark.usefixtures("pairs_only")
def test_the_notice_follows_the_constants_and_a_name_stays_text(report, seven, tmp_path):
    dataclasses.replace(seven, name="<b>*mine*</b>").save(tmp_path / "seven.toml")
    summary, _ = report(motor=tmp_path / "seven.toml")
    assert "reconstructed seven-state rates" in summary
    assert "<b>" not in summary and "*mine*" not in summary


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"data": CASES / "one_atp_level.csv"}, "give the parameter data_atp in µM"),
        ({"data": CASES / "one_atp_level.csv", "data_atp": "2 mM"}, "data_atp must be a number"),
        ({"data": "none", "free": "stroke"}, "there is no data"),
        ({"exclusion": "hard"}, "exclusion"),
        ({"sites": 1}, "sites"),
        ({"dmu": -1}, "dmu"),
    ],
)
def test_mistakes_stop_it_before_the_fit(report, monkeypatch, parameters, message):
    monkeypatch.setattr("motorlib.analysis.report.sections.fit_motor", None)
    with pytest.raises(ValueError, match=message):
        report(**parameters)
