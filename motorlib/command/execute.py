"""Run one notebook through papermill, and leave no trace of the run in what is saved."""

import asyncio
import copy
import logging
import os
import re
import sys
import tempfile
import threading
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import nbformat
import papermill
from jupyter_client.kernelspec import KernelSpec, KernelSpecManager
from jupyter_client.manager import AsyncKernelManager
from nbclient.util import run_sync
from papermill.clientwrap import PapermillNotebookClient
from papermill.engines import Engine, papermill_engines
from papermill.execute import remove_error_markers
from papermill.translators import PythonTranslator

from .bundle import INJECTED

STARTS = 3  # kernels that start together can race for a port
OPEN_FILES = 32  # that one running kernel costs this process
GIVEN = "parameters-given"  # the id of the saved cell that holds the values from -p
LIVE_WIDGET = "application/vnd.jupyter.widget-view+json"
# Matplotlib logs remarks on the user's settings and home folder, which no result should show.
_QUIET_MATPLOTLIB = "__import__('logging').getLogger('matplotlib').setLevel('ERROR')"
_UNHEARD = logging.Logger("motorlib", logging.CRITICAL)  # a failure is reported once, as an error


class NotebookError(Exception):
    """A cell failed. The message names the notebook and the cell."""


@dataclass
class Watch:
    """How the caller follows a run, and ends it early."""

    timeout: int  # seconds for one cell
    stop: threading.Event
    on_cell: Callable[[], object]
    on_notice: Callable[[str], object]
    cell: int | None = None  # the index of the cell that started last


