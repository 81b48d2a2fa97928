"""Which column gives which quantity: the one that the user names, or else the plainest heading."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .cells import Column, numbers_in
from .columns import (
    QUANTITIES,
    RESCALED,
    Heading,
    direction_in,
    heading,
    heading_as,
    is_deviation,
    named_in,
    plain,
    stem,
    words_in,
)
from .measurements import first_few
from .unread import is_count, only_labels

Named = Mapping[str, str | int | Sequence[str | int]] | Sequence[str] | str | None
_FORM = (
    'columns takes pairs such as "velocity = Mean speed; load (pN) = Fx; ignore = notes". On the '
    "left is velocity, atp, force, load, error, adp or pi, with a known unit if the heading lacks "
    "one, or ignore; on the right is a heading or the number of a column"
)


class Choices(NamedTuple):
    """The argument `columns`. The left side of a pair is itself read as a heading."""

    read: list[tuple[Heading, str]]
    ignored: list[str]

    @classmethod
    def of(cls, columns: Named) -> "Choices":
        choices = cls([], [])
        for key, name in _pairs(columns):
            head = heading(key)
            if not name or not (head or plain(key) == "ignore"):
                raise ValueError(f"{_FORM}; got {key!r} with {name!r}")
            if not head:
                choices.ignored.append(name)
            elif head.unknown or not head.sign or (head.unit and not head.has_unit):
                raise ValueError(f"{_FORM}; got {key!r}")
            elif head.quantity in [other.quantity for other, _ in choices.read]:
                raise ValueError(f"columns names the {head.quantity} twice; choose one column")
            else:
                choices.read.append((head, name))
        return choices

    @property
    def headings(self) -> list[str]:
        """Those by which the header can be found."""
        return [name for _, name in self.read if not name.isdecimal()]


def _pairs(columns: Named) -> list[tuple[str, str]]:
    items: list[tuple[object, object]] = []
    if isinstance(columns, Mapping):
        for key, names in columns.items():
            items += [
                (key, name) for name in (names if isinstance(names, list | tuple) else [names])
            ]
    else:
        for text in columns if isinstance(columns, list | tuple) else [columns or ""]:
            # A new pair starts after a semicolon or a comma that is not in a heading's brackets.
            pairs = re.split(r"[;,\n](?=[^;,=]*=)(?![^(\[]*[)\]])", str(text).strip("; \n"))
            items += [pair.partition("=")[::2] for pair in pairs if pair]
    return [(str(key).strip(), "" if name is None else str(name).strip()) for key, name in items]


def _find(name: str, table: list[Column]) -> list[int]:
    """The columns with this heading, with or without its brackets; or that with this number."""
    for spelling in (str.strip, plain, stem):
        wanted = name if spelling is str.strip else plain(name)
        if found := [i for i, column in enumerate(table) if spelling(column.text) == wanted]:
            return found
    number = re.fullmatch(r"(?:number |column )?(\d{1,6})", name)
    if number and 1 <= int(number[1]) <= len(table):
        return [int(number[1]) - 1]
    headings = first_few([repr(column.text) for column in table if column.text])
    raise ValueError(f"columns names {name!r}, which is none of the headings: {headings}")


def unit_remedy(head: Heading, verb: str = "head the column") -> str:
    quantity = QUANTITIES[head.quantity]
    return (
        f"{verb} {quantity.example}, whichever unit its numbers are really in, or state "
        f'it by setting columns to "{head.quantity} (that unit) = {head.text}"'
    )


def choose_columns(
    table: list[Column], choices: Choices, notes: list[str]
) -> tuple[dict[int, Heading], set[int]]:
    """The one column for each quantity, by its place; and the places of those to ignore."""
    ignored = {i for name in choices.ignored if name != "*" for i in _find(name, table)}
    named: dict[int, Heading] = {}
    texts = [plain(column.text) for column in table]
    for key, name in choices.read:
        stated = heading_as(key.quantity, name)
        if stated.has_unit and plain(name) not in texts and stem(name) in texts:
            # 'velocity = v (µm/s)' states a unit too, where the heading is a bare 'v'.
            key, name = key._replace(unit=key.unit or stated.unit), stem(name)
        index, *others = _find(name, table)
        if others:
            numbers = " and ".join(str(i + 1) for i in (index, *others))
            raise ValueError(f"{name!r} heads the columns {numbers}; name one by its number")
        if index in named or index in ignored:
            raise ValueError(f"columns names {name!r} twice")
        named[index] = _overruled(key, table[index].text or f"number {index + 1}")
    # A column with no digit in it counts as absent, whatever its heading.
    heads = {
        i: head
        for i, column in enumerate(table)
        if i not in named and i not in ignored and (head := heading(column.text))
        if any(re.search(r"\d", str(cell)) for cell in column.filled)
    }

    columns: dict[int, Heading] = {}
    for name in ("atp", "force", "adp", "pi", "velocity", "error"):  # an error needs the others
        found = {i: head for i, head in named.items() if head.quantity == name}
        rivals = {i: head for i, head in heads.items() if head.quantity == name}
        for index, head in (found or _plainest(rivals, table, columns, notes)).items():
            _check_heading(head)
            columns[index] = head
    return columns, set(range(len(table))) if "*" in choices.ignored else ignored


def _overruled(key: Heading, text: str) -> Heading:
    """The key's unit and sign count where it states them, and else those of the heading."""
    head = heading_as(key.quantity, text)
    states_sign = key.sign < 0 or direction_in(key.text)
    return head._replace(unit=key.unit or head.unit, sign=key.sign if states_sign else head.sign)


