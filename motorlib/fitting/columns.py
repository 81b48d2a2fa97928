"""What the header of a table means: each heading's quantity and unit, told by the words in it."""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple

from ..common.checks import ANY_FORCE

_PREFIXES = {"f": "femto", "p": "pico", "n": "nano", "u": "micro", "m": "milli", "": ""}


def _prefixed(symbol: str, word: str, unit_prefix: str) -> dict[str, Fraction]:
    """Such as nm and nanomolar, each with its size in the unit that has `unit_prefix`."""
    order = list(_PREFIXES)
    return {
        spelling: Fraction(1000) ** (order.index(short) - order.index(unit_prefix))
        for short, long in _PREFIXES.items()
        for spelling in (short + symbol, long + word, f"{long}{word}s")
    }


_MOLAR = _prefixed("m", "molar", "u") | _prefixed("mol l", "molar", "u")
_NEWTON = _prefixed("n", "newton", "p")
_LENGTHS = _prefixed("m", "meter", "n") | _prefixed("m", "metre", "n")
_LENGTHS |= dict.fromkeys(("micron", "microns"), Fraction(1000))
_SECONDS = dict.fromkeys(("s", "sec", "second"), Fraction(1))
_SECONDS |= {"ms": Fraction(1, 1000), "min": Fraction(60), "minute": Fraction(60)}
_SPEED = {f"{a} {b}": size / time for a, size in _LENGTHS.items() for b, time in _SECONDS.items()}
_ANY_UNIT = {*_MOLAR, *_NEWTON, *_SPEED}
_UNIT_WORDS = {word for unit in _ANY_UNIT for word in unit.split()}


class Quantity(NamedTuple):
    units: dict[str, Fraction]  # each as `unit_key` spells it, with its size in `unit`
    unit: str
    limits: tuple[float, float]
    example: str


_EITHER_SIGN = "'load (pN)' if positive opposes the motor, or 'force (pN)' if negative does"
QUANTITIES = {
    "atp": Quantity(_MOLAR, "µM", (1e-12, 1e7), "'ATP (µM)' or 'ATP (mM)'"),
    "force": Quantity(_NEWTON, "pN", (-ANY_FORCE, ANY_FORCE), _EITHER_SIGN),
    "velocity": Quantity(_SPEED, "nm/s", (-1e9, 1e9), "'velocity (nm/s)' or 'velocity (µm/s)'"),
    "error": Quantity(_SPEED, "nm/s", (1e-12, 1e9), "'error (nm/s)' or 'error (µm/s)'"),
    "adp": Quantity(_MOLAR, "µM", (0, 1e7), "'ADP (µM)' or 'ADP (mM)'"),
    "pi": Quantity(_MOLAR, "µM", (0, 1e7), "'Pi (µM)' or 'Pi (mM)'"),
}
_DEVIATION = re.compile(r"\b(v?sd|stdv|(s|st|std)?dev(iation)?s?|v?std(?! err))\b")
#: The words that name a quantity, in a group called after it.
_NAME = re.compile(
    "(?P<atp>(mg|c)?atp)|(?P<adp>(mg|c)?adp)|(?P<pi>pi|phosphate|po4)"
    "|(?P<force>forces?|f?loads?|f(x|ext)?)|(?P<velocity>velocit(y|ies)|speeds?|vel|v(mean|avg)?)"
    "|(?P<error>(std?|vel|[vy])?err(or)?(s|bars?|[vy])?|v?sem?s?|unc(ert.*)?|sigma|σv?|±|[dδ][vy]"
    f"|{_DEVIATION.pattern})"
)
#: Words that leave the meaning of a heading as it is.
_FILLER = re.compile(
    "conc(entration)?|c|mg|0|inorganic|added|mean|average|avg|median|measured|observed|applied|"
    "ext(ernal)?|trap|clamp|bin|cent(er|re)|motor|gliding|stepping|walking|in|of|the|is|std?|"
    "standard|bootstrap(ped)?|bars?|y|pos(itive)?|neg(ative)?|ve"
)
_OPPOSING = re.compile("(hind|opp|resist|backward|rearward|retard|counter|against).*")
_HELPING = re.compile("(assist|aid|help|forward).*")
#: Words that turn a heading into some other quantity: a stall force is not the load.
_FOREIGN = re.compile(
    "stall|unbinding|detach.*|rupture|max(imum)?|stiffness|km|length|distance|dwell|time|size|"
    "position|temp(erature)?|var(iance)?|ci|fit(ted)?|model|predicted|theory|residuals?"
)
#: Words in the heading of a column that we do not read, but that bears on those that we do.
_BEARING = re.compile(
    "weights?|var(iance)?|ci(95)?|conf.*|temp.*|conc.*|construct|mutant|condition|genotype|"
    "motor|protein|isoform|variant|strain|exclu.*|reject.*|outlier|valid|xerr|[dδ]f"
)
_LABEL = re.compile("n|id|no|index|unnamed|count|events|bead|trial|run|day|date|time|ph|dwell")
#: A column of logarithms, reciprocals, shares or multiples is not in the unit that it names.
_RESCALED = re.compile(
    r"%|(?<![a-z])(log|ln|lg|rel|relative|percent|pct|normali[sz]ed|inverse)(?![a-z])"
    r"|^1 ?/|[x×*] ?10|10\^|1e-?\d"
)


