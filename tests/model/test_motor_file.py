import copy
import pickle
import re

import pytest
from conftest import ROOT, stored_motor

from motorlib import Free, load_motor, steady_state
from motorlib.command.bundle import DATA
from motorlib.model.motor_file import PRESETS
from motorlib.model.sources import is_reconstructed

EXAMPLE = (DATA / "example_motor.toml").read_text(encoding="utf-8")


def test_balance_gives_the_known_rates(kinesin):
    assert list(kinesin.derived.values()) == pytest.approx([0.02551, 6.4e-11], rel=1e-4, abs=0)
    assert load_motor("kinesin6-visscher").derived["adp_on"] == pytest.approx(0.09184, rel=1e-4)


def test_with_parameters_redoes_balance_and_leaves_the_original(kinesin):
    changed = kinesin.with_parameters(pi_on=0.01)
    assert changed.derived["adp_on"] == pytest.approx(2 * kinesin.derived["adp_on"])
    assert kinesin.parameters["pi_on"] == 0.02
    assert pickle.loads(pickle.dumps(changed)) == changed != kinesin


def test_atp_and_fuel(kinesin):
    assert kinesin.atp_at(dmu=20) == pytest.approx(49.507, rel=1e-4)
    assert kinesin.dmu_at(atp=kinesin.atp_at(dmu=[1, 30])) == pytest.approx([1, 30])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"chi3": 1}, "unknown parameter 'chi3'.*step_forward"),
        ({"adp_off": -1}, "adp_off must be .* got -1"),
        ({"theta": 1.5}, "theta must be a number from 0 to 1, got 1.5"),
        ({"chi1": float("nan")}, "got nan"),
        ({"adp": [1, 2]}, "single number"),
        ({"adp_on": 3}, "follows from detailed balance"),
    ],
)
def test_bad_parameters(kinesin, changes, message):
    with pytest.raises(ValueError, match=message):
        kinesin.with_parameters(**changes)


def test_unknown_motor():
    with pytest.raises(ValueError, match=r"'kinesin7'.*kinesin7-reconstructed"):
        load_motor("kinesin7")


@pytest.mark.parametrize(
    "path", sorted([*PRESETS.glob("*.toml"), *DATA.glob("*.toml")]), ids=lambda p: p.stem
)
def test_a_saved_motor_loads_back_equal(path, tmp_path):
    load_motor(path).save(tmp_path / "copy.toml")
    assert load_motor(tmp_path / "copy.toml") == load_motor(path)


def test_format_1_opens_whole():
    """This file must never change: it stands for the files that users have stored."""
    motor = load_motor(ROOT / "tests" / "release" / "0.1" / "format_1.toml")
    assert (motor.name, motor.description, motor.states) == ("every key", "Format 1.", ("A", "2"))
    assert (motor.entry, motor.exits, motor.step_size, motor.kT, motor.k_eq) == (
        "A",
        ("2",),
        36,
        4.2,
        5e11,
    )
    assert dict(motor.parameters) == {"on": 1.5, "half": 0.5, "share": 0.2, "adp": 10, "pi": 500}
    assert motor.derived["back"] == pytest.approx(1.5 * 0.5 * 300 / (20 * 5e11), rel=1e-12)
    # At saturating ATP only the stroke limits the speed.
    assert steady_state(motor, Free(), dmu=60, force=0).velocity == pytest.approx(36 * 300)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_files_saved_on_windows(encoding, tmp_path):
    path = tmp_path / "windows.toml"
    path.write_text(EXAMPLE, encoding=encoding, newline="\r\n")
    assert load_motor(path) == load_motor(DATA / "example_motor.toml")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            'forward = "stroke"',
            'foward = "stroke"',
            r"transition 2 \(ATP → ADP\).*'foward'.*mean 'forward'",
        ),
        ("step_size", "stepsize", "'stepsize'.*mean 'step_size'"),
        ("format = 1", "", "add format = 1"),
        ("format = 1", "format = 3", "upgrade motorlib"),
        ("kT = 4.1", "kT = 298", "kT must be .*pN nm"),
        ("kT = 4.1", "kT =\xa04.1", "line 5.*NO-BREAK SPACE"),
        ("theta = 0.5", "theta = −0.5", "MINUS SIGN"),
        ("kT = 4.1", "kT = 4,1", "not valid TOML.*line"),
        (
            'states = ["empty",',
            'states = ["lost", "empty",',
            "'lost' cannot be reached.*add a transition",
        ),
        ('states = ["empty",', 'states = ["ADP", "empty",', "each once"),
        ('to = "ATP"', 'to = "atp"', "transition 1.*unknown state 'atp'"),
        ('step = 1\ntheta = "theta"', 'chi = "theta"', "none moves the motor.*step = 1"),
        ('theta = "theta"', "", "transition 2.*a step needs theta"),
        ('forward = "stroke"', 'forward = "2 * stroke"', r"unknown parameter '2 \* stroke'"),
        ("misfire = 3", "misfire = -3", r"\[parameters\] misfire must be .* got -3"),
        ("misfire = 3", "misfire = 3\nspare = 1", "spare is in no transition"),
        ('binds = "ATP"', 'binds = "GTP"', "unknown species 'GTP'"),
        ("backward = 50", 'backward = "balance"', "cannot fix .*transition 1.*give a value for 1"),
        (
            'backward = "balance"  #',
            "backward = 1e-5  #",
            r"cycle empty → ADP → ATP → empty.* 1\.701 times",
        ),
    ],
)
def test_mistakes_name_the_file_the_place_and_the_remedy(motor_from, old, new, message):
    assert old in EXAMPLE
    with pytest.raises(ValueError, match=rf"mine\.toml: .*{message}"):
        motor_from(EXAMPLE.replace(old, new, 1))


