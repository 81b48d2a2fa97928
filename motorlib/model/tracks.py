"""The tracks: what sets the density of motors, and what a neighbour blocks."""

from dataclasses import dataclass

import numpy as np

from ..common import checks
from ..common.checks import Value
from .motor import Motor

EXCLUSIONS, PARTIAL = ("mechanical", "strong"), "partial"
#: Each rate of binding along an open track, and the rate at an end that it can stand in for.
BINDING = {"attach": "alpha", "detach": "beta0"}
_RANGES = {
    "density": (0, 1, ""),
    "alpha": (1e-12, 1e12, "/s"),
    "beta0": (1e-12, 1e12, "/s"),
    "phi": (0, 1, ""),
    "attach": (0, 1e12, "/s"),
    "detach": (0, 1e12, "/s"),
    "idling": (0, 1, ""),
}


class _Implied(str):
    """A rule of exclusion that was not asked for, but follows from the idling.

    `dataclasses.replace` hands it on to the new track, where it gives way to a new idling.
    """


class Track:
    """What the four tracks share: their numbers are checked, copied and made read-only.

    A neighbour always blocks a step. `idling` is the share of its chemistry that a motor keeps
    while the site ahead is taken. Left out, it is 1 for mechanical `exclusion` and 0 for strong.
    If it is given, `exclusion` follows from it, and is "partial" where neither rule holds.
    """

    exclusion: str = "mechanical"
    idling: Value = None

    def __post_init__(self) -> None:
        for name, value in self.numbers().items():
            may_vanish = isinstance(self, Open) and name in BINDING.values()  # see Open
            limits = _RANGES["attach" if may_vanish else name]
            checked = checks.frozen(checks.numbers(name, value, *limits))
            object.__setattr__(self, name, checked)
        if not isinstance(self, Free):
            object.__setattr__(self, "exclusion", self._checked_exclusion())

    def _checked_exclusion(self) -> str:
        given = self.exclusion
        known = EXCLUSIONS if self.idling is None else (*EXCLUSIONS, PARTIAL)
        if isinstance(given, _Implied) and given not in known:  # the idling was taken away
            return "mechanical"
        if not isinstance(given, str) or given not in known:
            raise ValueError(checks.unknown("exclusion", given, EXCLUSIONS))
        if self.idling is None:
            return str(given)
        rules = {"mechanical": np.all(self.idling == 1), "strong": np.all(self.idling == 0)}
        holds = next((rule for rule in rules if rules[rule]), PARTIAL)
        if given == "strong" and holds != "strong" and not isinstance(given, _Implied):
            raise ValueError('give idling or exclusion="strong", not both: strong means idling=0')
        return _Implied(holds)

    def numbers(self) -> dict[str, Value]:
        names = _RANGES.keys() - {"idling"} if self.idling is None else _RANGES.keys()
        return {name: value for name, value in vars(self).items() if name in names}

    @property
    def kept(self) -> Value:
        """The idling, whether it was given as a number or by the rule of exclusion."""
        return float(self.exclusion == "mechanical") if self.idling is None else self.idling

    @property
    def binds(self) -> bool:
        """Whether motors come or go all along the track."""
        return False

    def _key(self) -> tuple[object, ...]:
        numbers = self.numbers() | {"idling": self.kept}
        return type(self), frozenset((k, np.shape(v), *np.ravel(v)) for k, v in numbers.items())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Track) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())


@dataclass(frozen=True, eq=False)
class Free(Track):
    """One motor with no neighbours."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Ring(Track):
    """A closed loop that holds a fixed `density` of motors."""

    density: Value = 0.5
    exclusion: str = "mechanical"
    idling: Value = None


@dataclass(frozen=True, eq=False, kw_only=True)
class _Reservoir(Track):
    alpha: Value = 5.0
    beta0: Value = 3.0
    phi: Value = 0.0
    exclusion: str = "mechanical"
    idling: Value = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Langmuir(_Reservoir):
    """A loop where motors bind at any site (rate `alpha`) and leave at `beta0`·exp(`phi`·x)."""

    @property
    def binds(self) -> bool:
        return True


@dataclass(frozen=True, eq=False, kw_only=True)
class Open(_Reservoir):
    """A line that motors enter at one end (rate `alpha`) and leave at `beta0`·exp(`phi`·x).

    Besides, any empty site takes a motor at `attach`, and loses it at `detach`·exp(`phi`·x).
    With `attach`, `alpha` may be 0; with `detach`, `beta0` may.
    """

    attach: Value = 0.0
    detach: Value = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for along, end in BINDING.items():
            least = _RANGES[end][0]
            _, rates = checks.flatten(**{name: getattr(self, name) for name in (end, along)})
            too_slow = rates[end][np.maximum(*rates.values()) < least]
            if len(too_slow):
                raise ValueError(
                    f"{end} must be a number from {least:g} to 1e+12 /s unless {along} is, "
                    f"got {too_slow[0]:g}: motors need a way on to the track, and a way off"
                )

    @property
    def binds(self) -> bool:
        return bool(np.any(self.attach) or np.any(self.detach))


def check_pair(motor: Motor, track: Track) -> None:
    """Refuse what is not a motor and a track, or a pair for which efficiency has no meaning."""
    if not isinstance(motor, Motor):
        raise ValueError(f"motor must come from load_motor(), got {motor!r}")
    if not isinstance(track, Free | Ring | Langmuir | Open):
        raise ValueError(f"track must be Free(), Ring(), Langmuir() or Open(), got {track!r}")
    if track.binds and motor.exits != (motor.entry,):
        kind = "a Langmuir track" if isinstance(track, Langmuir) else "attach or detach"
        raise ValueError(
            f"{kind} needs a motor that enters and leaves through one and the same "
            f"state, or the reservoir does work that the efficiency leaves out; {motor.name} "
            f"enters in {motor.entry} and leaves from {', '.join(motor.exits)}"
        )


def check_infinite(track: Track) -> None:
    """Refuse a track that has no limit of many sites."""
    if isinstance(track, Open) and track.binds:
        raise ValueError(
            "with attach or detach the density varies along an open track, so the result depends "
            "on its length; give the number of sites, as in steady_state(..., sites=200)"
        )