class Heading(NamedTuple):
    text: str
    quantity: str
    unit: str  # as `unit_key` spells it; it may be empty, or no unit that we know
    sign: int  # −1 for a force whose positive values oppose the motor; 0 if the words conflict
    unknown: tuple[str, ...]  # the words that told us nothing

    @property
    def has_unit(self) -> bool:
        return self.unit in QUANTITIES[self.quantity].units


def plain(text: str) -> str:
    """Lower case, with one spelling each for µ, the minus sign, ± and a space."""
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"μ|\$?\\mu\$? ?", "u", text)
    text = re.sub("[−–‐‑]", "-", re.sub("[\u200b\ufeff]", "", text))
    return " ".join(re.sub(r"\+/?-|\\pm", "±", text).split())


def _words(text: str) -> list[str]:
    text = re.sub(r"(?:(?<=[a-z]{3})|(?<=A[TD]P))(?=(pN|[nuµm]M)$)", " ", text)  # loadpN
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])|(?<=A[TD]P)(?=[Cc]onc)", " ", text)  # meanSpeed
    text = re.sub(r"(?<=[a-z])\^?[{(]?-1\b[})]?", " ", plain(text))  # the power in nm s⁻¹
    text = re.sub(
        r"(?<![a-z])s\. ?(e)\.? ?(m)\b|(?<![a-z])s\. ?([de])\b", r"s\1\2\3", text
    )  # s.e.m.
    text = re.sub(r"\bn ?= ?\d+|\b1 ?(?=σ|s[dei])", "", text)  # n = 20; the 1 of 1 sigma
    text = re.sub(r"(?<![a-z])p_i\b", "pi", text)
    text = re.sub(r"\b(delta|sig)[ _]?v(?![a-z])", "dv", text)
    text = re.sub(r"\b([nu]m)p?(s)\b", r"\1 \2", text)  # nmps, and nms⁻¹
    return [word for word in re.findall(r"[^\W_]+|[%±]", text) if word != "per"]


def unit_key(text: str) -> str:
    """'µm/s', 'um_s', 'um per s' and 'µm·s⁻¹' are all 'um s'."""
    return " ".join(_words(text.casefold()))


def is_unit(text: object) -> bool:
    return unit_key(str(text)) in _ANY_UNIT


def _named(words: Sequence[str]) -> list[str]:
    """The quantities that these words name, in their order."""
    return [str(match.lastgroup) for match in map(_NAME.fullmatch, words) if match]


def _unexplained(text: str) -> list[str]:
    kinds = (_NAME, _FILLER, _OPPOSING, _HELPING)
    return [w for w in _words(text) if not any(k.fullmatch(w) for k in kinds)]


def _unit_and_rest(text: str) -> tuple[str, list[str]]:
    """A heading's unit, from its brackets or else from its words; and the words left over."""
    brackets = re.findall(r"[(\[]([^()\[\]]*)", text)
    pieces = [_unexplained(piece) for inside in brackets for piece in re.split("[,;]", inside)]
    outside = _unexplained(re.sub(r"[(\[][^()\[\]]*", " ", text))
    pieces.append([word for word in outside if word in _UNIT_WORDS])
    candidates = [" ".join(piece) for piece in pieces if piece]
    unit = next(filter(is_unit, candidates), candidates[0] if candidates else "")
    rest = [word for word in _unexplained(text) if word not in unit.split()]
    return ("rescaled" if _RESCALED.search(plain(text)) else unit), rest


