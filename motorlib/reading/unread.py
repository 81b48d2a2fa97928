"""What a table holds besides its measurements, and the warnings that this deserves.

Whatever varies and is not read gets a warning, unless it plainly only names or dates its row.
"""

import re
from itertools import pairwise

import numpy as np

from ..common.checks import Array
from .cells import Cell, Column, is_gap, mostly_numbers, numbers_in
from .columns import direction_in, is_deviation, is_unit, named_in, plain, words_in
from .measurements import first_few
from .sheets import Row, Sheet

_WHEN = "dates?|datum|day|time|timestamp|datetime"
#: The words of a heading that names or dates the rows.
_LABEL = re.compile(
    f"{_WHEN}|ids?|no|nr|num|number|index|idx|serial|entry|unnamed|name|label|row|line|point|"
    "bead|trial|run|track|trace|trajectory|molecule|particle|filament|microtubule|mt|cell|event|"
    "measurement|rep(eat|licate)?|exp(eriment|t)?|sample|batch|data(set)?|set|file(name)?|movie|"
    r"video|kymo(graph)?|frame|record(ing)?|session|chamber|slide|obs(ervation)?|\d+"
)
_DATE = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|(\d\d?[-/. ]+(\d\d?|[a-z]{3,9})|[a-z]{3,9}\.? \d\d?,?)[-/. ]+"
    r"\d\d(\d\d)?)([ t]\d.*)?|\d\d?:\d\d(:[\d.]+)?( [ap]m)?"
)
#: Words of a column that bears on a motor's velocity even if it holds 1, 2, 3, or one value.
_CROWD = re.compile("motors|density|crowd.*|occupancy|viscosity")
_MEAN = r"(grand |overall |weighted )?(mean|average|avg|median|(sub)?total|sum(mary)?|pooled)s?"
_SUMMARY = re.compile(
    rf"({_MEAN}|all|overall|min(imum)?|max(imum)?|count|n|sd|sem?|var(iance)?|cv|"
    r"(st|std|standard) ?(dev\w*|err\w*)?( [ps])?)"
    r"( (of |all |value|velocity|speed|±).*)?"
)


def is_count(text: str) -> bool:
    """Whether a heading is that of the number of observations behind each row."""
    words = words_in(text)
    return bool({"n", "count", "counts", "events"} & set(words)) or words[:2] == ("number", "of")


def only_labels(column: Column) -> bool:
    """Whether a column plainly only numbers, names or dates the rows."""
    words = words_in(column.text)
    cells = [plain(str(cell)[:100]).removesuffix(".0") for cell in column.filled]
    has_digit = {bool(re.search(r"\d", cell)) for cell in cells}
    is_labelled = all(map(_LABEL.fullmatch, words)) and (bool(words) or "#" in column.text)
    in_seconds = re.fullmatch(rf"(({_WHEN}|t) )+(s|sec|min|h) ", "".join(f"{w} " for w in words))
    is_time = in_seconds or (is_labelled and any(re.fullmatch(_WHEN, word) for word in words))
    if (is_time and len(has_digit) == 1) or all(map(_DATE.fullmatch, cells)):
        return True
    if any(n.mark or is_unit(n.unit) for cell in set(cells) for n in numbers_in(cell)):
        return False  # an amount
    # Names are of one family (b1, b2; A, B). Others must all differ, or they tell of groups.
    families = {re.sub(r"\d+[a-z]?\b|\d|^[a-z]$", "", cell) for cell in cells}
    is_family = families == {""} or (len(families) == 1 and has_digit == {True})
    all_differ = len(set(cells)) == len(column.cells) and len(has_digit) == 1
    if is_labelled or {"id", "no", "nr", "batch"} & set(words[-1:]):
        if (
            {"sample", "name", "label", "index"} & set(words)
            and "file" not in words
            and families != {""}
        ):
            return all_differ and len(families) in (1, len(cells))
        return is_family or all_differ
    # Under any other heading, the cells themselves must count the rows.
    if not is_family or has_digit != {True} or _bears(column) or re.search(r"[(\[]", column.text):
        return False
    steps = {int(b) - int(a) for a, b in pairwise(re.sub(r"\D", "", cell) for cell in cells)}
    if not words:
        return min(steps, default=0) > 0 and cells[0] in ("0", "1")
    says_so = families != {""} or words[-1] in ("n", "i", "number") or "#" in column.text
    return steps == {1} and (says_so or len(cells) > 5)


def _bears(column: Column) -> bool:
    """Whether its words say that it could matter even without varying."""
    words = words_in(column.text)
    cell = str(column.cells[0])
    has_unit = re.search(r"(?<![A-Za-z])([pnuµμm]M|pN)\b", f"{column.text} {cell}")
    return bool(
        named_in(column.text) or has_unit or is_unit(cell) or any(map(_CROWD.fullmatch, words))
    )


