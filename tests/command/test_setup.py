"""What is installed, and for which clone."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from conftest import ROOT

from motorlib.command import bundle

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def package(requirement):
    return re.match(r"[\w.-]+", requirement)[0].lower().replace("_", "-")


def imported(code):
    for node in ast.walk(ast.parse(code)):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def test_every_import_is_declared():
    """The library and the notebooks may need only what a plain install brings."""
    providers = packages_distributions()

    def undeclared(codes, requirements, local):
        declared = set(map(package, requirements))
        names = {name for code in codes for name in imported(code)}
        names -= {*sys.stdlib_module_names, "motorlib", *local}
        return {
            name for name in names if not declared & {*map(package, providers.get(name, [name]))}
        }

    library = [path.read_text(encoding="utf-8") for path in ROOT.glob("motorlib/**/*.py")]
    library += [code for path in bundle.choose([]) for code, _ in bundle.cells(path)]
    assert not undeclared(library, PROJECT["dependencies"], [])

    tools = [*ROOT.glob("tests/**/*.py"), *ROOT.glob("benchmarks/*.py")]
    extras = [line for extra in PROJECT["optional-dependencies"].values() for line in extra]
    codes = [path.read_text(encoding="utf-8") for path in tools]
    assert not undeclared(codes, PROJECT["dependencies"] + extras, [path.stem for path in tools])


@pytest.mark.skipif(not shutil.which("make") or os.name == "nt", reason="needs make")
@pytest.mark.parametrize(("made_for", "again"), [("my clone", False), ("original", True)])
def test_a_copied_or_moved_clone_gets_an_environment_of_its_own(tmp_path, made_for, again):
    clone = tmp_path.resolve() / "my clone"
    packages = clone / ".venv" / "lib" / "python3" / "site-packages"
    packages.mkdir(parents=True)
    (packages / "_motorlib.pth").write_text(str(clone.with_name(made_for)))
    (clone / ".venv" / "bin").mkdir()
    (clone / ".venv" / "bin" / "python").symlink_to(sys.executable)
    for name in ("Makefile", "pyproject.toml", "requirements.txt"):
        shutil.copy(ROOT / name, clone)
    (clone / ".venv" / ".ready").touch()
    plain = {
        name: value for name, value in os.environ.items() if name not in ("MAKEFLAGS", "PYTHON")
    }
    steps = subprocess.check_output(
        ["make", "--dry-run", "figures"], cwd=clone, env=plain, text=True
    )
    assert ("-m venv --clear" in steps) == again
