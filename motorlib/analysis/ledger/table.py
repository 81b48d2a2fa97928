"""Statements with their verdicts, and the tables that show them."""

import html
import inspect
import math
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from ...common.files import write_csv
from ...common.tables import Table
from .. import paper
from ..claims import VERDICTS, Test

AFTERWARDS = "criterion chosen after seeing the results"
EVIDENCE, CALIBRATION = "all the evidence", "calibration, not evidence"


class Says(NamedTuple):
    id: str
    claim: str
    paper: str
    kind: str  # "result", "identity" or "conclusion"
    calibration: str  # what was inferred or fitted so as to make it true, if anything
    afterwards: str  # "yes" if its criterion was chosen after seeing the results
    section: str
    basis: str  # the source of its constants
    topic: str  # in the tally
    note: str = ""  # for a fitted motor: that the fit did not use this statement
    our_calibration: str = ""  # what `calibration` is with our own constants


class Claim(NamedTuple):
    id: str
    section: str
    claim: str
    paper: str
    computed: str
    verdict: str
    basis: str
    kind: str = "result"


class WithCode(Table):
    """A table, and under it pieces of `code` that unfold, by their titles."""

    code: Mapping[str, str]

    def _repr_html_(self) -> str:
        folds = [
            f"<details><summary>{html.escape(title)}</summary>"
            f'<pre style="white-space:pre-wrap">{html.escape(code)}</pre></details>'
            for title, code in self.code.items()
        ]
        return "\n".join([self.html(), *folds])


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
        notes = [says.basis, says.note, AFTERWARDS if says.afterwards else ""]
        if says.calibration:
            notes.append(f"CALIBRATION of {says.calibration}, not evidence")
        judgement = whole.found, whole.verdict, "; ".join(filter(None, notes)), says.kind
        self.claims[says.id] = Claim(says.id, says.section, says.claim, says.paper, *judgement)
        self._says[says.id], self._code[says.id] = says, code
        return self.claims[says.id]

    def marked_verdict(self, name: str) -> str:
        """A claim's verdict, with whatever makes it weaker or stronger than it sounds."""
        says, verdict = self._says[name], self[name].verdict
        marks = {
            "identity": says.kind == "identity",
            "calibration": says.calibration,
            "not fitted": says.note,
            "test chosen afterwards": says.afterwards,
        }
        notes = "; ".join(mark for mark, applies in marks.items() if applies)
        return f"{verdict} ({notes})" if notes else verdict

    def _results(self) -> list[Says]:
        """Identities cannot fail, and conclusions would count results twice."""
        return [says for says in self._says.values() if says.kind == "result"]

    def counts(self, label: str = "{topic}") -> dict[str, dict[str, int]]:
        """How many results have each verdict: by topic, in all, and for the calibrations."""
        topics: dict[str, list[str]] = {}
        calibration: list[str] = []
        for says in self._results():
            topic = label.format_map(says._asdict()) if says.topic else says.basis
            if not (says.calibration and says.our_calibration):
                topics.setdefault(topic, [])  # a topic stays, though a fit may use all of it
            (calibration if says.calibration else topics[topic]).append(self[says.id].verdict)
        topics[EVIDENCE] = [verdict for found in topics.values() for verdict in found]
        topics[CALIBRATION] = calibration
        return {topic: {v: found.count(v) for v in VERDICTS} for topic, found in topics.items()}

    def total(self, topic: str = EVIDENCE) -> str:
        """The number of results on a topic, as in "26 statements, of which one is untested".

        If other constants change that number, it says why.
        """
        counts = self.counts()[topic]
        count, untested = sum(counts.values()), counts["untested"]
        text = f"{count} statement{'s' * (count != 1)}"
        if untested:
            text += f", of which {_are(untested)} untested"
        rows = [says for says in self._results() if topic in (says.topic, EVIDENCE)]
        reasons = []
        if freed := sum(bool(says.our_calibration and not says.calibration) for says in rows):
            reasons.append(f"{_are(freed)} evidence here, but calibration with our constants")
        if used := sum(bool(says.calibration and not says.our_calibration) for says in rows):
            reasons.append(f"{_are(used)} left out, as calibration of the fit")
        return f"{text} ({'; '.join(reasons)})" if reasons else text

    def tally(self) -> Table:
        counts = self.counts("{topic} ({basis})")
        rows = [(topic, *n.values(), sum(n.values())) for topic, n in counts.items()]
        return Table(["rests on", *VERDICTS, "total"], rows, f"The evidence is {self.total()}")

    def table(self, *sections: str, identities: bool = True) -> Table:
        """The claims of these sections, with any identities last, and then their checks."""
        chosen = [claim for claim in self.claims.values() if claim.section in sections]
        chosen = [claim for claim in chosen if identities or claim.kind != "identity"]
        chosen.sort(key=lambda claim: claim.kind == "identity")
        rows = [(c.claim, c.paper, c.computed, self.marked_verdict(c.id), c.id) for c in chosen]
        table = WithCode(["statement", "the paper", "we find", "verdict", "id"], rows)
        ids: dict[str, list[str]] = {}  # by the code that tests them
        for claim in chosen:
            ids.setdefault(self._code[claim.id], []).append(claim.id)
        table.code = {f"the code of {', '.join(ids[code])}": code for code in ids if code}
        return table

    def helpers(self) -> Table:
        """What the checks of the results and conclusions call, besides the solvers."""
        here = Path(__file__).parent
        functions = [getattr(paper, name) for name in ("gains", "fit_omega0", "second_threshold")]
        rows = [
            ("the criteria and their tolerances", "claims.py"),
            ("the motors, and the figures as tables", "cases.py"),
            ("what counts as a gain, and two formulas", "paper.py"),
        ]
        table = WithCode(["what the checks share", "file"], rows)
        table.code = {
            "claims.py": (here.parent / "claims.py").read_text(encoding="utf-8"),
            "cases.py": (here / "cases.py").read_text(encoding="utf-8"),
            "from paper.py": "\n\n".join(map(inspect.getsource, functions)),
        }
        return table

    def save(self, folder: str | os.PathLike[str]) -> Table:
        write_csv(Path(folder) / "claims.csv", Claim._fields, self.claims.values())
        return Table(Claim._fields, self.claims.values())


def _are(count: int) -> str:
    return "one is" if count == 1 else f"{count} are"