def test_a_network_too_large_is_refused(motor_from):
    links = [(i, j) for i in range(9) for j in range(i)]
    tables = "".join(
        f"[[transitions]]\nfrom={i}\nto={j}\nforward=1\nbackward=1\nstep=1\ntheta=0\n"
        for i, j in links
    )
    head = (
        f"format=1\nstep_size=8\nkT=4.1\nstates={list(range(9))}\nentry=0\nexit=0\n[parameters]\n"
    )
    with pytest.raises(ValueError, match="4,782,969 spanning trees"):
        motor_from(head + tables)


def test_users_text_is_not_markup(motor_from):
    shown = motor_from(EXAMPLE.replace("three-state example", "<script>"))._repr_html_()
    assert "<script>" not in shown and "&lt;script&gt;" in shown


def test_parameters_can_be_copied_but_not_changed(kinesin):
    for values in (kinesin.parameters, kinesin.derived):
        for twin in (pickle.loads(pickle.dumps(values)), copy.deepcopy(values)):
            assert twin == values
            with pytest.raises(TypeError, match="with_parameters"):
                twin["theta"] = 0
    assert copy.deepcopy(kinesin) == kinesin


def test_a_motor_that_nothing_drives_warns():
    with pytest.warns(UserWarning, match='no_fuel.toml: nothing drives.*"ATP".*backward = 0'):
        stored_motor("no_fuel")


def test_one_message_names_every_broken_cycle_and_its_advice_works(motor_from):
    with pytest.raises(ValueError) as refusal:
        stored_motor("rounded_rates")
    assert str(refusal.value).count("break detailed balance around") == 2
    head, *tables = (ROOT / "tests/motors/rounded_rates.toml").read_text().split("[[transitions]]")
    for number in map(int, re.findall(r"backward of transition (\d)", str(refusal.value))):
        tables[number - 1] = re.sub("backward = .*", 'backward = "balance"', tables[number - 1])
    mended = motor_from("[[transitions]]".join([head, *tables]))
    assert list(mended.derived.values()) == pytest.approx([100, 6.4e-11], rel=0.01)


def test_the_advice_names_a_parameter_that_holds_the_rate(motor_from):
    text = (PRESETS / "kinesin6-carter-cross.toml").read_text(encoding="utf-8")
    with pytest.raises(ValueError, match=r'set to "balance": \[parameters\] atp_off$'):
        motor_from(text.replace('adp_on = "balance"', "adp_on = 0.02"))


def test_the_notice_of_reconstruction_follows_the_constants(motor_from, kinesin):
    text = (PRESETS / "kinesin7-reconstructed.toml").read_text(encoding="utf-8")
    head, *tables = text.replace('name = "kinesin7-reconstructed"', "").split("[[transitions]]")
    renamed = motor_from("[[transitions]]".join([head, *reversed(tables)]))
    assert is_reconstructed(renamed) and is_reconstructed(renamed.with_parameters(adp_off=50))
    rates = [name for name in renamed.parameters if not renamed.is_load_factor(name)]
    other_rates = {name: 1.7 * renamed.parameters[name] for name in rates}
    assert not is_reconstructed(renamed.with_parameters(**other_rates))
    assert not is_reconstructed(motor_from(EXAMPLE.replace("three-state", "reconstructed")))
    assert not is_reconstructed(kinesin)
