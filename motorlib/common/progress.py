"""Word of long work, in a terminal, a live notebook or `motorlib build`: a bar, and notices."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from types import SimpleNamespace
from typing import Any

from tqdm import tqdm

_outer_bar: ContextVar[Any] = ContextVar("outer_bar", default=None)


@contextmanager
def progress(total: float, unit: str) -> Iterator[Any]:
    """A bar for whoever is watching: call its `update(n)` after n more units, or with 0 to tick.

    It shows only once the work has taken a while. Inside another bar's block, it keeps that
    bar's clock running instead. A total of 0 gives no bar.
    """
    outer = _outer_bar.get()
    if outer is not None or not total:
        yield SimpleNamespace(update=lambda n=1: None if outer is None else outer.update(0))
        return
    screen: Any = sys.stderr if sys.stderr and sys.stderr.isatty() else None
    delay, interval = 1, 0.5
    if kernel := _kernel():
        # nbval and papermill run cells with input switched off.
        live = kernel.get_parent().get("content", {}).get("allow_stdin")
        screen = _RewrittenOutput() if live else None
        if os.environ.get("MOTORLIB_BUILD"):
            screen, delay, interval = _Notices(), 10, 10
    look = {"unit": unit, "unit_scale": total >= 1e5, "ncols": 80, "leave": False}
    pace = {"delay": delay, "mininterval": interval, "miniters": 0, "smoothing": 0}
    with tqdm(total=total, file=screen, disable=screen is None, **look, **pace) as bar:
        token = _outer_bar.set(bar)
        try:
            yield bar
        finally:
            _outer_bar.reset(token)


def notice(text: str) -> None:
    """Tell the user at once. `motorlib build` prints it, and leaves it out of the notebook."""
    if _kernel():
        from IPython.display import display

        display({"text/plain": text}, raw=True, metadata={"motorlib": "notice"})
    else:
        print(text, file=sys.stderr, flush=True)


def _kernel() -> Any:
    """The Jupyter kernel that this code runs in, or None."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return getattr(shell, "kernel", None)


class _Notices:
    """A file for tqdm that sends each state of the bar as a notice."""

    def write(self, text: str) -> None:
        if text.strip():
            notice(text.strip())


class _RewrittenOutput:
    """A file for tqdm that rewrites one output of a cell.

    It ends empty, where tqdm's own widget would leave a dead output in the saved notebook.
    """

    encoding = "utf-8"
    handle: Any = None

    def write(self, text: str) -> None:
        from IPython.display import display

        content = {"text/plain": text.strip()} if text.strip() else {}
        if self.handle is not None:
            self.handle.update(content, raw=True)
        elif content:
            self.handle = display(content, raw=True, display_id=True)
