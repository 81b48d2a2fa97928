"""The findings in words, as Markdown: what a crowd does, what that costs, and what it rests on."""

import math

from ...common.tables import literal
from ...model.motor_file import is_reconstructed
from ...model.state import State
from ...show.figures import conditions
from .. import paper
from .findings import CLOSURES, Findings, Peak, plain

BLOCKED = {1.0: "idles fully", 0.0: "stops"}


def verdict(found: Findings) -> str:
    parts = []
    if found.fit and found.fit.misses_data:
        parts.append("**Do not rely on this verdict: the motor does not fit the data.**")
    parts += [f"> **Warning:** {literal(doubt)}." for doubt in dict.fromkeys(found.doubts)]
    if found.alone is None or not found.crowds:
        return "\n\n".join(["**There is no verdict for this motor on this track.**", *parts])

    parts.append(_setting(found, found.alone))
    points = [_end(found, found.alone, idling) for idling in BLOCKED]
    if math.isfinite(found.alone.efficiency):
        points += [_idling(found), _waste(found, found.alone)]
    parts.append("\n".join(f"- {point}" for point in points if point))
    return "\n\n".join([*parts, _basis(found)])


def _setting(found: Findings, alone: State) -> str:
    fitted = f", fitted to {literal(found.origin)}," if found.fit else ""
    if math.isfinite(alone.efficiency):
        emp = f"with an EMP of {plain(alone.efficiency, 2)}"
    else:
        emp = "and burns no ATP, so it has no efficiency and no gain"
    return (
        f"At Δμ = {found.dmu:g} kT ({plain(found.motor.atp_at(found.dmu))} µM ATP) the motor"
        f"{fitted} delivers at most {plain(alone.power)} pN nm/s when alone, {emp}. "
        f"In the crowd of an endless {conditions(found.track, 'exclusion')}:"
    )


def _end(found: Findings, alone: State, idling: float) -> str:
    """The gain and the power at full idling, or at none."""
    case, peak = f"**If a blocked motor {BLOCKED[idling]},", found.crowds.get(idling)
    if peak is None:
        return f"{case} there is no answer.**"
    method = f"by {CLOSURES[peak.closure]}"
    if peak.closure != (trusted := paper.trusted_closure(found.track_at(idling))):
        method += f", a rough guide where it takes {CLOSURES[trusted]}"
    if peak.interval:
        method += "; the fit allows {:.2f} to {:.2f}".format(*peak.interval)
    share = peak.state.power / alone.power
    power = f"{plain(peak.state.power)} pN nm/s, {plain(100 * share, 2)}% of its power alone."
    if math.isnan(peak.gain):
        return f"{case}** each motor delivers {power[:-1]} ({method})."
    gain = f"the gain is {peak.gain:.2f} ({method})"
    return f"{case} {_effect(peak)}:** {gain}. Each motor delivers {power}"


def _effect(peak: Peak) -> str:
    low, high = peak.interval or (peak.gain, peak.gain)
    if low > paper.THRESHOLD:
        return "the crowd gains"
    if high > paper.THRESHOLD:
        return "the data leave open whether the crowd gains"
    return "the crowd does not gain"


def _idling(found: Findings) -> str:
    tried = sorted(found.crowds)
    gaining = [idling for idling in tried if found.crowds[idling].gain > paper.THRESHOLD]
    if set(tried) <= set(BLOCKED):
        return ""  # nothing is known between the two
    among = f"the {len(tried)} idlings tried, from {tried[0]:g} to {tried[-1]:g}"
    if gaining == tried:
        return f"**Idling does not take the gain away:** it holds at all of {among}."
    if not gaining:
        return f"**No idling gives a gain,** of {among}."
    if gaining == [idling for idling in tried if idling < found.limit]:
        closure = CLOSURES[found.crowds[0].closure]
        return (
            f"**The gain is lost at an idling of {found.limit:.2f}** (by {closure}): it needs a "
            f"blocked motor to slow its chemistry to less than {found.limit:.0%}."
        )
    values = ", ".join(f"{idling:g}" for idling in gaining)
    return f"**The gain depends on the idling.** Of {among}, it holds only at {values}."


def _waste(found: Findings, alone: State) -> str:
    """How much ATP, burnt outside the network, would bring each gain down to 1."""
    amounts = []
    for idling, does in BLOCKED.items():
        if (peak := found.crowds.get(idling)) and peak.gain > paper.THRESHOLD:
            waste = paper.erasing_waste(alone, peak.state)
            amount = "no amount" if math.isnan(waste) else f"{plain(waste)} ATP a second"
            amounts.append(f"{amount} if a blocked motor {does}")
    if not amounts:
        return ""
    return (
        "**Unseen waste could erase the gain.** Any ATP that every motor burns outside this "
        "network, blocked or not, changes no velocity. The waste that brings the gain down to 1 is "
        f"{', and '.join(amounts)}. For scale, the motor alone burns "
        f"{plain(alone.hydrolysis_rate)} ATP a second at maximum power."
    )


def _basis(found: Findings) -> str:
    """What all of this takes for granted, and how far it was checked."""
    if found.fit:
        text = (
            "Velocities do not measure the use of ATP: that comes from the network. The fit's 95% "
            "intervals take the network, and every parameter that was not fitted, as exact"
        )
        narrow = ", and are too narrow even so, since a parameter is undetermined."
        text += narrow if found.fit.undetermined else "."
    else:
        text = "There are no data here: the motor's network and rates are taken as exact."
    if any(transition.one_way for transition in found.motor.transitions):
        text += " It has one-way transitions, so thermodynamics does not hold its EMP below 1."
    if is_reconstructed(found.motor):
        text += " All this rests on reconstructed seven-state rates."
    text += " Closures can be several percent off."
    if found.check:
        closure, miss = list(found.check.misses.items())[-1]
        text += (
            f" For a blocked motor that {BLOCKED[found.track.kept]}, the miss against a simulation "
            f"of {found.check.sites} sites is {miss:.0%} for {CLOSURES[closure]}; the other "
            "idlings were not simulated."
        )
    return text
