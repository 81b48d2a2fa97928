"""What a table's header and cells mean: quantities, units and the spelling of numbers."""

import re
import unicodedata
from fractions import Fraction
from typing import NamedTuple

_LENGTHS = {"nm": 1, "um": 1000, "micron": 1000, "microns": 1000}
_TIMES = {"s": Fraction(1), "sec": Fraction(1), "ms": Fraction(1000), "min": Fraction(1, 60)}
#: By quantity, each unit as `unit_key` spells it, in µM, pN or nm/s.
UNITS: dict[str, dict[str, Fraction]] = {
    "atp": {
        spelling: Fraction(10) ** power
        for short, long, power in (
            ("n", "nano", -3),
            ("u", "micro", 0),
            ("m", "milli", 3),
            ("", "", 6),
        )
        for spelling in (f"{short}m", f"{short}mol l", f"{long}molar")
    },
    "force": {
        "fn": Fraction(1, 1000),
        "pn": Fraction(1),
        "nn": Fraction(1000),
        "n": Fraction(10**12),
    },
    "velocity": {
        f"{length} {time}": size * rate
        for length, size in _LENGTHS.items()
        for time, rate in _TIMES.items()
    },
}
UNITS["error"] = UNITS["velocity"]
EXAMPLES = {
    "atp": "'ATP (µM)' or 'ATP (mM)'",
    "force": "'load (pN)' if positive opposes the motor, or 'force (pN)' if negative does",
    "velocity": "'velocity (nm/s)' or 'velocity (µm/s)'",
    "error": "'error (nm/s)' or 'error (µm/s)'",
}
_NAMES = {"atp": "atp", "force": "force", "load": "force"}
_NAMES |= dict.fromkeys(("velocity", "speed", "vel", "v"), "velocity")
_ERRORS = {"error", "err", "sd", "se", "sem", "std", "stdev", "stderr", "sigma", "uncertainty"}
_ERRORS |= {"deviation"}
_FILLERS = {"concentration", "conc", "c", "mean", "average", "avg", "in", "of", "standard"}


class Heading(NamedTuple):
    text: str
    quantity: str
    unit: str  # what follows the name, as `unit_key` spells it; it may be no unit at all
    is_load: bool

    @property
    def clear(self) -> bool:
        return not self.unit or self.unit in UNITS[self.quantity]


def plain(text: str) -> str:
    """Lower case, with one spelling for µ, for the minus sign and for a space."""
    text = unicodedata.normalize("NFKC", text).casefold().replace("μ", "u")
    return " ".join(re.sub("[−–‐‑]", "-", re.sub("[\u200b\ufeff]", "", text)).split())


def unit_key(text: str) -> str:
    """'µm/s', 'um_s', 'um per s' and 'µm·s⁻¹' are all 'um s'."""
    words = re.findall(r"[^\W_]+|%", re.sub(r"(?<=[a-z])\^?[{(]?-1\b", " ", plain(text)))
    return " ".join(word for word in words if word != "per")


def heading(text: str) -> Heading | None:
    """What a header cell names, or None for a column that is none of ours."""
    words = [word for word in unit_key(text).split() if word not in _FILLERS]
    named = [word for word in words if word in _NAMES]
    unit = " ".join(word for word in words if word not in _NAMES and word not in _ERRORS)
    quantities = {_NAMES[word] for word in named}
    if _ERRORS.intersection(words):
        other = quantities - {"velocity"} or unit in UNITS["force"] or unit in UNITS["atp"]
        unrelated = (
            unit and unit not in UNITS["error"] and not named and not re.search(r"[(\[%]", text)
        )
        return None if other or unrelated else Heading(text.strip(), "error", unit, False)
    if len(quantities) != 1 or words[0] not in _NAMES:
        return None
    return Heading(text.strip(), quantities.pop(), unit, "load" in named)


class Spelling(NamedTuple):
    """A cell, cut into its parts."""

    sign: str
    digits: str  # with any points and commas
    exponent: str
    unit: str

    @property
    def doubtful(self) -> bool:
        """Whether its one mark could stand for thousands as well as for decimals."""
        return bool(re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", self.digits)) and not self.exponent

    @property
    def mark(self) -> str:
        """The point or comma that comes last, if any."""
        return re.sub(r"\d", "", self.digits)[-1:]

    def value(self) -> Fraction:
        whole, _, decimals = (
            self.digits.rpartition(self.mark) if self.mark else (self.digits, "", "")
        )
        return Fraction(f"{self.sign}0{re.sub('[.,]', '', whole)}.{decimals}0{self.exponent}")


_NUMBER = re.compile(
    r"([+-]?) ?(\d{1,3}(?:,\d{3})+\.\d+|\d{1,3}(?:\.\d{3})+,\d+|\d+[.,]?\d*|[.,]\d+)"
    r"(e[+-]?\d{1,3})? ?([a-z][a-z /·*^.]*(?:-1)?)?"
)


def spelling(cell: str) -> Spelling | None:
    """None unless the cell is a number, with or without a unit after it."""
    if len(cell) > 100 or re.search(r"\d[⁰¹²³⁴-⁹⁻]", cell):  # 10³ must not turn into 103
        return None
    text = re.sub(r"(?<=\d)[ '’](?=\d{3}(?!\d))", "", plain(cell))
    match = _NUMBER.fullmatch(text)
    if not match:
        return None
    sign, digits, exponent, unit = match.groups("")
    return Spelling(sign, digits, exponent, unit_key(unit))
