"""Notebook 09 as a report: what it warns of, where, and for which motors it runs."""

import dataclasses
import json
import re
import warnings

import IPython.display
import matplotlib
import pytest
from conftest import ROOT

import motorlib
from motorlib.command.bundle import DATA, NOTEBOOKS
from motorlib.show.figures import Figures

CASES, MOTORS = ROOT / "tests" / "fitting" / "cases", ROOT / "tests" / "motors"
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


@pytest.fixture
def report(tmp_path, monkeypatch):
    """Run the cells here, on coarse curves and short runs. Returns the summary and the names."""
    shown, simulate = {}, motorlib.simulate

    def keep(bundle, raw, display_id):
        shown[display_id] = bundle["text/markdown"]

    def briefly(*arguments, duration, **options):
        return simulate(*arguments, duration=duration / 10, **options)

    def run(**parameters):
        notebook = json.loads((NOTEBOOKS / "09_your_own_motor.ipynb").read_text(encoding="utf-8"))
        first, *rest = ("".join(c["source"]) for c in notebook["cells"] if c["cell_type"] == "code")
        names = {}
        exec(first, names)
        names |= {"figure_dir": tmp_path, "points": 5, "sites": 12} | parameters
        with warnings.catch_warnings(), matplotlib.rc_context():
            for source in rest:
                exec(source, names)
        assert shown["summary"] == names["verdict"]  # at the top, and again at the end
        return shown["summary"], names

    monkeypatch.setattr(IPython.display, "update_display", keep)
    monkeypatch.setattr(motorlib, "simulate", briefly)
    monkeypatch.setattr(Figures, "save", lambda *arguments, **options: None)
    return run


def test_a_failed_fit_heads_the_report_and_its_uncertainty_reaches_the_gain(report):
    summary, names = report(motor="kinesin6-carter-cross", data=CASES / "other_kinesin.csv")
    assert summary.startswith("**Do not rely on this verdict")
    assert "χ²/dof is 248" in summary and "chi1 rests on its bound" in summary
    assert "Δμ = 20 kT (49.5 µM ATP)" in summary
    gain, low, high = re.search(
        r"gain of \*\*(\S+) \((\S+) to (\S+)\)\*\*, by pairs", summary
    ).groups()
    assert float(low) < float(gain) < float(high)
    assert names["miss"]["pair"] < names["miss"]["mean-field"]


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
    summary, names = report(motor=path)
    assert summary.count("by pairs") == 2
    assert names["stalls"] == (path.name == "small_step.toml")
    assert names["miss"]["pair"] < 0.1


def test_a_plugged_exit_is_named_as_the_cause(report):
    plugged, _ = report(motor=MOTORS / "myosin_v.toml", dmu=33.8)
    assert "plugs the track" in plugged and plugged.count("by pairs") == 2
    assert "plugs the track" not in report(motor=DATA / "myosin_v.toml")[0]


def test_mean_field_stands_in_where_pairs_refuse(report, monkeypatch):
    monkeypatch.setattr("motorlib.theory.steady.MAX_CONFIGURATIONS", 4)
    summary, _ = report(motor=DATA / "myosin_v.toml")
    assert "pairs give no answer under strong exclusion, so mean field stands in" in summary
    assert summary.count("**, by mean field.") == 2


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
    monkeypatch.setattr(motorlib, "fit_motor", None)
    with pytest.raises(ValueError, match=message):
        report(**parameters)
