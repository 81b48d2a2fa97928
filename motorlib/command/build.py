"""Rebuild figures and notebooks in parallel. Nothing is replaced unless everything ran."""

import os
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from tqdm import tqdm

from ..common.files import user_path, write_atomically
from . import bundle
from .execute import Watch, execute, most_kernels, stopped_early
from .folder import CLOSE, Folder
from .gallery import gallery

Plan = dict[Path, dict[str, Any]]  # the parameters given to each notebook


class _Bar(tqdm):
    monitor_interval = 0  # tqdm's monitor is a thread that would outlast the build


def build(
    names: Sequence[str],
    out: Path,
    given: Sequence[Sequence[str]],
    jobs: int,
    timeout: int,
    html: bool,
) -> None:
    plan = bundle.assign(bundle.choose(names), given)
    in_place = (out / "notebooks").resolve() == bundle.NOTEBOOKS.resolve()
    if in_place and (given or not all(map(bundle.is_packaged, plan))):
        raise ValueError(
            "with -p or a notebook from elsewhere, --out must not hold the source notebooks; "
            "choose another folder"
        )
    figure_dir = user_path({name: text for name, text in given}.get("figure_dir", out / "figures"))
    for folder in [figure_dir, out / "notebooks", *([out / "html"] if html else [])]:
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
        if not (folder.is_dir() and os.access(folder, os.W_OK)):
            raise ValueError(f"{folder} cannot be written to; name another folder with --out")

    sources = {path: path.read_bytes() for path in plan}
    inputs = [file for path in plan for file in bundle.inputs(path, plan[path])]
    with tempfile.TemporaryDirectory(prefix="motorlib-", ignore_cleanup_errors=True) as stage:
        executed = _run(plan, Path(stage), out, min(jobs, most_kernels()), timeout)
        made = {path.stem: _contents(Path(stage, path.stem)) for path in plan}
        stopped = [path for path in plan if stopped_early(executed[path])]
        whole = {path: executed[path] for path in plan if path not in stopped}
        remarks = [f"{path} stopped early, at sys.exit(); its old files stay" for path in stopped]
        if unused := _unused_points(executed.values()):
            remarks.append(f"no figure used these files of reference_dir: {', '.join(unused)}")
        try:
            remarks += _save_figures(Folder(figure_dir, inputs), made, [p.stem for p in whole])
            if in_place:
                remarks += _save_outputs(whole, sources)
            else:
                remarks += _save_notebooks(Folder(out / "notebooks", inputs), executed)
            if html:
                from . import site  # nbconvert takes a while to load

                pages = Folder(out / "html", inputs)
                start = site.save(pages, executed, made)
                remarks += [f"to read in a browser, open {start}", *pages.remarks]
        except OSError as error:
            advice = f"; {CLOSE}" if isinstance(error, PermissionError) else ""
            rescued = _rescue(Path(stage), executed)
            raise OSError(f"{error}{advice}. All that was computed is in {rescued}") from None
    if not html and any((out / "html" / bundle.page(path)).is_file() for path in plan):
        remarks.append(f"the pages in {out / 'html'} show an earlier build; --html renews them")
    print(*remarks, sep="\n")


