"""Statements with their verdicts, and the tables that show them."""

import html
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from ...common.files import write_csv
from ...common.tables import Table
from ..claims import VERDICTS, Test

AFTERWARDS = "criterion chosen after seeing the results"


class Says(NamedTuple):
    id: str
    claim: str
    paper: str
    kind: str  # "result", "identity" or "conclusion"
    calibration: str  # a constant that we inferred so as to make it true, if any
    afterwards: str  # "yes" if its criterion was chosen after seeing the results
    section: str
    basis: str  # the source of its constants
    topic: str  # in the tally


class Claim(NamedTuple):
    id: str
    section: str
    claim: str
    paper: str
    computed: str
    verdict: str
    basis: str
    kind: str = "result"

    @property
    def marked_verdict(self) -> str:
        """With whatever makes it weaker than it sounds."""
        marks = {
            "identity": self.kind == "identity",
            "calibration": "CALIBRATION" in self.basis,
            AFTERWARDS: AFTERWARDS in self.basis,
        }
        notes = "; ".join(mark for mark, applies in marks.items() if applies)
        return f"{self.verdict} ({notes})" if notes else self.verdict


class Unfolding(Table):
    """A table whose last column names a piece of `code`, which unfolds under its row."""

    code: Sequence[str]

    def _repr_html_(self) -> str:
        *rows, end = Table(self.header[:-1], [row[:-1] for row in self.rows]).html().split("</tr>")
        for k, (row, code) in enumerate(zip(self.rows, self.code, strict=True), start=1):
            rows[k] = rows[k].replace('style="', 'style="border-bottom:none;') + (
                f'</tr><tr><td colspan="{len(row) - 1}" style="text-align:left"><details><summary>'
                f'the code of {html.escape(row[-1])}</summary><pre style="white-space:pre-wrap">'
                f"{html.escape(code)}</pre></details></td>"
            )
        return "</tr>".join([*rows, end])


class Ledger:
    """The `claims` by their ids. `combine` makes one share of a claim's tests."""

    def __init__(self, combine: Callable[[list[float]], float] = min) -> None:
        self.claims: dict[str, Claim] = {}
        self._combine = combine
        self._says: dict[str, Says] = {}
        self._code: dict[str, str] = {}

    def __getitem__(self, name: str) -> Claim:
        return self.claims[name]

    def add(self, says: Says, tests: Sequence[Test], code: str = "") -> Claim:
        """Judge a statement. It can fail, but cannot hold, while one of its tests has no case."""
        shares = [test.share for test in tests if test.verdict != "untested"]
        share = self._combine(shares) if shares else math.nan
        if share == 1 and len(shares) < len(tests):
            share = math.nan
        whole = Test("; ".join(dict.fromkeys(test.found for test in tests)), share)
        notes = [says.basis, AFTERWARDS] if says.afterwards else [says.basis]
        if says.calibration:
            notes.append(f"CALIBRATION of {says.calibration}, not evidence")
        judgement = whole.found, whole.verdict, "; ".join(notes), says.kind
        self.claims[says.id] = Claim(says.id, says.section, says.claim, says.paper, *judgement)
        self._says[says.id], self._code[says.id] = says, code
        return self.claims[says.id]

    def counts(self, label: str = "{topic}") -> dict[str, dict[str, int]]:
        """How many results have each verdict: by topic, in all, and for the calibrations.

        Identities cannot fail, and conclusions would count results twice, so both are left out.
        """
        topics: dict[str, list[str]] = {}
        calibration: list[str] = []
        for says in (says for says in self._says.values() if says.kind == "result"):
            topic = label.format_map(says._asdict()) if says.topic else says.basis
            group = calibration if says.calibration else topics.setdefault(topic, [])
            group.append(self[says.id].verdict)
        topics["all the evidence"] = [verdict for found in topics.values() for verdict in found]
        topics["calibration, not evidence"] = calibration
        return {topic: {v: found.count(v) for v in VERDICTS} for topic, found in topics.items()}

    def tally(self) -> Table:
        counts = self.counts("{topic} ({basis})")
        rows = [(topic, *n.values(), sum(n.values())) for topic, n in counts.items()]
        return Table(["rests on", *VERDICTS, "total"], rows)

    def table(self, *sections: str) -> Table:
        """The claims of these sections, with the identities last. Each unfolds to its code."""
        chosen = [claim for claim in self.claims.values() if claim.section in sections]
        chosen.sort(key=lambda claim: claim.kind == "identity")
        rows = [(c.claim, c.paper, c.computed, c.marked_verdict, c.id) for c in chosen]
        table = Unfolding(["statement", "the paper", "we find", "verdict", "id"], rows)
        table.code = [self._code[claim.id] for claim in chosen]
        return table

    def helpers(self) -> Table:
        """The two files that define all that the claims' code calls, besides the solvers."""
        files = {"claims.py": Path(__file__).parents[1], "cases.py": Path(__file__).parent}
        about = ["the criteria and their tolerances", "the motors, and the figures as tables"]
        table = Unfolding(["what the tests share", "file"], zip(about, files, strict=True))
        table.code = [(folder / name).read_text(encoding="utf-8") for name, folder in files.items()]
        return table

    def save(self, folder: str | os.PathLike[str]) -> Table:
        write_csv(Path(folder) / "claims.csv", Claim._fields, self.claims.values())
        return Table(Claim._fields, self.claims.values())
