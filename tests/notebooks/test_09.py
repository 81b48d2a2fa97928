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
from motorlib.show import DATA, Report
from motorlib.show.figures import Figures

CASES, MOTORS = ROOT / "tests" / "reading" / "cases", ROOT / "tests" / "motors"
pytestmark = pytest.mark.filterwarnings("error::UserWarning")  # it would end up in the page


@pytest.fixture(autouse=True)
def shown(monkeypatch):
    """All that a report shows, with a figure as its caption. Its simulations are short."""
    texts = []

    def display(item, raw=False, **options):
        texts.append(item["text/markdown"] if raw else str(item))

    def save(figures, figure, name, caption, **options):
        texts.append(caption)

    monkeypatch.setattr("motorlib.analysis.report.check.EVENTS", 1e6)
    monkeypatch.setattr(IPython.display, "display", display)
    monkeypatch.setattr(Figures, "save", save)
    return texts


@pytest.fixture
def pairs_only(monkeypatch):
    """For tests of wording, where triplets would only take time."""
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


def test_the_verdict_on_kinesin_gives_both_gains_their_cost_and_what_would_erase_them(kinesin):
    text, found = solved(kinesin)
    assert text.startswith("**That depends") and "by 0.78 under mechanical" in text
    assert "mechanical exclusion, the crowd does not gain.** The gain is 0.78 (by pairs)" in text
    assert "strong exclusion, the crowd gains.** The gain is 1.28 (by triplets)" in text
    assert re.search(r"lost at an idling of 0\.4[2-8] \(by triplets\)", text)
    alone = max_power(kinesin, Free(), dmu=20)
    for peak in (found.crowds[0], found.crowds[1]):
        assert f"{100 * peak.state.power / alone.power:.0f}% of its power alone" in text
    waste = float(re.search(r"wastes (\S+) ATP a second", text)[1])
    crowd = found.crowds[0].state
    wasteful = [state.power / (state.hydrolysis_rate + waste) for state in (crowd, alone)]
    assert wasteful[0] == pytest.approx(wasteful[1], rel=1e-3)
    assert paper.gain(kinesin, Open(idling=found.limit), 20, "triplet") == pytest.approx(1.05, 1e-3)
    assert "never let go before the end" in text and "13_real_microtubule.ipynb" in text

    found.threshold = 3
    assert verdict(found).startswith("**No,") and "above 3." in verdict(found)
    assert "the crowd gains" not in verdict(found) and "is lost" not in verdict(found)


@pytest.mark.usefixtures("pairs_only")
def test_the_answer_follows_the_title_and_a_column_can_be_named(report, shown, tmp_path):
    table = (DATA / "example_synthetic.csv").read_text(encoding="utf-8")
    (tmp_path / "day.csv").write_text(table.replace("velocity (", "Tempo ("), encoding="utf-8")
    text, found = report(
        data=tmp_path / "day.csv", columns="velocity = Tempo", free="atp_on", threshold=1.3
    )
    assert any("velocity | Tempo (nm/s) | nm/s" in part for part in shown)
    assert shown[0].startswith("# ") and shown[1] == text
    assert "intervals take that network" in text and "above 1.3." in text
    assert "θ = 0.3333<" in found.motor.with_parameters(theta=1 / 3)._repr_html_()


@pytest.mark.usefixtures("pairs_only")
def test_no_sentence_is_surer_than_the_fit(report):
    """The best fit gains at every idling, but the interval under mechanical exclusion does not."""
    text, found = report(data=CASES / "noisy.csv", free="theta,atp_on", beta0=4.68)
    assert min(peak.gain for peak in found.crowds.values()) > 1.3
    assert found.crowds[1].interval[0] < 1
    assert "mechanical exclusion, the data leave open" in text
    assert "The data leave open which idlings give a gain" in text
    for too_sure in ("**Yes", "does not take the gain away", "ATP a second under mechanical"):
        assert too_sure not in text


@pytest.mark.usefixtures("pairs_only")
def test_a_fit_that_noise_seldom_explains_gets_a_mild_warning(report, shown):
    text, found = report(motor="kinesin6-carter-cross", data=DATA / "example_synthetic.csv")
    assert "noise alone gives such residuals is 0.6%" in text and "Do not rely" not in text
    assert "hint at a misfit" in " ".join(shown) and "no misfit" not in " ".join(shown)

    # As by triplets: no best fit gains, but an interval reaches the threshold.
    found.threshold = found.crowds[0].interval[1] - 0.01
    assert max(peak.gain for peak in found.crowds.values()) < found.threshold
    assert verdict(found).startswith("**The data do not settle that.")
    assert "No idling" not in verdict(found)


