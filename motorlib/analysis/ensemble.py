"""Does an answer hang on the second-hand rates? Sets of six-state rates, drawn at random.

Each member has its seven rates drawn around the preset's, and its ADP and Pi fitted again. It is
then put on the 16 tracks of the paper's figure 15. This is a test of sensitivity, not a posterior.
The results are kept in two CSV files, a row to a member, under the inputs that decide them.
"""

import math
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, ClassVar, NamedTuple

import numpy as np
from scipy.optimize import bisect

from ..common import checks
from ..common.files import AnyPath
from ..common.notebooks import DATA, switch
from ..common.progress import notice, progress
from ..model.motor import Motor
from ..model.motor_file import load_motor
from ..model.rules import Lattice
from ..model.tracks import Open
from ..stored.run_store import describe, digest
from ..stored.store import Key, Row, Store
from ..theory.power import max_power
from . import paper
from .claims import ABOUT, RATES, moves_to, window

if TYPE_CHECKING:
    from pandas import DataFrame

__all__ = ["agreement", "study"]

PRESET = "kinesin6-carter-cross"
#: ADP and Pi are fitted so that the peak of the power reaches the jam at the paper's Δμ.
JAM_AT = 18.6
#: Where mean field is solved: closely where the gain comes and goes.
DMU = np.union1d(np.arange(5, 41), np.arange(170, 241) / 10)
#: Where the closures are solved. Under mechanical exclusion a gain could hide in a narrow window.
DMU_BEYOND = {"mechanical": (18.5, 19, 19.5, 20, 22, 25), "strong": (19.5, 22)}
#: What is kept of a member in mean field, besides the largest gain on each curve.
LANDMARKS = (
    "pi",  # the fitted Pi, in µM; ADP is a twentieth of it
    "to_ld",  # the Δμ at which the peak of the power moves to LD in figure 16
    "to_hd_mc",  # and to HD-MC; NaN if it does not by 40
    *(f"{edge}_{alpha}" for alpha in (5, 50) for edge in ("start", "end")),  # of the gain in Ia
    "least_at_18",  # of the seven gains that the paper calls twofold
    "least_from_25",  # of the three of those with φ = 0.1
)
#: The curves of figure 15, as (χ, φ, α, rule), by their columns in the files.
_CURVES = {
    f"{chi} phi={phi:g} alpha={alpha:g} {rule}": (chi, phi, alpha, rule)
    for chi, phi, alpha, rule in product(["first", "second"], [0.0, 0.1], [5.0, 50.0], paper.RULES)
}
#: Those on which the preset gains in mean field. Only they are followed beyond it.
_GAINING = [
    name
    for name, (chi, phi, alpha, rule) in _CURVES.items()
    if phi == 0 or alpha == 50 or (chi, rule) == ("second", "strong")
]


class Ensemble(NamedTuple):
    #: A row for each member: its RATES and LANDMARKS, and on how many `curves` it has the paper's
    #: answer, gain or none.
    members: "DataFrame"
    #: A row for each member and curve: `member`, `chi`, `phi`, `alpha`, `exclusion`, `paper`, and
    #: the largest gain in `mean_field` and `beyond` it. The last is NaN where it was not asked
    #: for, and on the three curves where the preset has no gain in mean field.
    curves: "DataFrame"


