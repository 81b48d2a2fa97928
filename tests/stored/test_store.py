"""The file under both stores."""

import os
import re
import shutil
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import pytest
from conftest import ROOT

from motorlib import Langmuir, Open, simulate
from motorlib.lattice.simulation import Job
from motorlib.model.rules import Lattice
from motorlib.stored import locks, run_store, store
from motorlib.stored.maxima_store import MaximaStore, Request
from motorlib.stored.run_store import OUTPUTS, RunStore

RELEASED = ROOT / "tests" / "release" / "0.2"


def job(motor, track=None, seed=1):
    lattice = Lattice(motor=motor, track=track or Open(), dmu=20.0, force=-2.0, sites=4)
    return Job(lattice, 20.0, seed)


@pytest.fixture
def instant(monkeypatch):
    """A run that takes no time, and whose numbers are its seed."""
    result = lambda job, stop: dict.fromkeys(OUTPUTS, job.seed) | {"converged": True}  # noqa: E731
    monkeypatch.setattr(run_store, "run_job", result)


@pytest.fixture(params=["runs_format_1", "runs_format_2", "maxima_format_1"])
def case(request, tmp_path, asep, instant):
    """A released file, its kind of store, and a way to add a row to one."""
    path = Path(shutil.copy(RELEASED / f"{request.param}.csv", tmp_path))
    if "runs" in request.param:
        return path, RunStore, lambda opened: opened.get([job(asep)])
    return path, MaximaStore, lambda opened: opened.fill([Request(asep, Open(), 20, "mean-field")])


def test_a_new_row_neither_reads_nor_rewrites_the_others(case, monkeypatch):
    path, kind, add = case
    before, opened = path.read_bytes(), kind(path)
    with monkeypatch.context() as patch:
        patch.delattr(store.Store, "_read")
        patch.delattr(store, "write_csv")
        add(opened)
    assert path.read_bytes().startswith(before)
    assert path.read_bytes().count(b"\n") == before.count(b"\n") + 1
    assert kind(path).known == opened.known


def test_a_row_cut_off_anywhere_is_dropped_and_never_misread(case):
    path, kind, add = case
    whole, every = path.read_bytes(), list(kind(path).known.items())
    for end in range(whole.rindex(b"\n", 0, -1) + 1, len(whole) - 1):
        path.write_bytes(whole[:end])
        assert list(kind(path).known.items()) == every[:-1]
    opened = kind(path)
    add(opened)
    assert kind(path).known == opened.known and len(opened.known) == len(every)


@pytest.mark.parametrize(
    "edit",
    [
        lambda text: text + b"\n",
        lambda text: text + b" \n,,,\n ",
        lambda text: text.rstrip(),
        lambda text: b"\xef\xbb\xbf" + text.replace(b"\n", b"\r\n"),
    ],
    ids=["empty line", "blank lines", "last line not ended", "Windows"],
)
def test_a_file_that_an_editor_saved_is_read_and_added_to(case, edit):
    path, kind, add = case
    every = kind(path).known
    path.write_bytes(edit(path.read_bytes()))
    assert kind(path).known == every
    add(kind(path))
    assert kind(path).known.items() > every.items()


def without_flock(monkeypatch, number):
    def refuse(descriptor, operation):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)


@pytest.mark.parametrize("error", [None, 37, 38, 95, 524])
def test_writers_lose_nothing_while_the_format_changes_whatever_the_clock_and_the_disk(
    seven, instant, tmp_path, monkeypatch, error
):
    if error:
        without_flock(monkeypatch, error)
    path, now, write_csv = tmp_path / "runs.csv", time.time, store.write_csv
    monkeypatch.setattr(time, "time", lambda: now() + 30)  # so the disk's clock is behind
    monkeypatch.setattr(store, "write_csv", lambda *given: (time.sleep(0.05), write_csv(*given)))

    def write(number):
        opened = RunStore(path)
        for step in range(10):
            opened.get([job(seven, Langmuir() if step > 4 else Open(), 10 * number + step)])

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(write, range(4)))
    assert sorted(row["events"] for row in RunStore(path).known.values()) == list(range(40))
    assert set(os.listdir(tmp_path)) <= {"runs.csv", ".runs.csv.flock"}


def test_no_lock_that_an_earlier_process_left_is_in_the_way(case):
    path, kind, add = case
    count = len(kind(path).known)
    path.with_name(f".{path.name}.flock").touch()
    (folder := path.with_name(f".{path.name}.lock")).mkdir()  # the lock of version 0.3
    (folder / ".DS_Store").touch()
    add(kind(path))
    assert len(kind(path).known) == count + 1


def test_on_a_disk_without_locks_what_a_crash_left_is_cleared(case, monkeypatch):
    path, kind, add = case
    count = len(kind(path).known)
    without_flock(monkeypatch, 38)
    monkeypatch.setattr(locks, "PATIENCE", 0.02)
    path.with_name(f".{path.name}.flock").touch()
    (marker := path.with_name(f".{path.name}.turn")).touch()
    add(kind(path))
    assert len(kind(path).known) == count + 1 and not marker.exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows takes turns by a marker")
