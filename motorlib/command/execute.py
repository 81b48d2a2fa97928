"""Run one notebook through papermill, and leave no trace of the run in what is saved."""

import logging
import re
import subprocess
from collections.abc import Callable
from pathlib import Path
from typing import Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from papermill.engines import NBClientEngine, papermill_engines
from papermill.translators import PythonTranslator

STARTS = 3  # kernels that start together can race for a port


class NotebookError(Exception):
    """A cell failed. The message names the notebook and the cell."""


class _OwnKernel(AsyncKernelManager):
    """With no installed kernels in view, "python3" is the Python that runs this program."""

    def __init__(self, **options: Any) -> None:
        super().__init__(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]), **options)

    async def start_kernel(self, **options: Any) -> None:  # type: ignore[override]
        """Without the kernel's own log on the terminal: what a cell prints is in the notebook."""
        await super().start_kernel(**options, stderr=subprocess.DEVNULL)
        _processes.append(getattr(self.provisioner, "process", None))


_processes: list[Any] = []


def end_kernels() -> None:
    """Stop the kernels that are still running, so that none writes after a build has failed."""
    while _processes:
        process = _processes.pop()
        if process is not None and process.poll() is None:
            process.kill()


class _Engine(NBClientEngine):
    """Papermill's own engine, which also tells the caller of each cell that it starts."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        on_cell, start = options.pop("on_cell"), nb_man.cell_start

        def cell_start(cell: Any, index: int, **more: Any) -> None:
            on_cell(index)
            start(cell, index, **more)

        nb_man.cell_start = cell_start
        return super().execute_managed_notebook(nb_man, kernel_name, **options)


papermill_engines.register("motorlib", _Engine)
for _name in ("papermill", "traitlets"):  # whatever goes wrong is reported once, by the caller
    logging.getLogger(_name).setLevel(logging.CRITICAL)


def execute(
    source: Path,
    target: Path,
    given: dict[str, Any],
    places: dict[str, str],
    timeout: int,
    on_cell: Callable[[], None],
) -> None:
    """Run `source` with the parameters `given` and `places`; `target` records only the first."""
    original = nbformat.read(source, as_version=4)
    injected = next(
        (k + 1 for k, c in enumerate(original.cells) if "parameters" in c.metadata.get("tags", [])),
        0,
    )
    reached: list[int] = []

    def note(index: int) -> None:
        if index != injected:
            on_cell()
        reached.append(index - (index >= injected))

    for attempt in range(1, STARTS + 1):
        try:
            executed = papermill.execute_notebook(
                str(source),
                None,
                given | places,
                engine_name="motorlib",
                kernel_name="python3",
                progress_bar=False,
                request_save_on_cell_execute=False,
                execution_timeout=timeout,
                kernel_manager_class=_OwnKernel,
                on_cell=note,
            )
            break
        except Exception as error:
            if reached or attempt == STARTS:
                raise NotebookError(_failure(source, original, reached, error)) from None

    for k, cell in enumerate(c for c in executed.cells if c is not executed.cells[injected]):
        if cell.cell_type == "code":
            original.cells[k].outputs = _coalesced(cell.outputs)
    if given:
        record = nbformat.v4.new_code_cell(
            PythonTranslator.codify(given).strip(), id="parameters-given"
        )
        record.metadata.tags = ["injected-parameters"]
        original.cells.insert(injected, record)
    for count, cell in enumerate((c for c in original.cells if c.cell_type == "code"), 1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
    nbformat.write(original, target)


def _coalesced(outputs: list[Any]) -> list[Any]:
    """Join the pieces into which timing happened to cut a printed text."""
    joined: list[Any] = []
    for output in outputs:
        if joined and output.output_type == "stream" and joined[-1].get("name") == output.name:
            joined[-1].text += output.text
        else:
            joined.append(output)
    return joined


def _failure(source: Path, notebook: Any, reached: list[int], error: Exception) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        cause = f"{error.ename}: {error.evalue}".removeprefix("ValueError: ")
    else:
        cause = re.sub(r"\x1b\[[\d;]*m", "", str(error) or type(error).__name__).splitlines()[0]
    if not reached:
        return f"{source.name}: the kernel did not start: {cause}"
    first_line = notebook.cells[reached[-1]].source.partition("\n")[0][:60]
    return f"{source.name}, cell {reached[-1] + 1} ({first_line}): {cause}"
