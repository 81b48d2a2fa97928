import io
import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

import motorlib
from motorlib import Free, Langmuir, Open, Ring, load_motor
from motorlib.show.figures import Figures
from motorlib.show.plotted import plotted_numbers

settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

ROOT = Path(__file__).parent.parent
TRACKS = {"free": Free, "ring": Ring, "langmuir": Langmuir, "open": Open}


def reference_cases(kind, file="reference-values.jsonl"):
    """(motor, track, arguments, expected) from separate implementations of the same models."""
    for line in (ROOT / "tests" / file).read_text().splitlines():
        case = json.loads(line)
        if case["kind"] != kind:
            continue
        given = case["given"]
        name = "-".join(str(value) for value in given.values())
        motor = load_motor(given.pop("motor")).with_parameters(**given.pop("set", {}))
        arguments = {key: given.pop(key) for key in ("dmu", "force", "sites") if key in given}
        if "motors" in given:
            given["density"] = given.pop("motors") / arguments["sites"]
        yield pytest.param(
            motor, TRACKS[given.pop("track")](**given), arguments, case["expect"], id=name
        )


def assert_matches(state, expected, rel):
    for name, value in expected.items():
        wanted = value if isinstance(value, str) else pytest.approx(float(value), rel=rel, abs=0)
        assert getattr(state, name) == wanted, name


@pytest.fixture(scope="session")
def asep():
    return load_motor("asep")


@pytest.fixture(scope="session")
def kinesin():
    return load_motor("kinesin6-carter-cross")


@pytest.fixture(scope="session")
def seven():
    return load_motor("kinesin7-reconstructed")


def stored_motor(name):
    return load_motor(ROOT / "tests" / "motors" / f"{name}.toml")


@pytest.fixture
def motor_from(tmp_path):
    def load(text):
        path = tmp_path / "mine.toml"
        path.write_text(text, encoding="utf-8")
        return load_motor(path)

    return load


@pytest.fixture
def home(tmp_path, monkeypatch):
    """A folder for `~` to stand for. The test runs in the folder above it."""
    folder = tmp_path / "home"
    folder.mkdir()
    monkeypatch.setenv("HOME", str(folder))
    monkeypatch.setenv("USERPROFILE", str(folder))
    monkeypatch.chdir(tmp_path)
    return folder


@pytest.fixture
def drawn(tmp_path, monkeypatch):
    """For `Stored.run`: short simulations, and a list of the figures, drawn but not written."""
    names, simulate = [], motorlib.simulate

    def draw(figures, figure, name, *arguments, **options):
        figure.set_layout_engine("none")
        figure.savefig(io.BytesIO(), format="raw", dpi=20)
        plotted_numbers(figure)
        names.append(name)

    def briefly(*arguments, duration, **options):
        return simulate(*arguments, duration=duration / 10, **options)

    monkeypatch.setattr(Figures, "save", draw)
    monkeypatch.setattr(motorlib, "simulate", briefly)
    monkeypatch.chdir(tmp_path)
    return names
