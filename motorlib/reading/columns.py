"""What a heading means: its quantity, its unit and its sign, told by the words in it."""

import html
import re
import unicodedata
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
    usual: tuple[float, float]  # where a table's largest value lies, if its unit is right


_EITHER_SIGN = "'load (pN)' if positive opposes the motor, or 'force (pN)' if negative does"
_SPEEDS = "'velocity (nm/s)' or 'velocity (µm/s)'"
#: An error in % is a share of its row's velocity.
_ERROR = _SPEED | {"%": Fraction(1, 100)}
QUANTITIES = {
    "atp": Quantity(_MOLAR, "µM", (1e-12, 1e7), "'ATP (µM)' or 'ATP (mM)'", (0, 2e5)),
    "force": Quantity(_NEWTON, "pN", (-ANY_FORCE, ANY_FORCE), _EITHER_SIGN, (1e-6, 1e3)),
    "velocity": Quantity(_SPEED, "nm/s", (-1e9, 1e9), _SPEEDS, (1e-3, 2e5)),
    "error": Quantity(_ERROR, "nm/s", (1e-12, 1e9), "'error (nm/s)' or 'error (µm/s)'", (0, 2e5)),
    "adp": Quantity(_MOLAR, "µM", (0, 1e7), "'ADP (µM)' or 'ADP (mM)'", (0, 2e5)),
    "pi": Quantity(_MOLAR, "µM", (0, 1e7), "'Pi (µM)' or 'Pi (mM)'", (0, 1e6)),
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
    "stall|unbinding|detach.*|rupture|(max|min)(imum)?|stiffness|km|length|distance|dwell|time|"
    "size|position|temp(erature)?|var(iance)?|ci|fit(ted)?|model|predicted|theory|residuals?"
)
RESCALED = "rescaled"  # in place of a unit
#: A column of logarithms, powers, shares or multiples is not in the unit that it names.
_RESCALED = re.compile(
    r"%|(?<![a-z])(log|ln|lg|sqrt|squared?|rel|relative|percent|pct|normali[sz]ed|inverse)(?![a-z])"
    r"|^1 ?/|[x×*] ?10|10\^|1e-?\d|(?<!\d)[/×*] ?\d"  # 1/v; v × 1000
    r"|(\^|\*\*)[{(]?(-|[02-9])|\]-1|([(\[] ?/ ?|per[ _])[fpnum]?[mn]\b"  # ATP^-1; (per µM)
    r"|m ?[*·⋅×] ?s\b(?! _)"  # nm·s, which is not nm·s⁻¹
)
_PERCENT = re.compile(r"(?i)%|(?<![a-z])(percent|pct)(?![a-z])")
#: A sign that is no punctuation. It sticks to the word after it, so that '?m' is not 'm'.
_ODD = r"""[^\w\s()\[\]{}<>⟨⟩〈〉|/\\.,;:'"‘’“”`$#&*†‡·⋅∙•⁄∕^=+—%±\u0300-\u036f-]"""


class Heading(NamedTuple):
    text: str
    quantity: str
    unit: str  # as `unit_key` spells it; it may be empty, or no unit that we know
    sign: int  # −1 for a force whose positive values oppose the motor; 0 if the words conflict
    unknown: tuple[str, ...]  # the words that told us nothing

    @property
    def has_unit(self) -> bool:
        return self.unit in QUANTITIES[self.quantity].units


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """Lower case, with one spelling each for µ, the minus sign, ± and a space."""
    text = re.sub("[⁻⁰¹²³⁴-⁹]+", r"^\g<0>", text)  # or else 10³ would turn into 103
    text = unicodedata.normalize("NFKC", text).casefold()
    text = re.sub(r"μ|\uf06d|\$\\mu\$ ?|\\mu ?", "u", text)
    text = re.sub(r"\\(mathrm|rm|text|,)", " ", re.sub(r"\$([^$]*)\$", r"\1", text))  # LaTeX
    text = re.sub("[−–‐‑]", "-", re.sub("[\u200b\ufeff]", "", text))
    return " ".join(re.sub(r"\+/?-|\\pm", "±", text).split())


def _without_per(text: str) -> str:
    """Plain text in which an underscore stands for the power of s⁻¹, min⁻¹ or L⁻¹."""
    return re.sub(r"(s|sec|second|min|l) ?(\^|\*\*)?[{(]?-\^?1\b[})]?", r"\1 _", plain(text))


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?:(?<=[a-z]{3})|(?<=A[TD]P))(?=(pN|[nuµm]M)$)", " ", text)  # loadpN
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][A-Za-z])|(?<=A[TD]P)(?=[Cc]onc)", " ", text)  # meanSpeed
    text = _without_per(text)
    text = re.sub(
        r"(?<![a-z])s\. ?(e)\.? ?(m)\b|(?<![a-z])s\. ?([de])\b", r"s\1\2\3", text
    )  # s.e.m.
    text = re.sub(
        r"\bn ?= ?\d+( [a-z]{3,}s\b)?|\b1 ?(?=σ|s[dei])", "", text
    )  # n = 20; the 1 of 1 sigma
    text = re.sub(r"(?<![a-z])p_i\b", "pi", text)
    text = re.sub(r"\b(delta|sig)[ _]?v(?![a-z])", "dv", text)
    text = re.sub(r"\b([nu]m)p?(s)\b", r"\1 \2", text)  # nmps, and nms⁻¹
    words = re.findall(rf"{_ODD}*[^\W_]+|{_ODD}+|[%±]", text)
    return tuple(word for word in words if word != "per")


