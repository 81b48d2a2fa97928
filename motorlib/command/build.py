"""Rebuild figures and notebooks in parallel. Nothing is replaced unless everything ran."""

import json
import os
import queue
import shutil
import sys
import tempfile
import threading
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from tqdm import tqdm

from ..common.files import write_atomically
from . import bundle
from .execute import end_kernels, execute
from .gallery import gallery


def build(
    names: Sequence[str], out: Path, given: Sequence[Sequence[str]], jobs: int, timeout: int
) -> None:
    plan = bundle.assign(bundle.choose(names), given)
    if given and (out / "notebooks").resolve() == bundle.NOTEBOOKS:
        raise ValueError("with -p, --out must not hold the source notebooks; choose another folder")
    figures = out / "figures"
    for parameters in plan.values():
        figures = Path(parameters.get("figure_dir", figures)).expanduser()
    for folder in (figures, out / "notebooks"):
        folder.mkdir(parents=True, exist_ok=True)

    with tempfile.TemporaryDirectory(
        prefix=".motorlib-", dir=out, ignore_cleanup_errors=True
    ) as temporary:
        stage = Path(temporary).resolve()
        _run(plan, stage, out, jobs, timeout)
        made = sorted((stage / "figures").glob("*"))
        for file in made:
            shutil.move(file, figures / file.name)
        for notebook in plan:
            os.replace(stage / notebook.name, out / "notebooks" / notebook.name)
    write_atomically(figures / "README.md", gallery(figures.glob("*.png")))
    count = sum(file.suffix == ".png" for file in made)
    print(f"{count} figure{'s' * (count != 1)} in {figures}, with a gallery in README.md")


def _run(plan: dict[Path, dict[str, Any]], stage: Path, out: Path, jobs: int, timeout: int) -> None:
    cells = {path: len(json.loads(path.read_text(encoding="utf-8"))["cells"]) for path in plan}
    waiting = sorted(plan, key=lambda path: cells[path])
    finished: queue.Queue[tuple[Path, float | BaseException]] = queue.Queue()
    bar = tqdm(total=sum(cells.values()), unit="cell", leave=False, disable=None)

    def work() -> None:
        while True:
            try:
                path = waiting.pop()
            except IndexError:
                return
            places = {"figure_dir": str(stage / "figures")}
            if "run_file" in bundle.defaults(path) and "run_file" not in plan[path]:
                places["run_file"] = str(out.resolve() / "lattice_runs.csv")  # outlives a failure
            started = time.monotonic()
            try:
                execute(path, stage / path.name, plan[path], places, timeout, bar.update)
                finished.put((path, time.monotonic() - started))
            except BaseException as error:
                finished.put((path, error))

    print(f"running {', '.join(path.stem[:2] for path in plan)}", flush=True)
    for path in (path for path in plan if plan[path] and "run_file" in bundle.defaults(path)):
        print(
            f"{path.stem[:2]} simulates every run that it has not stored, which can take an hour; "
            "it resumes if interrupted, and -p effort 2 gives a rough answer sooner",
            flush=True,
        )
    # Daemon threads: after a failure or an interrupt the program does not wait for them.
    for _ in range(min(jobs, len(plan))):
        threading.Thread(target=work, daemon=True).start()
    try:
        for done in range(1, len(plan) + 1):
            path, result = finished.get()
            if isinstance(result, BaseException):
                raise result
            bar.write(f"[{done}/{len(plan)}] {path.stem} ({result:.0f} s)", file=sys.stdout)
            sys.stdout.flush()
    finally:
        waiting.clear()
        end_kernels()
        bar.close()
