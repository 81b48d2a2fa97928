"""What -p makes of its text, for each way to declare a parameter."""

from pathlib import Path

import nbformat
import pytest
import yaml

from motorlib.command import bundle
from motorlib.common import checks


@pytest.fixture
def notebook(tmp_path):
    def write(parameters, code=""):
        cells = [nbformat.v4.new_code_cell(source) for source in (parameters, code)]
        cells[0].metadata.tags = ["parameters"] if parameters else []
        nbformat.write(nbformat.v4.new_notebook(cells=cells), tmp_path / "mine.ipynb")
        return tmp_path / "mine.ipynb"

    return write


@pytest.mark.parametrize(
    ("cell", "text", "value"),
    [
        ("x: float = 20.0  # in kT", "22", 22.0),
        ("x: float = 20", "22.5", 22.5),
        ("x: float = None", "50", 50.0),
        ("x: float = None", "None", None),
        ("x: float", "1", 1.0),
        ("x: int = 5", "1e2", 100),
        ("x: int = 5", "12345678901234567891", 12345678901234567891),
        ("x: str = None", "12", "12"),
        ("x: bool = True", "false", False),
        ("x: list[float] = [5, 50]", "2,2.5", [2.0, 2.5]),
        ("x: list[float] = []", "2", [2.0]),
        ("x: list[float] = None", "[2, 3]", [2.0, 3.0]),
        ("x: list[str] = []", "a,b", ["a", "b"]),
        ("x: list[str] = []", "01,02", ["01", "02"]),
        ("x: bool | None = True", "false", False),
        ("x: bool | None = True", "None", None),
        ("x: 'None | bool' = True", "false", False),
        ("x: Optional[list[float]] = None", "5,50", [5.0, 50.0]),
        ("x: typing.Union[None, typing.List[int]] = None", "5", [5]),
        ("x: Sequence[float | None] = ()", "5,None", [5.0, None]),
        ("x: tuple[float, ...] = (1,)", "1,2", [1.0, 2.0]),
        ("x: tuple[str, int] = ('a', 1)", "01,02", ["01", 2]),
        ("x: str | None = None", "007", "007"),
        ("x: Path = Path('a')", "007", "007"),
        ("x: float | None = None", "5", 5.0),
        ("x: int | float = 1", "1.5", 1.5),
        ("x: str | float = 'auto'", "2", 2.0),
        ("x: list[float] | float = 1", "1,2", [1.0, 2.0]),
        ("x: Annotated[bool, 'a switch'] = None", "no", False),
        ("x: Literal['01', 2] = 2", "01", "01"),
        ("x = None  # type: list[float] | None the loads", "1,2", [1.0, 2.0]),
        ("x = 1.0  # type: ignore", "2", 2.0),
        ("x = [1.0]", "2", [2.0]),
        ("x = 20.0", "22", 22.0),
        # Where nothing declares a type, the value is the one that papermill gives.
        ("x = 20", "22.5", 22.5),
        ("x = None", "3", 3),
        ("x = None", "a.csv", "a.csv"),
        ("x = []", "3,4.5,a", [3, 4.5, "a"]),
        ("import math\nx = math.pi / 3", "1.5", 1.5),
        ("%matplotlib inline\nx, y = 1, 2", "True", True),
    ],
)
def test_a_value_gets_its_type(notebook, cell, text, value):
    path = notebook(cell)
    assert repr(bundle.assign([path], [("x", text)])[path]["x"]) == repr(value)


@pytest.mark.parametrize(
    ("cell", "text", "message"),
    [
        ("x: float = None", "much", "x must be a finite number; got 'much'"),
        ("x: float = 1.0", "None", "x must be a finite number, like 1.0"),
        ("x: float = 1.0", "inf", "x must be a finite number"),
        ("x: float | None = None", "1,5", "x must be a finite number"),
        ("x: Literal['a', 'b'] = 'a'", "c", "x must be one of a, b"),
        ("x: int = 1", "1.5", "x must be a whole number"),
        ("x: list[float] = [1]", "", "x must list at least one value"),
    ],
)
def test_a_value_of_another_type_is_refused(notebook, cell, text, message):
    with pytest.raises(ValueError, match=message):
        bundle.assign([notebook(cell)], [("x", text)])


@pytest.mark.parametrize("written", ["1e-7", "2.5e3", "[1.0, -3E2]"])
def test_a_number_that_yaml_takes_for_text_gets_a_spelling_that_works(written):
    with pytest.raises(ValueError, match="YAML") as refusal:
        checks.numbers("x", yaml.safe_load(written), -1e9, 1e9)
    advised = str(refusal.value).split()[-1]
    assert yaml.safe_load(advised) == float(written.strip("]").split()[-1])


def test_the_points_in_a_relative_folder_are_inputs(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    path = notebook('reference_dir: str = ""')
    (tmp_path / "points").mkdir()
    for name in ("points/fig22.csv", "other.csv"):
        (tmp_path / name).touch()
    assert bundle.inputs(path, {}) == [path]
    assert bundle.inputs(path, {"reference_dir": "points"}) == [path, Path("points/fig22.csv")]


def test_the_defaults_are_the_plain_values(notebook):
    path = notebook("import math\na: float = 2.0\nb: float = None\nc = [1]\nd = 2 * a")
    assert bundle.defaults(path) == {"a": 2.0, "b": None, "c": [1]}


def test_without_a_parameters_cell_a_name_is_taken_unless_the_code_would_overwrite_it(notebook):
    path = notebook("", "theta = 0.3\nprint(dmu, theta)")
    assert bundle.assign([path], [("dmu", "22")]) == {path: {"dmu": 22}}
    with pytest.raises(ValueError, match="-p theta needs a cell tagged `parameters`"):
        bundle.assign([path], [("theta", "1")])
