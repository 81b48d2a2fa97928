"""Run jobs on all cores or on a given executor, with progress and a prompt stop."""

import concurrent.futures as futures
import os
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from tqdm import tqdm

Job = TypeVar("Job")
Result = TypeVar("Result")


class Stop(threading.Event):
    """Tells threads to give up. Another process gets a copy that is never set."""

    def __reduce__(self) -> tuple[type, tuple[()]]:
        return Stop, ()


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_all(
    work: Callable[[Job, Stop], Result],
    jobs: Sequence[Job],
    executor: futures.Executor | None = None,
    done: Callable[[int, Result], None] = lambda index, result: None,
) -> list[Result]:
    """Results in the order of the jobs; `done` sees each as it arrives.

    The default is threads: the simulator's loop releases the GIL.
    """
    stop = Stop()
    pool = futures.ThreadPoolExecutor(cores()) if executor is None else executor
    pending: dict[futures.Future[Result], int] = {}
    results: dict[int, Result] = {}
    screen = _Cell() if _in_live_notebook() else sys.stderr
    silent = len(jobs) < 2 or screen is None or not screen.isatty()
    try:
        with tqdm(total=len(jobs), unit="run", file=screen, disable=silent, **_BAR) as bar:
            for index, job in enumerate(jobs):
                pending[pool.submit(work, job, stop)] = index
            while pending:
                finished, _ = futures.wait(pending, 0.2, futures.FIRST_COMPLETED)
                for future in finished:
                    index = pending.pop(future)
                    results[index] = future.result()
                    done(index, results[index])
                bar.update(len(finished))
    finally:
        stop.set()
        for future in pending:
            future.cancel()
        if executor is None:
            pool.shutdown(wait=False)
    return [results[index] for index in range(len(jobs))]


_BAR: dict[str, Any] = {"leave": False, "delay": 1, "miniters": 0, "mininterval": 0.5, "ncols": 80}


def _in_live_notebook() -> bool:
    """Whether a person is watching: nbval and papermill run cells with input switched off."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    kernel = getattr(shell, "kernel", None)
    return kernel is not None and bool(kernel.get_parent().get("content", {}).get("allow_stdin"))


class _Cell:
    """A line of a cell's output, rewritten in place. It ends empty, so nbval finds nothing."""

    encoding = "utf-8"
    handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        content = {"text/plain": text.strip()} if text.strip() else {}
        if self.handle is not None:
            self.handle.update(content, raw=True)
        elif content:
            self.handle = display(content, raw=True, display_id=True)

    def flush(self) -> None:
        pass

    def isatty(self) -> bool:
        return True