def _force_sign(text: str) -> int:
    """Words such as 'hindering' decide; without them a load opposes and a force helps."""
    words = _words(text)
    opposes, helps = (any(map(way.fullmatch, words)) for way in (_OPPOSING, _HELPING))
    clauses = re.split("[,;]", text)
    if opposes and helps and len(clauses) > 1:  # '+ assisting, − hindering' says one thing twice
        telling = (c for c in clauses if any(way.search(plain(c)) for way in (_OPPOSING, _HELPING)))
        signs = {_force_sign(f"({clause}") for clause in telling}
        return signs.pop() if len(signs) == 1 else 0
    negative = re.search(r"neg|minus|<|[(\[,;] ?-|^-", plain(text))
    unsigned = re.search(r"\|.*\||\babs|magnitude", plain(text)) and "load" not in words
    if opposes == helps and (opposes or negative or unsigned):
        return 0
    if opposes or helps:
        return (1 if helps else -1) * (-1 if negative else 1)
    return -1 if any("load" in word for word in words) else 1


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading | None:
    """What a header cell names, or None for a column that is none of ours."""
    # 'velocity ± sem' heads velocities, with their errors in the same cells.
    words = _words(re.sub(r"(±|\+/?-)\W*(s\.?[de]|st|err|σ)[^\s,;)]*", " ", text, flags=re.I))
    named = _named(words or _words(text))
    unit, rest = _unit_and_rest(text[:200])
    if "error" in named:
        unit, rest = _unit_and_rest(re.sub("(?i)fit(ted)?", " ", text[:200]))  # as in sem_fit
        of_another = set(named) - {"error", "velocity"} or unit in _MOLAR or unit in _NEWTON
        named = [] if of_another and unit not in _SPEED else ["error"]
    elif not named and "±" in plain(text):
        named = ["error"]
    if not named or any(map(_FOREIGN.fullmatch, rest)):
        return None
    # In 'zero-load velocity (nm/s)' the unit tells which name is meant.
    quantity = next((name for name in named if unit in QUANTITIES[name].units), named[0])
    sign = _force_sign(text) if quantity == "force" else 1
    return Heading(text.strip(), quantity, unit, sign, tuple(rest))


def choose_columns(header: Sequence[str]) -> dict[int, Heading]:
    """The one column for each quantity that the header has, by its place in the header."""
    heads = {index: head for index, cell in enumerate(header) if (head := heading(cell))}

    def doubts(index: int) -> tuple[bool, ...]:
        """What speaks against a column, the gravest first."""
        head = heads[index]
        odd_unit = bool(head.unit) and not head.has_unit
        astray, deviation = _is_astray(header, index), _is_deviation(head)
        return odd_unit, bool(head.unknown), astray, deviation, not head.unit

    columns = {}
    for name, quantity in QUANTITIES.items():
        own = sorted((index for index in heads if heads[index].quantity == name), key=doubts)
        best = [index for index in own if doubts(index) == doubts(own[0])]
        texts = " and ".join(repr(heads[index].text) for index in best)
        if not best:
            continue
        head = heads[best[0]]
        if head.unit and not head.has_unit:
            raise ValueError(f"unknown unit in {texts}; write {quantity.example}")
        if len(best) > 1:
            raise ValueError(f"{texts} both give the {name}; rename or remove one")
        if not head.sign:
            raise ValueError(f"{texts} leaves its sign in doubt; write {quantity.example}")
        columns[best[0]] = head
    return columns


def _is_deviation(head: Heading) -> bool:
    return bool(_DEVIATION.search(" ".join(_words(head.text))))


def _is_astray(header: Sequence[str], index: int) -> bool:
    """Whether this is a bare 'error' that stands next after some other measured quantity."""
    head, before = heading(header[index]), header[index - 1] if index else ""
    if not head or head.quantity != "error" or head.has_unit:
        return False
    neighbour = heading(before)
    if neighbour and neighbour.quantity in ("velocity", "error"):
        return False
    named = "velocity" in _named(_words(head.text))
    return not named and is_unit(_unit_and_rest(before)[0])


def may_matter(text: str, has_numbers: bool, columns: dict[int, Heading]) -> bool:
    """Whether a column that is left unread could change the meaning of the others."""
    words, unit = _words(text), _unit_and_rest(text[:200])[0]
    head = heading(text)
    if any(map(_BEARING.fullmatch, words)) or "°" in text or (head and not head.unknown):
        return True
    if not has_numbers:
        return False
    errors = [head for head in columns.values() if head.quantity == "error"]
    if any(map(_is_deviation, errors)) and {"n", "count", "events"} & set(words):
        return True  # the standard error would be the deviation over the root of this count
    if not errors and not unit and not any(map(_LABEL.fullmatch, words)):
        return True  # it could be the errors, under a name that we do not know
    is_length = unit in _LENGTHS and not re.search(r"[pnuµμm]M\b", text)
    return bool(not words or _named(words) or (is_unit(unit) and not is_length and unit != "n"))


def guesses(header: Sequence[str], columns: dict[int, Heading]) -> list[str]:
    """A sentence for each chosen column whose heading could also mean something else."""
    return [
        f"the column {head.text!r} is taken as the "
        + ("error of the velocity" if head.quantity == "error" else head.quantity)
        + "; rename it if it is something else"
        for index, head in columns.items()
        if head.unknown or _is_astray(header, index)
    ]