def _run(plan: Plan, stage: Path, out: Path, jobs: int, timeout: int) -> dict[Path, Any]:
    """The executed notebooks. Each saves its figures in a folder of its name under `stage`."""
    cells = sum(len(bundle.cells(path)) + 1 for path in plan)
    stop = threading.Event()

    def tell(line: str) -> None:
        tqdm.write(line)
        sys.stdout.flush()

    def work(path: Path) -> tuple[Any, float]:
        defaults, places = bundle.defaults(path), {}
        if isinstance(defaults.get("figure_dir"), str):
            places["figure_dir"] = str(stage / path.stem)
        else:
            tell(f"{path} has no parameter figure_dir, so saves its files where its code says")
        run_file = Path(str((defaults | plan[path]).get("run_file")))
        if run_file.parent == Path("build") and "run_file" not in plan[path]:
            places["run_file"] = str(out.resolve() / run_file.name)  # outlives a failure
        watch = Watch(timeout, stop, bar.update, lambda text: tell(f"{_label(path)}: {text}"))
        started = time.monotonic()
        return execute(path, plan[path], places, watch), time.monotonic() - started

    tell(f"running {', '.join(map(_label, plan))}")
    with _Bar(total=cells, unit="cell", leave=False, disable=None) as bar:
        pool = ThreadPoolExecutor(jobs)
        try:
            runs = {pool.submit(work, path): path for path in bundle.slowest_first(plan)}
            executed = {}
            for run in as_completed(runs):
                executed[runs[run]], seconds = run.result()
                tell(f"[{len(executed)}/{len(plan)}] {runs[run].stem} ({seconds:.0f} s)")
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)
    return {path: executed[path] for path in plan}


def _unused_points(notebooks: Iterable[Any]) -> list[str]:
    """The files of `reference_dir` that every notebook which read it left unused."""
    outputs = [o for notebook in notebooks for c in notebook.cells for o in c.get("outputs", [])]
    lists = [output.get("metadata", {}).get("motorlib_unused") for output in outputs]
    unused = [set(names) for names in lists if names is not None]
    return sorted(set.intersection(*unused)) if unused else []


def _label(notebook: Path) -> str:
    return notebook.stem[:2] if bundle.is_packaged(notebook) else str(notebook)


def _rescue(stage: Path, executed: dict[Path, Any]) -> Path:
    """A lasting copy of results that could not be saved where they belong."""
    folder = Path(tempfile.mkdtemp(prefix="motorlib-results-"))
    shutil.copytree(stage, folder, dirs_exist_ok=True)
    for path, notebook in executed.items():
        (folder / path.name).write_bytes(_as_bytes(notebook))
    return folder


def _contents(folder: Path) -> dict[str, bytes]:
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def _save_figures(
    folder: Folder, made: dict[str, dict[str, bytes]], finished: list[str]
) -> list[str]:
    """Only the notebooks that `finished` tell which of their old files are outdated."""
    first: dict[str, str] = {}  # the notebook that has each name; a copy comes after its original
    for source, files in made.items():
        for name, content in files.items():
            if first.setdefault(name, source) == source:
                folder.write(name, content, source)
        if lost := [name for name in files if files[name] != made[first[name]][name]]:
            folder.remarks.append(
                f"{first[lost[0]]} and {source} both make {lost[0]}, and the first one's is "
                "saved; build the second with its own --out"
            )
    folder.tidy(finished)
    pictures = folder.built(".png")
    page = folder.write("README.md", gallery(pictures.keys(), sources=pictures).encode(), "gallery")
    folder.tidy(["gallery"])
    count = sum(name.endswith(".png") for name in first)
    figures = "1 figure" if count == 1 else f"{count} figures"
    return [f"{figures} in {folder.path}, with a gallery in {page.name}", *folder.remarks]


def _save_notebooks(folder: Folder, executed: dict[Path, Any]) -> list[str]:
    for path, notebook in executed.items():
        folder.write(path.name, _as_bytes(notebook), path.name)
    folder.tidy([path.name for path in executed])
    return folder.remarks


def _save_outputs(executed: dict[Path, Any], sources: dict[Path, bytes]) -> list[str]:
    """Store the outputs in the source notebooks, which keep their text and code."""
    remarks = []
    for path, notebook in executed.items():
        if path.is_file() and path.read_bytes() == sources[path]:
            write_atomically(path, _as_bytes(notebook))
        else:
            remarks.append(f"kept your {path}, which changed during the build; build it again")
    return remarks


def _as_bytes(notebook: Any) -> bytes:
    return f"{nbformat.writes(notebook)}\n".encode()