def test_a_long_wait_says_what_it_is_for(asep, instant, tmp_path, monkeypatch):
    path, said, told = tmp_path / "runs.csv", [], threading.Event()
    monkeypatch.setattr(locks, "PATIENCE", 0.02)
    monkeypatch.setattr(locks, "notice", lambda text: (said.append(text), told.set()))
    with ThreadPoolExecutor(1) as pool, locks.locked(path):
        pool.submit(RunStore(path).get, [job(asep)])
        assert told.wait(100) and not path.exists()
    assert ".runs.csv.flock" in said[0] and len(RunStore(path).known) == 1


@pytest.fixture
def group_folder():
    """A folder of the group 60000, which its members can reach."""
    if not hasattr(os, "geteuid") or os.geteuid():
        pytest.skip("only root can act as two accounts")
    with tempfile.TemporaryDirectory() as folder:
        os.chown(folder, 0, 60000)
        yield Path(folder)


@contextmanager
def account(number):
    group, umask = os.getegid(), os.umask(0o022)
    os.setegid(60000)
    os.seteuid(number)
    try:
        yield
    finally:
        os.seteuid(0)
        os.setegid(group)
        os.umask(umask)


@pytest.mark.parametrize("folder_mode", [0o2775, 0o3775], ids=["shared", "sticky"])
@pytest.mark.parametrize("lock_mode", [None, 0o644], ids=["our lock", "the lock of 0.4"])
def test_two_accounts_share_a_file(seven, instant, group_folder, folder_mode, lock_mode):
    path, jobs = group_folder / "runs.csv", [job(seven), job(seven, seed=2), job(seven, Langmuir())]
    RunStore(group_folder / "first.csv").get(jobs)  # loads all that the accounts may not read
    group_folder.chmod(folder_mode)
    with account(60001):
        RunStore(path).get(jobs[:1])
        path.chmod(0o664)
        if lock_mode:
            (group_folder / ".runs.csv.flock").chmod(lock_mode)
    with account(60002):
        try:
            RunStore(path).get(jobs)  # the last changes the file's format
        except PermissionError as refusal:  # Linux can forbid this in a sticky folder
            assert folder_mode == 0o3775 and "cannot be saved" in str(refusal)
            return
    assert RunStore(path).known == RunStore(group_folder / "first.csv").known


def test_a_file_that_cannot_be_added_to_is_refused_before_computing(case, monkeypatch):
    path, kind, add = case
    opened, real = kind(path), Path.open

    def read_only(file, mode="r", **options):
        if mode == "ab":
            raise PermissionError(13, "Permission denied")
        return real(file, mode, **options)

    monkeypatch.setattr(Path, "open", read_only)
    monkeypatch.setattr(run_store, "run_job", None)
    monkeypatch.setattr(Request, "solve", None)
    with pytest.raises(PermissionError, match=re.escape(path.name)):
        add(opened)


def test_a_result_that_cannot_be_added_after_all_is_kept_elsewhere(
    asep, instant, tmp_path, monkeypatch, capsys
):
    path, write_csv = tmp_path / "runs.csv", store.write_csv

    def full_disk(file, *table):
        if file == path:
            raise OSError(28, "No space left on device")
        write_csv(file, *table)

    monkeypatch.setattr(store, "write_csv", full_disk)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    RunStore(path).get([job(asep), job(asep, seed=2)])
    (kept,) = tmp_path.glob("motorlib-results-*/runs.csv")
    assert len(RunStore(kept).known) == 2 and str(kept) in capsys.readouterr().err


def test_a_tilde_is_home_and_a_link_is_followed(seven, instant, home):
    (home / "link.csv").symlink_to("runs.csv")
    RunStore("~/link.csv").get([job(seven), job(seven, Langmuir())])
    assert (home / "link.csv").is_symlink() and not Path("~").exists()
    assert len(RunStore("new.csv", "~/runs.csv").known) == 2


def test_each_point_of_a_sweep_has_its_own_run(seven, tmp_path):
    jobs = [job(seven)._replace(point=point) for point in range(3)]
    RunStore(tmp_path / "runs.csv").get(jobs)
    found = RunStore(tmp_path / "new.csv", tmp_path / "runs.csv").get(jobs)
    sweep = simulate(seven, Open(), dmu=20, force=[-2] * 3, sites=4, duration=20, seed=1)
    assert [run["velocity"] for run in found] == pytest.approx(sweep.velocity, rel=1e-6)
    assert len(set(sweep.velocity)) == 3 and not (tmp_path / "new.csv").exists()


def test_seeds_that_a_spreadsheet_rounded_are_named_as_the_cause(tmp_path):
    path = Path(shutil.copy(RELEASED / "runs_format_2.csv", tmp_path))
    saved = re.sub(r",(\d{13,}),", lambda seed: f",{int(seed[1]):.5E},", path.read_text())
    path.write_text(saved)
    with pytest.raises(ValueError, match=r"line 2: the column 'seed' .* a spreadsheet") as refusal:
        RunStore(path)
    assert "4 of 4 rows" in str(refusal.value) and "delete" not in str(refusal.value)
    assert path.read_text() == saved
