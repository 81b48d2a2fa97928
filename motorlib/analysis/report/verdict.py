"""The findings in words, as Markdown: the answer first, then its details and what it rests on."""

import math

from ...common.tables import literal, span
from ...model.sources import is_reconstructed
from ...model.state import State
from ...show.figures import conditions
from .. import paper
from ..paper import CLOSURES
from .findings import Findings, plain

#: By `Findings.effect` at one idling.
EFFECTS = {
    "gain": "the crowd gains",
    "open": "the data leave open whether the crowd gains",
    "none": "the crowd does not gain",
}
#: By `Findings.outcome` over all idlings: the answer, and what it says of the idling.
OUTCOMES = {
    "gain": ("Yes, whatever a blocked motor does.", "Idling does not take the gain away."),
    "none": ("No, whatever a blocked motor does.", "No idling that was tried gives a gain."),
    "mixed": ("That depends on what a blocked motor does.", "The gain depends on the idling."),
    "open": ("The data do not settle that.", "The data leave open which idlings give a gain."),
}


def verdict(found: Findings) -> str:
    warnings = [f"> **Warning:** {literal(doubt)}." for doubt in dict.fromkeys(found.doubts)]
    alone = found.alone
    if alone is None or not found.crowds:
        return "\n\n".join(["**There is no verdict for this motor on this track.**", *warnings])
    points = [_under_rule(found, alone, idling) for idling in paper.RULE_AT]
    if found.uses_atp:
        points += [_idling(found), _waste(found, alone)]
    details = "\n".join(f"- {point}" for point in points if point)
    return "\n\n".join([_answer(found), *warnings, _setting(found, alone), details, _basis(found)])


def _answer(found: Findings) -> str:
    caveat = f"**Do not rely on this verdict: {', and '.join(dict.fromkeys(found.caveats))}.**"
    if not found.uses_atp:
        no_gain = "**This motor uses no ATP, so it has no efficiency and no gain.**"
        return f"{no_gain} {caveat}" if found.caveats else no_gain
    opening = f"**{OUTCOMES[found.outcome][0]}** A crowd"
    if found.caveats:
        opening = f"{caveat} Taken at face value, a crowd"
    factors = []
    for idling, rule in paper.RULE_AT.items():
        peak = found.crowds.get(idling)
        known = peak is not None and peak.interval[1] < math.inf
        factor = span(found.crowds[idling].interval) if known else "an unknown factor"
        factors.append(f"by {factor} under {rule} exclusion")
    ranges = "The ranges are the fit's 95% intervals. " if found.fit else ""
    return (
        f"{opening} multiplies the efficiency at maximum power (EMP) {', and '.join(factors)}. "
        f"That factor is the gain, and a crowd gains if the factor is above {found.threshold:g}. "
        f"{ranges}A motor that is blocked by the one ahead keeps hydrolysing ATP under mechanical "
        "exclusion, and stops under strong exclusion."
    )


def _setting(found: Findings, alone: State) -> str:
    motor = f"the motor that best fits {literal(found.origin)}" if found.fit else "the motor"
    emp = f", with an EMP of {plain(alone.efficiency, 2)}" if found.uses_atp else ""
    return (
        f"At Δμ = {found.dmu:g} kT ({plain(found.motor.atp_at(found.dmu))} µM ATP), {motor} "
        f"delivers at most {plain(alone.power)} pN nm/s when alone{emp}. These are the results "
        f"in a crowd (infinite {conditions(found.track, 'exclusion')}):"
    )


def _under_rule(found: Findings, alone: State, idling: float) -> str:
    """The gain and the power under one rule of exclusion."""
    case, peak = f"**Under {paper.RULE_AT[idling]} exclusion,", found.crowds.get(idling)
    if peak is None:
        return f"{case} there is no answer.**"
    share = plain(100 * peak.state.power / alone.power, 2)
    power = f"each motor delivers {plain(peak.state.power)} pN nm/s, {share}% of its power alone"
    method = f"by {CLOSURES[peak.closure]}"
    if not found.uses_atp:
        return f"{case}** {power} ({method})."
    gain = f"{_the_gain(found)} is {peak.gain:.2f} ({method})"
    return f"{case} {EFFECTS[found.effect(idling)]}.** {gain}, and {power}."


def _the_gain(found: Findings) -> str:
    """The start of a sentence whose number has no interval."""
    return "For the best fit the gain" if found.fit else "The gain"


def _idling(found: Findings) -> str:
    if found.crowds.keys() <= paper.RULE_AT.keys() or not found.crowds.keys() >= {0, 1}:
        return ""  # too little is known
    sentences = [f"**{OUTCOMES[found.outcome][1]}**"]
    for effect, words in EFFECTS.items():
        if idlings := [f"{s:g}" for s in sorted(found.crowds) if found.effect(s) == effect]:
            listed = " or ".join(", ".join(idlings).rsplit(", ", 1))
            sentences.append(f"At an idling of {listed}, {words}.")
    if found.outcome == "mixed" and math.isfinite(found.limit):
        sentences.append(
            f"{_the_gain(found)} is lost at an idling of "
            f"{found.limit:.2f} (by {CLOSURES[found.crowds[0].closure]})."
        )
    return " ".join(sentences)


def _waste(found: Findings, alone: State) -> str:
    """How much ATP, hydrolysed outside the network, would bring each sure gain down to 1."""
    amounts = []
    for idling, rule in paper.RULE_AT.items():
        if idling in found.crowds and found.effect(idling) == "gain":
            waste = paper.erasing_waste(alone, found.crowds[idling].state)
            if math.isfinite(waste):
                amounts.append(f"{plain(waste)} ATP a second under {rule} exclusion")
    if not amounts:
        return ""
    return (
        "**Unseen waste could erase the gain.** ATP that a motor hydrolyses outside its network "
        f"changes no velocity. {_the_gain(found)} falls to 1 if "
        f"every motor wastes {', or '.join(amounts)}. For scale, the motor alone hydrolyses "
        f"{plain(alone.hydrolysis_rate)} ATP a second at maximum power."
    )


def _basis(found: Findings) -> str:
    """What all of this takes for granted, and how far it was checked."""
    sentences = ["There are no data here, so the motor's network and rates are taken as exact."]
    if found.fit:
        sentences = [
            "Velocities do not measure the use of ATP, which comes from the network. The fit's "
            "intervals take that network, and every parameter that was not fitted, as exact. "
            "At idlings between 0 and 1, we use the wider of the intervals at 0 and at 1."
        ]
    if any(transition.one_way for transition in found.motor.transitions):
        sentences.append("With one-way transitions, thermodynamics does not hold the EMP below 1.")
    if is_reconstructed(found.motor):
        sentences.append("All this rests on reconstructed seven-state rates.")
    sentences.append("Pairs and triplets are approximations, and can be several percent off.")
    if found.check:
        sentences.append(f"{found.check.summary()} No other idling was simulated.")
    if not found.track.binds:
        sentences.append(
            "\n\n**The verdict is for motors that never let go before the end of the track.** Real "
            "motors do let go, and that can prevent the jam from which a gain comes. Notebook 13 "
            "of motorlib, [*On a real microtubule*](13_real_microtubule.ipynb), studies such "
            "motors, and accepts the same motor file."
        )
    return " ".join(sentences)