def _check_heading(head: Heading) -> None:
    if head.unit == RESCALED:
        raise ValueError(
            f"unknown unit in {head.text!r}, which seems to hold powers, logarithms, shares or "
            f"multiples. Convert the numbers, then {unit_remedy(head)}"
        )
    if head.unit and not head.has_unit:
        raise ValueError(
            f"unknown unit in {head.text!r}; {unit_remedy(head, 'write')}. Numbers in a unit that "
            "is not known must be converted first"
        )
    if not head.sign:
        raise ValueError(
            f"{head.text!r} leaves its sign in doubt; write {QUANTITIES['force'].example}, or set "
            f'columns to "load = {head.text}" or "assisting force = {head.text}"'
        )


def _plainest(
    rivals: dict[int, Heading], table: list[Column], chosen: dict[int, Heading], notes: list[str]
) -> dict[int, Heading]:
    """The best of the columns that name one quantity, if there is any."""
    astray = {i: _astray(i, head, table, chosen) for i, head in rivals.items()}
    doubts = {  # what speaks against each, the gravest first
        i: (
            bool(head.unit) and not head.has_unit,
            bool(head.unknown),
            astray[i] == "perhaps",
            is_deviation(head.text),
            not head.unit,
            head.unit == "%",
        )
        for i, head in rivals.items()
        if astray[i] != "surely"
    }
    best = [i for i in doubts if doubts[i] == min(doubts.values())]
    if not best:
        return {}
    head = rivals[best[0]]
    if len(best) > 1:
        texts = [repr(rivals[i].text) for i in best]
        name = head.text if texts.count(texts[0]) == 1 else best[0] + 1
        raise ValueError(
            f"{first_few(texts[:-1])} and {texts[-1]} {'both' if len(best) == 2 else 'all'} give "
            f"the {head.quantity}. If they are series under different conditions, put them one "
            "below the other, with a column for what differs, such as 'ATP (µM)'. To read only "
            f'one, set columns to, say, "{head.quantity} = {name}"'
        )
    if head.unknown or astray[best[0]]:
        what = "error of the velocity" if head.quantity == "error" else head.quantity
        notes.append(
            f"the column {head.text!r} is taken as the {what}; set columns to "
            f'"{head.quantity} = {head.text}" if that is right, or to "ignore = {head.text}"'
        )
    return {best[0]: head}


def _astray(index: int, head: Heading, table: list[Column], chosen: dict[int, Heading]) -> str:
    """Whether a column of errors is that of some other quantity: "surely", "perhaps" or "".

    Unless its heading tells, an error belongs to the nearest measured quantity on its left.
    """
    velocity = next((i for i, other in chosen.items() if other.quantity == "velocity"), None)
    if head.quantity != "error" or velocity is None:
        return ""
    near = range(max(index - 20, 0), min(index + 20, len(table)))
    others = [table[i] for i in near if i not in chosen and not _is_error(table[i])]
    strange = set(head.unknown) - set(words_in(table[velocity].text))
    if any(strange & set(words_in(other.text)) for other in others if not is_count(other.text)):
        return "surely"  # as 'rate SEM' beside 'rate'
    measured = (
        i for i in reversed(range(near.start, index)) if i in chosen or _is_measured(table[i])
    )
    owner = next(measured, velocity)
    is_explicit = "velocity" in named_in(head.text) or (head.has_unit and head.unit != "%")
    if owner == velocity:
        return ""
    if owner in chosen:
        return "" if is_explicit else "perhaps"
    if head.unknown or not is_explicit:
        return "surely"
    return "perhaps" if "velocity" in named_in(table[owner].text) else ""


def _is_error(column: Column) -> bool:
    return "error" in named_in(column.text)


def _is_measured(column: Column) -> bool:
    if _is_error(column) or is_count(column.text) or column.is_constant or only_labels(column):
        return False
    return any(map(numbers_in, column.cells))
