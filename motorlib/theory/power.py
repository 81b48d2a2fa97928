"""The force of maximum power.

On the open track the power has kinks, jumps and several peaks. So the search scans the loads,
pins down every phase transition, climbs every peak between them, and keeps the highest.
It runs in t = log(x / (end − x)), where the end is the stall on that track. This resolves a
maximum however close to stall it lies. The solver is asked through `Batch.solve` alone.
A load at which it has no answer is passed over, if the power next to it is far below the peak.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Indices, Value
from ..model.motor import Motor
from ..model.state import State
from ..model.tracks import Free, Track
from .crowding import HD, PHASES, STALLED, UNSOLVED
from .kinetics import kinetics
from .mean_field import Batch, Fields, Solution
from .roots import bracketed_root
from .stall import end_load, is_full
from .steady import as_state, in_blocks, warn_of_pauses

MIN_DMU = 1e-9
#: A motor that never stalls is followed until its power is down to this share of the highest.
FADED = 1e-6


class Resolution(NamedTuple):
    """How finely to search, all in t."""

    scan: Array
    further: list[float]  # for a tight motor, whose stall is exact; in a closure, for a lasting jam
    side: float  # the two sides of a transition are sampled this far from it
    stencil: float  # the step of the differences that give the slope of the power
    top: float  # how closely a smooth peak is located


def _scan(start: list[float], parts: int, end: list[float]) -> Array:
    """Even in the load, and then ever closer to its two ends."""
    shares = np.arange(1, parts) / parts
    return np.concatenate([start, np.log(shares / (1 - shares)), end])


#: For mean field on an infinite track, and for the closures, whose every point is a Newton solve.
FINE = Resolution(
    _scan([-12, -6, -4.3], 32, [4.3, 5.5, 8, 12, 16, 21]), [40, 90, 200], 1e-10, 1e-4, 1e-8
)
COARSE = Resolution(_scan([-6], 12, [3.5, 5.5, 9]), [13, 17], 1e-5, 2e-3, 1e-5)


def max_power(
    motor: Motor,
    track: Track,
    *,
    dmu: ArrayLike,
    closure: str = "mean-field",
    sites: int | None = None,
) -> State:
    """The steady state at the force of greatest power, of all that the motor pulls on this track.

    Its `efficiency` is the efficiency at maximum power. On the open track the phase is LD, HD or
    MC, or HD-LD or HD-MC for a maximum on a transition; at a jump, the higher side is reported.
    `closure` and `sites` are as for `steady_state`.
    """
    values = checks.numbers("dmu for maximum power", dmu, MIN_DMU, checks.MAX_DMU, "kT (above 0)")
    best = as_state(in_blocks(motor, track, _maximise, 32, closure, sites, dmu=values))
    warn_of_pauses(motor, track, best.dmu, best.force, closure, sites)
    return best


class Nodes(NamedTuple):
    """Samples of the power, in order of case and then of load."""

    case: Indices
    t: Array
    power: Array
    phase: Indices
    margin: Array  # [phase, node]
    density: Array

    def insert(self, before: Indices, new: "Nodes") -> "Nodes":
        pairs = zip(self, new, strict=True)
        return Nodes(*(np.insert(old, before, values, axis=-1) for old, values in pairs))

    def joined(self) -> tuple[np.ndarray, np.ndarray]:
        """For each pair of neighbours: whether they share a phase, and whether they do not."""
        same_case, same_phase = np.diff(self.case) == 0, np.diff(self.phase) == 0
        return same_case & same_phase, same_case & ~same_phase

    def neighbours(self) -> tuple[Indices, Indices, Indices]:
        """The nodes before and after each in its phase, and the one across a transition.

        Where there is no such node, the node itself stands in.
        """
        smooth, changes = self.joined()
        index = np.arange(len(self.t))
        before, after = index - np.append(False, smooth), index + np.append(smooth, False)
        return before, after, index + np.append(changes, False) - np.append(False, changes)


class Candidates(NamedTuple):
    """Loads at which a case may have its maximum."""

    case: Indices
    t: Array
    power: Array
    other_phase: Indices  # on a transition, the phase across it; elsewhere the phase there


class Search:
    """The stages of the search, each for all the cases of a batch at once."""

    def __init__(self, cases: Batch) -> None:
        self.cases = cases
        self.tight = kinetics(cases.motor).tight
        scan, further, self.side, self.stencil, self.top = FINE if cases.quick else COARSE
        self.end, self.stalls = end_load(cases, FADED)
        self.ask = cases.probe  # a point may fail, but not once a peak is being climbed
        every = np.arange(len(self.end))
        go_on = self.tight
        if not cases.quick:
            go_on = bool((self.solve(every, np.full(len(every), scan[-1]))[1].phase == HD).any())
        self.grid = np.append(scan, further) if go_on else scan
        #: A peak beyond this lies too close to the end to be resolved.
        self.late = self.grid[-1] - (4 if cases.quick else self.side)

    def solve(self, case: Indices, t: Array) -> tuple[Array, Solution]:
        odds = np.exp(t)
        slack = self.end[case] / (1 + odds)
        x = slack * odds
        return x, self.ask(case, x, slack if self.tight else None)

    def sample(self, case: Indices, t: Array) -> Nodes:
        x, solution = self.solve(case, t)
        power = np.where(solution.phase == STALLED, 0, x * solution.steps)
        return Nodes(case, t, power, solution.phase, solution.margin, solution.density)

    def pulls_at_stall(self, case: Indices) -> np.ndarray:
        """Whether a half-full ring keeps a speed where the free motor loses all of its own."""
        ring = self.cases.on_ring(density=0.5)
        near, nearer = (ring.solve(case, self.end[case] * (1 - d)).steps for d in (1e-8, 1e-11))
        return np.abs(nearer) > np.abs(near) / 2

    def highest(self, nodes: Nodes) -> Array:
        """At each node, the highest power of its case."""
        highest = np.full(len(self.end), -np.inf)
        np.maximum.at(highest, nodes.case, nodes.power)
        return highest[nodes.case]

    def scan(self) -> Nodes:
        grid, count = self.grid, len(self.end)
        return self.sample(np.arange(count).repeat(len(grid)), np.tile(grid, count))

    def probe_dips(self, nodes: Nodes) -> Nodes:
        """Where a phase nearly ends between two nodes, look for a thin window of another."""
        for _ in range(6):
            smooth, _ = nodes.joined()
            margin = nodes.margin.max(axis=0)
            dips = (margin[1:-1] < margin[:-2]) & (margin[1:-1] <= margin[2:])
            i = np.flatnonzero(smooth[:-1] & smooth[1:] & dips) + 1
            left, right = nodes.t[i] - nodes.t[i - 1], nodes.t[i + 1] - nodes.t[i]
            fall, rise = (margin[i] - margin[i - 1]) / left, (margin[i + 1] - margin[i]) / right
            bend = (rise - fall) / (left + right)
            shift = -(left + fall / bend) / 2
            close = (margin[i] < bend * (left + right) ** 2 / 8) & (np.abs(shift) > 10 * self.top)
            if not close.any():
                break
            i, shift = i[close], shift[close]
            nodes = nodes.insert(i + (shift > 0), self.sample(nodes.case[i], nodes.t[i] + shift))
        return nodes

    def probe_jumps(self, nodes: Nodes) -> Nodes:
        """A finite track has no phases, but a jam can clear within a sliver of the loads."""
        while True:
            steep = (np.abs(np.diff(nodes.density)) > 0.1) & (np.diff(nodes.t) > 4 * self.stencil)
            i = np.flatnonzero(steep & nodes.joined()[0])
            if not len(i):
                return nodes
            middle = (nodes.t[i] + nodes.t[i + 1]) / 2
            nodes = nodes.insert(i + 1, self.sample(nodes.case[i], middle))

    def pin_transitions(self, nodes: Nodes) -> Nodes:
        """Put a node on each side of every transition. One gap may hide several."""
        side = self.side
        for _ in range(6):
            _, changes = nodes.joined()
            wide = (np.diff(nodes.t) > 4 * side) & (nodes.phase[:-1] != STALLED)
            solved = nodes.phase != UNSOLVED
            i = np.flatnonzero(changes & wide & solved[:-1] & solved[1:])
            if not len(i):
                break
            low, high = nodes.t[i], nodes.t[i + 1]
            root = self.phase_end(nodes, i)
            sides = np.clip(root + np.array([[-side], [side]]), low + side / 8, high - side / 8)
            new = self.sample(nodes.case[i].repeat(2), sides.T.ravel())
            nodes = nodes.insert((i + 1).repeat(2), new)
        return nodes

    def fence_failures(self, nodes: Nodes) -> Nodes:
        """Close in on each failed load until the power beside it is below half of the highest.

        If it never is, the peak may lie where there is no answer: that failure is then raised.
        """
        for attempt in range(6):
            failed = nodes.phase == UNSOLVED
            high = nodes.power >= self.highest(nodes) / 2
            beside = (failed[:-1] & high[1:]) | (high[:-1] & failed[1:])
            i = np.flatnonzero(beside & (np.diff(nodes.case) == 0))
            if not len(i):
                break
            if attempt == 5:
                self.ask, j = self.cases.solve, i + failed[i + 1]
                self.solve(nodes.case[j], nodes.t[j])
            middle = (nodes.t[i] + nodes.t[i + 1]) / 2
            nodes = nodes.insert(i + 1, self.sample(nodes.case[i], middle))
        return nodes

    def phase_end(self, nodes: Nodes, i: Indices) -> Array:
        case, phase = nodes.case[i], nodes.phase[i]

        def margin(t: Array, which: Indices) -> Array:
            return self.solve(case[which], t)[1].margin[phase[which], np.arange(len(t))]

        inside = np.maximum(nodes.margin[phase, i], 1e-300)
        ends = nodes.t[i], nodes.t[i + 1], inside, nodes.margin[phase, i + 1]
        return bracketed_root(margin, *ends, tol=self.side / 8)

    def climb(self, case: Indices, low: Array, high: Array, start: Array) -> Array:
        """The top of the power between `low` and `high`, within one phase; NaN if at an end."""
        step = np.minimum(self.stencil, (high - low) / 2)

        def slope(t: Array, which: Indices) -> Array:
            h = step[which]
            centre = np.clip(t, low[which] + h, high[which] - h)  # never look across a kink
            stencil = np.concatenate([centre - h, centre, centre + h])
            left, middle, right = self.sample(np.tile(case[which], 3), stencil).power.reshape(3, -1)
            return (right - left) / 2 + (t - centre) / h * (right - 2 * middle + left)

        every = np.tile(np.arange(len(case)), 3)
        at_low, at_start, at_high = slope(np.concatenate([low, start, high]), every).reshape(3, -1)
        rising = at_start > 0
        a, b = np.where(rising, start, low), np.where(rising, high, start)
        fa, fb = np.where(rising, at_start, at_low), np.where(rising, at_high, at_start)
        inner = np.flatnonzero((fa > 0) & (fb <= 0))
        top = np.full(len(case), np.nan)
        ends = a[inner], b[inner], fa[inner], fb[inner]
        top[inner] = bracketed_root(lambda t, which: slope(t, inner[which]), *ends, tol=self.top)
        return top

    def close_in(self, case: Indices, low: Array, high: Array, t: Array) -> tuple[Array, Array]:
        """Like `climb` but slower, by comparing values alone. It gives the power too."""
        power = self.sample(case, t).power
        while (high - low).max() > 10 * self.top:
            trial = np.where(t - low > high - t, low + t, t + high) / 2
            new = self.sample(case, trial).power
            t, worse = np.where(new > power, (trial, t), (t, trial))
            low, high = np.where(worse < t, (worse, high), (low, worse))
            power = np.maximum(power, new)
        return t, power

    def peaks(self, nodes: Nodes) -> Candidates:
        """The top of each hump of the power that reaches half of the highest."""
        # 1. A hump is a node that is no lower than its two neighbours, which bracket the top.
        before, after, across = nodes.neighbours()
        is_hump = nodes.power >= np.maximum(nodes.power[before], nodes.power[after])
        i = np.flatnonzero(is_hump & (nodes.power >= self.highest(nodes) / 2))
        case, start, low, high = nodes.case[i], nodes.t[i], nodes.t[before[i]], nodes.t[after[i]]

        # 2. Climb it. If the power rises all the way to a transition, the top is the node itself.
        wide, top = high - low > 10 * self.top, np.full(len(i), np.nan)
        top[wide] = self.climb(case[wide], low[wide], high[wide], start[wide])
        climbed = np.isfinite(top)
        t = np.where(climbed, top, start)
        other_phase = nodes.phase[np.where(climbed, i, across[i])]
        power = self.sample(case, t).power

        # 3. A jump or a second hump within one phase can lead the climb astray.
        stuck = wide & (t == start) & (low < start) & (start < high)
        astray = stuck | (power < nodes.power[i] * (1 - 1e-9))
        if astray.any():
            brackets = case[astray], low[astray], high[astray], start[astray]
            t[astray], power[astray] = self.close_in(*brackets)
        return Candidates(case, t, power, other_phase)

    def best(self, nodes: Nodes) -> Candidates:
        """For each case, the highest of its peaks and of the ends of its jams."""
        self.ask = self.cases.solve
        # Near stall a jam's power is flat to rounding, while in truth it rises until the jam ends.
        across = nodes.phase[nodes.neighbours()[2]]
        i = (nodes.phase == HD) & (across != HD)
        jam_ends = Candidates(nodes.case[i], nodes.t[i], nodes.power[i] * (1 + 1e-12), across[i])

        columns: list[Value] = list(map(np.append, self.peaks(nodes), jam_ends))
        found = Candidates(*columns)
        ranked = np.lexsort((found.power, found.case))  # by case, and then by rising power
        last_of_its_case = np.diff(found.case[ranked], append=-1) != 0
        return Candidates(*(column[ranked[last_of_its_case]] for column in found))


def _maximise(cases: Batch) -> Fields:
    if is_full(cases).any():
        raise ValueError("density must be below 1 for maximum power: a full ring never moves")
    search = Search(cases)
    nodes = search.fence_failures(search.scan())
    if not cases.quick:
        _check_resolved(search, nodes)
    powerless = np.bincount(nodes.case, nodes.power > 0, len(search.end)) == 0
    if powerless.any():
        raise ValueError(
            f"{cases.describe(powerless.argmax())} moves forward against no force, "
            "so it has no maximum of power"
        )
    if cases.has_phases:
        nodes = search.pin_transitions(search.probe_dips(nodes))
    elif cases.sites:
        nodes = search.probe_jumps(nodes)
    best = search.best(search.fence_failures(nodes))

    late = best.t > search.late
    if (rising := late & ~search.stalls).any():
        raise ValueError(
            f"{cases.describe(rising.argmax())} has no maximum of power: it never stalls, and its "
            "power keeps rising with the load; let the load slow a transition of each forward cycle"
        )
    x, solution = search.solve(best.case, best.t)
    fields = cases.fields(cases.motor.force(x), solution)
    if not cases.has_phases:
        return fields
    # Some motors still pull in a crowd where they stall alone; their power then simply carries on.
    late_jams = np.flatnonzero(late & ((solution.phase == HD) | (best.other_phase == HD)))
    if len(late_jams) and not (pulls := search.pulls_at_stall(late_jams)).all():
        raise ValueError(
            f"{cases.describe(late_jams[pulls.argmin()])}: the maximum of power lies closer to "
            "stall than double precision resolves; use a larger beta0 or a smaller dmu"
        )
    return fields | {"phase": _NAMES[solution.phase, best.other_phase]}


def _check_resolved(search: Search, nodes: Nodes) -> None:
    """A closure gives 0 for a current that is lost in rounding. Refuse if the peak may be there."""
    cases = search.cases
    i = np.flatnonzero((nodes.power == 0) & (np.abs(nodes.t) < 3) & (nodes.phase != UNSOLVED))
    if not len(i):
        return
    x = search.end[nodes.case[i]] / (1 + np.exp(-nodes.t[i]))
    alone = x * Batch(cases.motor, Free(), cases.given).solve(nodes.case[i], x).steps
    matters = np.abs(alone) >= 1e-3 * search.highest(nodes)[i]
    if not matters.any():
        return
    case = nodes.case[i][matters][0]
    if ((nodes.case == case) & (nodes.phase == HD) & (nodes.density > 0.9999)).any():
        raise ValueError(
            f"{cases.describe(case)}: the exit is plugged. The last motor cannot step, and leaves "
            "so seldom that a closure loses the current in rounding; let the motor leave from "
            "more states, or raise beta0"
        )
    raise ValueError(
        f"{cases.describe(case)}: the net steps are too small a share of all steps for a closure "
        "to resolve; use mean field, or a larger dmu"
    )


def _name(phase: str, other: str) -> str:
    return phase if other in (phase, "stalled") else "-".join(sorted((phase, other)))


_NAMES = np.array([[_name(phase, other) for other in PHASES] for phase in PHASES[:STALLED]])
