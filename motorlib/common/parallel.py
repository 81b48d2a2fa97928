"""Run jobs on all cores or on a given executor, with progress and a prompt stop."""

import concurrent.futures as futures
import os
import threading
from collections.abc import Callable, Sequence
from typing import TypeVar

from .progress import progress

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
    try:
        with progress(len(jobs), "run") as bar:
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