def study(
    count: int = 120,
    beyond: int = 30,
    spread: float = 2,
    seed: int = 1,
    folder: AnyPath = "build",
    use_stored: bool | str = True,
    *,
    threshold: float = paper.THRESHOLD,
) -> Ensemble:
    """`count` members in mean field, and up to `beyond` of them by pairs or triplets.

    Each rate lies within a factor `spread` of the preset's, evenly in its logarithm. Members that
    are not stored are announced, computed and saved in `folder`. `threshold` decides the count
    `curves`. The stored columns `start_*` and `end_*` are for a threshold of 1.05, whatever it is.
    """
    import pandas as pd

    count = checks.whole_number("the ensemble's size", count, 1, 10_000)
    beyond = checks.whole_number("the number of members beyond mean field", beyond, 0, 10_000)
    threshold = paper.checked_threshold(threshold)
    spread = checks.number("the ensemble's spread", spread, 1, 3)
    seed = checks.whole_number("the ensemble's seed", seed, 0, 2**64)
    use_stored = switch("the use of stored members", use_stored)

    preset = load_motor(PRESET)
    factors = spread ** np.random.default_rng(seed).uniform(-1, 1, (count, len(RATES)))
    drawn = factors * [preset.parameters[name] for name in RATES]
    rates = [tuple(float(f"{rate:.3g}") for rate in member) for member in drawn]
    near = _MeanField(folder, use_stored).get(rates)
    far = _Beyond(folder, use_stored).get(rates[:beyond])
    far += [dict.fromkeys(_CURVES, math.nan)] * (count - len(far))

    columns = ["member", "chi", "phi", "alpha", "exclusion", "paper", "mean_field", "beyond"]
    says = [curve.paper for curve in paper.curves(preset) if curve.figure == 15]
    rows = [
        (k, *case, verdict, near[k][name], far[k][name])
        for k in range(count)
        for (name, case), verdict in zip(_CURVES.items(), says, strict=True)
    ]
    curves = pd.DataFrame(rows, columns=columns)
    members = pd.DataFrame(rates, columns=RATES).join(pd.DataFrame(near)[list(LANDMARKS)])
    agrees = paper.gains(curves.mean_field, threshold) == (curves.paper == "gain")
    members["curves"] = agrees.groupby(curves.member).sum()
    return Ensemble(members.rename_axis("member"), curves)


def agreement(members: "DataFrame") -> "DataFrame":
    """Which `members` meet each statement of the paper that the preset misses; a column for each.

    The criteria are those of the table of claims: within 1 kT, and within a fifth of twofold.
    """
    import pandas as pd

    ends, moves = members.end_5.between(21, 23), members.to_hd_mc.between(21, 23)
    met = {
        "the gain ends at Δμ = 22, at α = 5/s": ends,
        "the peak moves to HD-MC at Δμ = 22": moves,
        "both of those": ends & moves,
        "the gain ends at Δμ = 22, at α = 50/s": members.end_50.between(21, 23),
        "the second χ give twofold at φ = 0.1": members.least_from_25 >= 2 - 2 * ABOUT,
        "the second χ give twofold from Δμ = 18": members.least_at_18 >= 2 - 2 * ABOUT,
    }
    return pd.DataFrame(met).assign(**{"all of them": lambda table: table.all(axis=1)})


def member(rates: Sequence[float]) -> Motor:
    """The motor with these RATES, and the ADP and Pi that take its peak to the jam at JAM_AT.

    The two keep the preset's ratio. With Pi alone, some slow motors would never get there.
    """
    motor = load_motor(PRESET).with_parameters(**dict(zip(RATES, rates, strict=True)))

    def scaled(factor: float) -> Motor:
        levels = {name: factor * motor.parameters[name] for name in ("adp", "pi")}
        return motor.with_parameters(**levels)

    def jams(factor: float) -> int:
        return 1 if max_power(scaled(factor), Open(), dmu=JAM_AT).phase.startswith("HD") else -1

    # From below: more of both means more ATP at one Δμ, but very much slows the motor again.
    enough = next((factor for factor in 2.0 ** np.arange(-4, 7) if jams(factor) > 0), None)
    if enough is None:
        raise ValueError(f"no ADP and Pi make {motor} jam at Δμ = {JAM_AT}; lower the spread")
    return scaled(float(f"{bisect(jams, enough / 2, enough, rtol=2e-4):.3g}"))


def _settings(motor: Motor) -> dict[str, tuple[Motor, Open]]:
    """The motor and the track of each curve."""
    motors = {"first": motor, "second": paper.with_second_chi(motor)}
    return {
        name: (motors[chi], Open(alpha=alpha, phi=phi, exclusion=rule))
        for name, (chi, phi, alpha, rule) in _CURVES.items()
    }


