"""Three panels that tell the story alone, on one axis of gain."""

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ...analysis import paper
from ...show import figures as plot
from ...show import style
from ...stored.study import Study
from .numbers import Solved, agreeing, simulated_gains, surviving

DOES = {"mechanical": "keeps burning", "strong": "stops"}
#: The curves that notebook 12 simulates against the idling: figure, χ and φ; Δμ; and a name.
IDLERS = [
    ((15, "second", 0.0), 22.0, "six states,\nsecond set"),
    ((15, "first", 0.0), 20.0, "six states,\nfirst set"),
    ((18, "second", 0.1), 20.0, "seven states"),
]
SIMULATED_AT = (0, 0.2, 0.45, 0.7, 1)


def story(cases: Sequence[Solved], study: Study) -> Figure:
    gain = "gain: efficiency at maximum power,\nin a crowd over alone"
    figure, axes = plot.panels(1, 3, "place", gain, 3.5, sharey=True, width_ratios=[4, 5.4, 5])
    _against_the_paper(axes[0], cases)
    _on_the_lattice(axes[1], [case for case in cases if case.curve.paper == "gain"])
    _against_idling(axes[2], study)
    for ax in axes:
        plot.mark_gain(ax)
    axes[0].set_ylim(0, 2.45)
    key = {f"a blocked motor {does}": _case(rule) for rule, does in DOES.items()}
    key |= {"better theory": style.line("0.2", "triplet"), "simulated": style.points("0.2")}
    plot.legend(figure, 3, key | plot.gain_key(paper.THRESHOLD))
    return figure


def _case(rule: str) -> style.Style:
    """Triangles, since a disc means a simulation."""
    marker = "v" if rule == "mechanical" else "^"
    return {"color": style.COLOURS[rule], "marker": marker, "markersize": 5, "linestyle": "none"}


def _against_the_paper(ax: Axes, cases: Sequence[Solved]) -> None:
    for place, says in enumerate(["none", "gain"]):
        own = [case for case in cases if case.curve.paper == says]
        across = place + np.linspace(-0.38, 0.38, len(own))
        gains = np.array([case.mean_field for case in own])
        for rule, does in DOES.items():
            these = [case.curve.exclusion == rule for case in own]
            ax.plot(across[these], gains[these], gid=f"paper: {says}; {does}", **_case(rule))
    plot.note(ax, 0.5, 0.16, f"{agreeing(cases)} cases agree", size=8, weight="bold")
    plot.note(ax, 0.5, 0.03, "each at its best fuel,\nby the paper's theory")
    ax.axvline(0.5, ymin=0.3, **style.GUIDE)
    ax.set_title("(a) Do we get what\nthe paper got?")
    ax.set(xlim=(-0.5, 1.5), xlabel="what the paper says")
    ax.set_xticks([0, 1], ["no gain", "a gain"])


def _on_the_lattice(ax: Axes, cases: Sequence[Solved]) -> None:
    for left, (rule, does) in zip([0, 2], DOES.items(), strict=True):
        own = [case for case in cases if case.curve.exclusion == rule]
        look: style.Style = _case(rule) | {"linestyle": "-", "linewidth": 0.8}
        for case, shift in zip(own, np.linspace(-0.2, 0.2, len(own)), strict=True):  # none hides
            name = "figure {}, {} χ, φ = {:g}, α = {:g}, {}".format(*case.curve)
            across = left + shift, left + shift + 1
            ax.plot(across, [case.mean_field, case.beyond], gid=name, **look)
        kept = f"{does}:\n{surviving(own)} survive"
        plot.note(ax, 0.25 + left / 4, 0.16, kept, size=8, weight="bold")
    plot.note(
        ax, 0.5, 0.03, "better theory: a motor sees its real\nneighbours, not an average crowd"
    )
    plot.note(ax, 0.5, 0.95, "each case at its best amount of fuel")
    ax.axvline(1.5, ymin=0.3, ymax=0.92, **style.GUIDE)
    ax.set_title("(b) Are its gains real? It hangs on\nwhether blocked motors burn fuel")
    ax.set(xlim=(-0.5, 3.5), xlabel="theory of the traffic")
    ax.set_xticks(range(4), ["paper's", "better"] * 2)


def _against_idling(ax: Axes, study: Study) -> None:
    stopping = {c[:3]: c for c in paper.curves() if c.alpha == 5 and c.exclusion == "strong"}
    for case, dmu, name in IDLERS:
        curve, label = stopping[case], " ".join(name.split())
        idlers = paper.with_idling(curve.track, paper.IDLINGS)
        gain = study.gain(curve.motor, idlers, dmu, "triplet")
        grey = "0.2" if curve.figure == 15 else "0.55"  # this curve crosses another
        ax.plot(paper.IDLINGS, gain, gid=label, **style.line(grey, "triplet"))
        plot.name_curve(ax, paper.IDLINGS[-5], gain[-5], name, (4, 4), ha="left")
        points = []
        for idling in SIMULATED_AT:
            found = simulated_gains(study, curve._replace(track=paper.with_idling(idlers, idling)))
            points.append((idling, *found.get(dmu, (math.nan, math.nan))))
        ax.errorbar(*np.transpose(points), label=f"{label}, simulated", **style.points(grey))
    ax.set_title("(c) How much may they burn?\nThree models, at a cell's fuel")
    ax.set(xlim=(-0.06, 1.06), xlabel="chemistry kept while blocked")
    ax.set_xticks([0, 0.5, 1], ["none", "half", "all"])