def most_kernels() -> int:
    """How many can run at once, within the limit on open files, which is 256 on macOS."""
    if sys.platform == "win32":
        return sys.maxsize
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_NOFILE)
    return sys.maxsize if limit == resource.RLIM_INFINITY else max(1, limit // OPEN_FILES - 1)


def execute(source: Path, given: dict[str, Any], places: dict[str, str], watch: Watch) -> Any:
    """The notebook, run with the parameters `given` and `places`. It records only the first."""
    notebook = remove_error_markers(nbformat.v4.upgrade(nbformat.read(source, as_version=4)))
    for part in [notebook, *notebook.cells]:
        part.metadata.pop("papermill", None)  # the times and failures of an earlier run
    count = len(notebook.cells)
    at = _inject(notebook.cells, given)
    draft = copy.deepcopy(notebook)
    draft.cells.insert(at, _parameters_cell(places, "places"))

    for attempt in range(1, STARTS + 1):
        with tempfile.TemporaryFile() as log:
            try:
                executed = papermill.execute_notebook(
                    draft,
                    None,
                    engine_name="motorlib",
                    kernel_name="python3",
                    language="python",
                    progress_bar=False,
                    watch=watch,
                    kernel_log=log,
                )
                break
            except Exception as error:
                if watch.cell is not None or attempt == STARTS or watch.stop.is_set():
                    where = _where(draft, watch.cell, at, added=len(draft.cells) - count)
                    raise NotebookError(f"{source.name}{where}: {_cause(error, log)}") from None

    del executed.cells[at]
    for cell, ran in zip(notebook.cells, executed.cells, strict=True):
        if cell.cell_type == "code":
            cell.outputs = ran.outputs
    for count, cell in enumerate((c for c in notebook.cells if c.cell_type == "code"), 1):
        cell.execution_count = count
        for output in cell.outputs:
            if "execution_count" in output:
                output.execution_count = count
    return notebook


def stopped_early(notebook: Any) -> bool:
    """Whether a cell called `sys.exit()`, the one error that papermill takes for a success."""
    return any("ename" in output for cell in notebook.cells for output in cell.get("outputs", []))


def _inject(cells: list[Any], given: dict[str, Any]) -> int:
    """Put the values where papermill would. Returns the index of the cell that follows them."""

    def after(tag: str) -> list[int]:
        return [k + 1 for k, cell in enumerate(cells) if tag in cell.metadata.get("tags", [])]

    declared, earlier = min(after("parameters"), default=0), max(after(INJECTED), default=0)
    if given and not earlier:
        cells.insert(declared, _parameters_cell(given))
    elif given and cells[earlier - 1].id == GIVEN:  # a copy that a build saved keeps its values
        cells[earlier - 1].source += "\n" + _parameters_cell(given).source
    elif given:
        cells[earlier - 1] = _parameters_cell(given)
    return max([declared, *after(INJECTED)])


def _parameters_cell(values: dict[str, Any], name: str = GIVEN) -> Any:
    source = PythonTranslator.codify(values).strip()
    return nbformat.v4.new_code_cell(source, id=name, metadata={"tags": [INJECTED]})


def _where(notebook: Any, index: int | None, injected: int, added: int) -> str:
    if index is None:
        return ": the kernel did not start"
    first_line = notebook.cells[index].source.partition("\n")[0][:60]
    number = index + 1 - (added if index >= injected else 0)  # as the user's file counts it
    return f", cell {number} ({first_line})"


def _cause(error: Exception, kernel_log: IO[bytes]) -> str:
    if isinstance(error, papermill.PapermillExecutionError):
        return f"{error.ename}: {error.evalue}".removeprefix("ValueError: ")
    cause = re.sub(r"\x1b\[[\d;]*m", "", str(error) or type(error).__name__).splitlines()[0]
    kernel_log.seek(0)
    lines = kernel_log.read().decode(errors="replace").splitlines()
    said = [line for line in lines if line.strip() and "] WARNING |" not in line]
    return f"{cause}; its log ends: {said[-1]}" if said and "died" in cause else cause


class _ThisPython(KernelSpecManager):
    """The kernel is the Python that runs this program, whichever kernels are installed."""

    def get_kernel_spec(self, kernel_name: str) -> KernelSpec:
        command = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        quiet = {"PYDEVD_DISABLE_FILE_VALIDATION": "1"}  # older kernels log about their debugger
        return KernelSpec(argv=command, env=quiet, language="python")


class _Engine(Engine):
    """What papermill calls to run the cells, once it has put the parameters in."""

    @classmethod
    def execute_managed_notebook(cls, nb_man: Any, kernel_name: str, **options: Any) -> Any:
        ours = _ThisPython()
        kernel = AsyncKernelManager(kernel_name=kernel_name, kernel_spec_manager=ours, log=_UNHEARD)
        client = _Client(nb_man, km=kernel, timeout=options["watch"].timeout, log=_UNHEARD)
        client.watch = options["watch"]
        client.extra_arguments = [f"--IPKernelApp.exec_lines={_QUIET_MATPLOTLIB}"]
        # The user's settings for IPython and matplotlib would change what the cells show.
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as empty:
            Path(empty, "matplotlibrc").touch()
            plain = {"IPYTHONDIR": empty, "MATPLOTLIBRC": empty, "MPLBACKEND": ""}
            environment = os.environ | plain | {"PYTHONSTARTUP": "", "MOTORLIB_BUILD": "1"}
            return client.execute(env=environment, stderr=options["kernel_log"], cleanup_kc=True)


class _Client(PapermillNotebookClient):
    watch: Watch

    def execute_cell(self, cell: Any, index: int) -> Any:
        self.watch.cell = index
        run_sync(self._execute_unless_stopped)(cell, index)
        self.watch.on_cell()

    async def _execute_unless_stopped(self, cell: Any, index: int) -> None:
        running = asyncio.ensure_future(self.async_execute_cell(cell, index))
        while not running.done():
            await asyncio.wait([running], timeout=0.1)
            if self.watch.stop.is_set() and self.km.has_kernel:
                await self.km.shutdown_kernel(now=True)  # which fails this cell or the next
        await running

    def output(self, outs: list[Any], msg: Any, display_id: str | None, cell_index: int) -> Any:
        """Keep of a kernel's message only what is the same in every run."""
        content = msg["content"]
        if content.get("metadata", {}).get("motorlib") == "notice":
            self.watch.on_notice(content["data"].get("text/plain", ""))
            return None
        content.get("data", {}).pop(LIVE_WIDGET, None)  # it dies with the kernel
        output = super().output(outs, msg, display_id, cell_index)
        # Join what timing cut apart. (coalesce_streams would also move text past the figures.)
        if output and "name" in output and outs[1:] and outs[-2].get("name") == output.name:
            text = outs.pop().text
            outs[-1].text += text
        return output


papermill_engines.register("motorlib", _Engine)
