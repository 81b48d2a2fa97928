"""A committed notebook: its text, what it shows (which nbval checks), and a quick way to run it."""

import json
import re
import warnings
from io import StringIO

import matplotlib
import numpy as np
import pandas as pd

from motorlib.command import bundle


class Stored:
    def __init__(self, number):
        (path,) = bundle.choose([number])
        self.cells = cells = json.loads(path.read_text(encoding="utf-8"))["cells"]
        self._code = ["".join(cell["source"]) for cell in cells if cell["cell_type"] == "code"]
        self.text = one_line(" ".join("".join(cell["source"]) for cell in cells))
        self._shown = [out.get("data", {}) for cell in cells for out in cell.get("outputs", [])]
        self.markdown = ["".join(d["text/markdown"]) for d in self._shown if "text/markdown" in d]
        self.said = " ".join(self.markdown)

    def run(self, **parameters):
        """Run the cells in this process, and return the names that they define."""
        first, *rest = self._code
        names = {}
        exec(first, names)
        names |= parameters
        with warnings.catch_warnings(), matplotlib.rc_context():
            for source in rest:
                exec(source, names)
        return names

    def table(self, heading):
        """The one table that has this in its caption, header or cells."""
        texts = ["".join(data["text/plain"]) for data in self._shown if "text/html" in data]
        (text,) = (text for text in texts if heading in text)
        lines = [line.replace(" | ", "|") for line in text.splitlines() if " | " in line]
        return pd.read_csv(StringIO("\n".join(lines)), sep="|", dtype=str)


def one_line(text):
    return " ".join(text.split())


def numbers(column):
    """By [row, place in the cell]."""
    return np.array([re.findall(r"-?\d+(?:\.\d+)?", cell) for cell in column], dtype=float)
