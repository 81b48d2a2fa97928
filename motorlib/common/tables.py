"""Tables and sentences for a notebook to show."""

import html
import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
from numpy.typing import ArrayLike


class Table:
    """Rows under a header. Floats show four digits; text is never taken as markup."""

    def __init__(
        self, header: Sequence[str], rows: Iterable[Sequence[object]], caption: str = ""
    ) -> None:
        self.header = list(header)
        self.rows = [[_cell(value) for value in row] for row in rows]
        self.caption = caption

    def __repr__(self) -> str:
        lines = [" | ".join(row) for row in (self.header, *self.rows)]
        return "\n".join([self.caption, *lines]).strip()

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            items = (f'<{tag} style="text-align:left">{html.escape(c)}</{tag}>' for c in cells)
            return f"<tr>{''.join(items)}</tr>"

        caption = f"<caption>{html.escape(self.caption)}</caption>" if self.caption else ""
        body = "\n".join(line("td", row) for row in self.rows)
        return (
            f'<table class="tex2jax_ignore mathjax_ignore">{caption}'
            f"<thead>{line('th', self.header)}</thead>\n<tbody>{body}</tbody></table>"
        )

    _repr_html_ = html


class ShownAsTable:
    """A result that prints, and shows in a notebook, as its `_table`."""

    def _table(self) -> Table:
        raise NotImplementedError

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_html_(self) -> str:
        return self._table().html()


def _cell(value: object) -> str:
    return rounded(value, 4) if isinstance(value, float) else str(value)


def rounded(value: float, digits: int) -> str:
    """Rounded twice, so that noise in the last bits cannot tip a value such as 0.3125."""
    return f"{float(f'{value:.9g}') + 0.0:.{digits}g}"


def span(values: ArrayLike, digits: int | Callable[[float], str] = 2) -> str:
    """The range of the finite values, for a sentence: "0.41 to 0.78", one number, or "none".

    `digits` is the number of decimals, or a function that writes a number.
    """
    every = np.asarray(values, dtype=float)
    finite = every[np.isfinite(every)]
    if not finite.size:
        return "none"
    write = digits if callable(digits) else f"{{:.{digits}f}}".format
    return " to ".join(dict.fromkeys(map(write, (finite.min(), finite.max()))))


def say(markdown: str, **metadata: object) -> None:
    """Show a sentence whose numbers were just computed. Pass users' text through `literal`."""
    from IPython.display import display

    display({"text/markdown": markdown, "text/plain": markdown}, raw=True, metadata=metadata)


def literal(text: str) -> str:
    """Escape text so that Markdown shows it as it is."""
    one_line = " ".join(text.split())
    escaped = re.sub(r"[<>&\\`*_\[\]|~#]", lambda match: f"&#{ord(match[0])};", one_line)
    return escaped.replace("$", "<span>&#36;</span>")