def column_warnings(unread: list[tuple[str, Column]], read: dict[str, Column]) -> list[str]:
    """`unread` has each column with its name, and `read` has the column of each quantity."""
    notes = []
    names = [
        name
        for name, column in unread
        if column.filled and not only_labels(column) and (not column.is_constant or _bears(column))
    ]
    if names:
        listed = first_few([repr(name[:80]) for name in names])
        subject = f"column {listed} is" if len(names) == 1 else f"columns {listed} are"
        for_all = ', or to "ignore = *" for all' if len(names) > 1 else ""
        notes.append(
            f"the {subject} not read, and may matter: all rows are taken as one motor, alone, "
            "under the same conditions. To leave a column out knowingly, set columns to "
            f'"ignore = {names[0][:80]}"{for_all}'
        )
    for name, column in unread:
        count = len(column.filled)
        stops = len(column.cells) / 2 < count < len(column.cells) and name not in names
        if stops and all(map(is_gap, column.cells[count:])):
            notes.append(f"the last rows have no {name!r}; remove them if they sum up the others")
    errors = read.get("error", read["velocity"])
    has_count = re.search(r"(?i)\bn ?= ?\d", f"{errors.text} {errors.cells[0]}")
    if is_deviation(errors.text) and (has_count or any(is_count(c.text) for _, c in unread)):
        notes.append(
            f"the standard deviations under {errors.text!r} are taken as standard errors; "
            "if each velocity is a mean of n, divide them by √n and head them 'SEM'"
        )
    return notes


def check_directions(unread: dict[str, Column], force: Array, force_heading: str) -> None:
    """Refuse forces that all have one sign while another column tells their directions."""
    if force.min() < 0 < force.max():
        return
    for name, column in unread.items():
        loaded = [str(cell) for cell, load in zip(column.cells, force, strict=True) if load]
        ways = {direction_in(cell) for cell in set(loaded) if len(words_in(cell)) <= 2}
        is_heading = {"direction", "dir", "sign", "sense"} & set(words_in(name))
        is_contrary = -np.sign(force.sum()) in ways and set(map(plain, loaded)) != {"forward"}
        if is_contrary or ((is_heading or direction_in(name)) and len(set(loaded)) > 1):
            way = "assisting" if force.sum() > 0 else "opposing"
            raise ValueError(
                f"the column {name!r} seems to give the direction of the force, but all values "
                f"under {force_heading!r} would be read as {way}. "
                "Give each force its sign: under 'load (pN)' positive opposes the motor and "
                f'negative assists it. If it means something else, set columns to "ignore = {name}"'
            )


def without_summaries(rows: list[Row], notes: list[str]) -> list[Row]:
    """Leave out the rows that are called Mean, SD, Total and the like."""
    found: dict[int, str] = {}
    for cells in zip(*(row.cells for row in rows), strict=True):
        sums = {k: str(cell) for k, cell in enumerate(cells) if _is_summary(cell)}
        others = [cell for k, cell in enumerate(cells) if sums and k not in sums]
        # Among words, 'max' or 'n' may be a value like another, unless it closes the table.
        among_numbers = all(is_gap(cell) or re.search(r"\d", str(cell)) for cell in others)
        closes = min(sums, default=0) == len(others) and len(set(sums.values())) == len(sums)
        has_mean = any(re.match(_MEAN, plain(text)) for text in sums.values())
        if others and (among_numbers or (closes and has_mean)):
            found |= sums
    if found:
        places = [f"{rows[k].place} ({found[k]!r})" for k in sorted(found)]
        notes.append(f"rows that sum up the others are left out: {first_few(places)}")
    return [row for k, row in enumerate(rows) if k not in found]


def _is_summary(cell: Cell) -> bool:
    if not isinstance(cell, str) or not re.match(r"\W*[A-Za-z]", cell) or is_gap(cell):
        return False
    return bool(_SUMMARY.fullmatch(" ".join(words_in(cell[:100]))))


def row_warnings(sheet: Sheet, read: list[Row], atp: Array) -> list[str]:
    """Of rows of text, and of remarks and headers that cut the table into blocks."""
    read_ids = {id(row) for row in read}
    first, last = np.unique(atp, return_index=True)[1], np.unique(atp[::-1], return_index=True)[1]
    last = len(atp) - 1 - last
    texts, cuts, above = [], [], 0
    for row in sheet.rows:
        above += id(row) in read_ids
        is_header = row.cells == sheet.header.cells
        if row.is_data or (row.text.startswith("#") and mostly_numbers(row.cells)):
            continue  # a row that was commented out needs no warning
        called = f"{row.place} ({'a second header' if is_header else repr(row.text[:60])})"
        labels = [bool(_LABEL.fullmatch(word)) for word in words_in(row.text[:200])]
        # A block for each level of ATP is told apart by what was read.
        new_atp = not ((first < above) & (last >= above)).any()
        is_harmless = all(labels) or (new_atp and (any(labels) or "atp" in named_in(row.text)))
        if 0 < above < len(read) and not is_harmless:
            cuts.append(called)
        elif not is_header and not row.text.startswith("#"):
            texts.append(called)
    notes = [f"rows of text are left out: {first_few(texts)}"] if texts else []
    if cuts:
        notes.append(
            f"the table is cut into blocks by {first_few(cuts)}, and they are pooled; if they "
            "differ in the motor or its conditions, give each a file of its own"
        )
    return notes