@lru_cache(maxsize=4096)
def unit_key(text: str) -> str:
    """'µm/s', 'um_s', 'um per s' and 'µm·s⁻¹' are all 'um s'."""
    key = " ".join(words_in(text.casefold()))
    return RESCALED if key != "%" and _RESCALED.search(_without_per(text)) else key


def spelled(unit: str) -> str:
    """A known unit as people write it: 'um s' is µm/s, and 'mm' of ATP is mM."""
    text = re.sub("^u", "µ", unit).replace(" ", "/").replace("mol/l", "mol/L")
    is_symbol = len(text) <= 2
    return text[:-1] + text[-1].upper() if is_symbol else text


def stem(text: str) -> str:
    """A heading without its brackets, by which a user may call it."""
    return plain(re.sub(r"(?<=.)[(\[][^()\[\]]*[)\]]", " ", text))


def is_unit(text: object) -> bool:
    return unit_key(str(text)) in _ANY_UNIT


@lru_cache(maxsize=4096)
def named_in(text: str) -> list[str]:
    """The quantities that its words name, in their order."""
    return [str(match.lastgroup) for match in map(_NAME.fullmatch, words_in(text)) if match]


def is_deviation(text: str) -> bool:
    return bool(_DEVIATION.search(" ".join(words_in(text))))


def direction_in(text: str) -> int:
    """+1 for 'assisting' and the like, −1 for 'hindering', and 0 for neither or both."""
    words = words_in(text)
    return any(map(_HELPING.fullmatch, words)) - any(map(_OPPOSING.fullmatch, words))


def _unexplained(text: str) -> list[str]:
    kinds = (_NAME, _FILLER, _OPPOSING, _HELPING)
    return [w for w in words_in(text) if not any(k.fullmatch(w) for k in kinds)]


def _unit_and_rest(text: str) -> tuple[str, list[str]]:
    """A heading's unit, from its brackets or else from its words; and the words left over."""
    text = html.unescape(text).replace("\\,", " ")
    brackets = re.findall(r"[(\[]([^()\[\]]*)", text)
    pieces = [_unexplained(piece) for inside in brackets for piece in re.split("[,;]", inside)]
    outside = _unexplained(re.sub(r"[(\[][^()\[\]]*", " ", text))
    pieces.append([word for word in outside if word in _UNIT_WORDS])
    candidates = [" ".join(piece) for piece in pieces if piece]
    unit = next(filter(is_unit, candidates), candidates[0] if candidates else "")
    rest = [word for word in _unexplained(text) if word not in unit.split()]
    return (RESCALED if _RESCALED.search(_without_per(text)) else unit), rest


def _force_sign(text: str) -> int:
    """Words such as 'hindering' decide; without them a load opposes and a force helps."""
    words = words_in(text)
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


def heading_as(quantity: str, text: str) -> Heading:
    """The unit and the sign that a heading gives, if it is that of this quantity."""
    unit, rest = _unit_and_rest(text[:200])
    if quantity == "error":
        bare = re.sub("(?i)fit(ted)?", " ", text[:200])  # as in sem_fit
        if _PERCENT.search(re.sub(r"\d ?%", "", bare)):  # but not '95%'
            bare = re.sub(r"(?i)rel(ative)?|of", " ", _PERCENT.sub(" ", bare))
            other, rest = _unit_and_rest(bare)
            unit = RESCALED if other else "%"
        else:
            unit, rest = _unit_and_rest(bare)
    else:
        rest += [name for name in named_in(text) if name not in (quantity, "error")]  # ATP + ADP
    sign = _force_sign(text) if quantity == "force" else 1
    return Heading(text.strip(), quantity, unit, sign, tuple(rest))


@lru_cache(maxsize=4096)
def heading(text: str) -> Heading | None:
    """What a header cell names, or None for a column that is none of ours."""
    # 'velocity ± sem' heads velocities, with their errors in the same cells.
    bare = re.sub(r"(±|\+/?-)\W*(s\.?[de]|st|err|σ)[^\s,;)]*", " ", text[:200], flags=re.I)
    named = named_in(bare if words_in(bare) else text[:200])
    if "error" in named:
        unit = heading_as("error", text).unit
        of_another = set(named) - {"error", "velocity"} or unit in _MOLAR or unit in _NEWTON
        named = [] if of_another and unit not in _SPEED else ["error"]
    elif not named and "±" in plain(text):
        named = ["error"]
    heads = [heading_as(name, text) for name in named]
    # In 'zero-load velocity (nm/s)' the unit tells which name is meant.
    head = max(heads, key=lambda head: head.has_unit, default=None)
    return None if not head or any(map(_FOREIGN.fullmatch, head.unknown)) else head