@pytest.mark.usefixtures("pairs_only")
def test_a_failed_fit_heads_the_report_and_its_uncertainty_reaches_the_gain(report):
    text, found = report(motor="kinesin6-carter-cross", data=CASES / "other_kinesin.csv")
    assert text.startswith("**Do not rely on this verdict: the motor does not fit the data")
    assert "χ²/dof is 248" in text and "chi1 rests on its bound" in text
    assert "Δμ = 20 kT (49.5 µM ATP)" in text
    intervals = re.findall(r"by (\S+) to (\S+) under", text)
    for (low, high), idling in zip(intervals, (1, 0), strict=True):
        assert float(low) < found.crowds[idling].gain < float(high)
    assert found.check.errors["pair"] < found.check.errors["mean-field"]


@pytest.mark.usefixtures("pairs_only")
def test_it_says_when_dmu_lies_outside_the_data(report, tmp_path):
    motor = motorlib.load_motor(DATA / "example_motor.toml").with_parameters(adp=1, pi=1)
    motor.save(tmp_path / "assay.toml")
    text, _ = report(
        motor=tmp_path / "assay.toml", data=CASES / "no_load.csv", data_force="0", free="atp_on"
    )
    assert "extrapolates beyond the data, to ATP of 0.00099 µM (the data have 10 to 1000)" in text
    assert "to a force of" in text and "1 mM would be dmu = 33.8" in text


@pytest.mark.parametrize("path", [MOTORS / "small_step.toml", DATA / "one_way_stepper.toml"])
def test_unusual_motors_get_a_verdict(report, path):
    text, found = report(motor=path)
    assert "(by pairs)" in text and "(by triplets)" in text
    assert ("one-way transitions" in text) == (path.name == "one_way_stepper.toml")
    assert found.check.errors["pair"] < 0.1


@pytest.mark.usefixtures("pairs_only")
def test_a_track_of_any_idling_is_simulated_and_unconverged_runs_are_counted(shown, tmp_path):
    mine = Report("example", Open(idling=0.3), dmu=20, sites=30, seed=1, figure_dir=tmp_path)
    mine.solve()
    mine.show_verdict()
    mine.show_check()
    count = sum(not run.converged for run in mine.found.check.runs)
    for text in shown:
        assert "30 sites at an idling of 0.3" in text
        assert count and f"{count} of 5 runs did not converge" in text


@pytest.mark.usefixtures("pairs_only")
def test_the_verdict_says_that_a_motor_pauses():
    text, _ = solved(stored_motor("pausing_under_load"))
    assert re.match(r"\*\*Do not rely on this verdict: [^*]*the motor pauses", text)
    assert "pausing pauses" in solved(stored_motor("pausing"))[0]


def test_a_plugged_exit_is_named_as_the_cause_and_mean_field_claims_nothing(report, shown):
    text, found = report(motor=MOTORS / "plugged_exit.toml")
    assert text.startswith("**There is no verdict") and "plugs the track" in text
    assert not found.crowds
    text, _ = report(motor=MOTORS / "myosin_v.toml", dmu=33.8)
    assert "plugs the track" in text and "(by pairs)" in text
    assert any("mean field does not hold for a plugged exit" in part for part in shown)
    assert "plugs the track" not in solved(motorlib.load_motor(DATA / "myosin_v.toml"))[0]


def test_mean_field_stands_in_where_pairs_refuse(report, monkeypatch):
    monkeypatch.setattr("motorlib.theory.steady.MAX_CONFIGURATIONS", 4)
    text, _ = report(motor=DATA / "myosin_v.toml")
    assert text.startswith("**Do not rely on this verdict: pairs have no answer")
    assert "no answer by triplets at an idling of 0" in text
    assert text.count("(by mean field), and") == 2


@pytest.mark.usefixtures("pairs_only")
def test_seven_states_keep_their_notice_and_their_figure_and_a_name_stays_text(
    report, shown, seven, tmp_path
):
    marked = "<b>*mine*</b>"
    dataclasses.replace(seven, name=marked, description=marked).save(tmp_path / "seven.toml")
    text, _ = report(motor=tmp_path / "seven.toml", phi=0.1, sites=10)
    assert "reconstructed seven-state rates" in text
    assert any("A curve has a gap" in part for part in shown)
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