class _Members(Store):
    """A row for each member. Its `setting` is a digest of every input but the drawn rates."""

    WHAT = "an ensemble's members"
    WHOLE_END = "never"  # no last cell shows that it is whole, so an unended row is done again
    INPUTS: ClassVar = {"setting": str} | dict.fromkeys(RATES, float)
    FILE: ClassVar[str]
    SECONDS: ClassVar[float]  # for one member

    def __init__(self, folder: AnyPath, use_stored: bool) -> None:
        super().__init__(Path(folder) / self.FILE, DATA / self.FILE if use_stored else None)

    def method(self) -> object:
        """What decides a result, besides the motor and the tracks."""
        raise NotImplementedError

    def solve(self, motor: Motor) -> Row:
        raise NotImplementedError

    def setting(self) -> str:
        """Files that users hold are found by this digest, so what goes into it cannot change."""
        curves = []
        for name, (motor, track) in _settings(load_motor(PRESET)).items():
            # A run's key describes a motor and a track. Its Δμ, force and sites are unused here.
            key = describe(Lattice(motor=motor, track=track, dmu=0, force=0, sites=0))
            curves.append((key, "gain" if name in _GAINING else "none"))
        return f"s{digest(curves, JAM_AT, self.method()):012x}"

    def get(self, members: Sequence[tuple[float, ...]]) -> list[Row]:
        setting = self.setting()
        keys: list[Key] = [(setting, *rates) for rates in members]
        missing = [key for key in dict.fromkeys(keys) if key not in self.known]
        if missing:
            self._check_writable()
            minutes = math.ceil(len(missing) * self.SECONDS / 60)
            notice(
                f"Members of the ensemble that are not stored: {len(missing):,}. They will take "
                f"roughly {minutes:,} min. Each is saved in {self.path}, so you can interrupt "
                "and resume."
            )
        with progress(len(missing), "member") as bar:
            for key in missing:
                found = self.solve(member(key[1:]))
                self._add(PRESET, key, {name: float(f"{found[name]:.4g}") for name in self.OUTPUTS})
                bar.update()
        return [self.known[key] for key in keys]


class _MeanField(_Members):
    FILE, SECONDS = "ensemble_mean_field.csv", 0.8
    OUTPUTS: ClassVar = {name: name for name in (*LANDMARKS, *_CURVES)}

    def method(self) -> object:
        return DMU.tolist(), paper.THRESHOLD

    def solve(self, motor: Motor) -> Row:
        gains = {name: paper.gain(*case, DMU) for name, case in _settings(motor).items()}
        found = {name: gain.max() for name, gain in gains.items()} | {"pi": motor.parameters["pi"]}

        moves = moves_to(motor, Open(), "LD", "HD-MC", dmu_min=DMU[0], dmu_max=DMU[-1])
        found["to_ld"], found["to_hd_mc"] = moves
        finely = np.arange(100 * DMU[0], 100 * DMU[-1] + 1) / 100
        for alpha in (5, 50):
            gain = np.interp(finely, DMU, gains[f"first phi=0 alpha={alpha} mechanical"])
            found[f"start_{alpha}"], found[f"end_{alpha}"] = window(finely, gain, paper.THRESHOLD)
        twofold = [name for name in _GAINING if name.startswith("second")]
        leaving = [name for name in twofold if "phi=0.1" in name]
        found["least_at_18"] = min(gains[name][DMU == 18].min() for name in twofold)
        found["least_from_25"] = min(gains[name][DMU >= 25].min() for name in leaving)
        return found


class _Beyond(_Members):
    FILE, SECONDS = "ensemble_beyond.csv", 9
    OUTPUTS: ClassVar = {name: name for name in _CURVES}

    def method(self) -> object:
        return DMU_BEYOND, [paper.trusted_closure(Open(exclusion=rule)) for rule in paper.RULES]

    def solve(self, motor: Motor) -> Row:
        found = dict.fromkeys(_CURVES, math.nan)
        for name, (walker, track) in _settings(motor).items():
            if name in _GAINING:
                dmu, closure = DMU_BEYOND[track.exclusion], paper.trusted_closure(track)
                found[name] = np.max(paper.gain(walker, track, dmu, closure))
        return found
