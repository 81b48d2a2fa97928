"""How well notebook 14 recovers hidden motors from noisy points. docs/papers-curves.md reports it.

It takes about eight minutes. With `--practice`, it writes the notebook's practice set instead.
"""

import contextlib
import io
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas

from motorlib import Motor, max_power
from motorlib.analysis import paper
from motorlib.command import bundle
from motorlib.show import DATA

NOISE = 0.004  # of a panel's width and of its height
PRACTICE = DATA / "invented_motor"
INVENTED = {"adp_off": 170, "hydrolysis": 70, "atp_on": 1.2, "step_back": 0.4, "theta": 0.55}


def notebook(until: str = "no such code", **parameters: Any) -> dict[str, Any]:
    """The names that notebook 14 defines, if it runs up to the cell that has this code."""
    first, *others = (code for code, _ in bundle.cells(bundle.choose(["14"])[0]) if code)
    names: dict[str, Any] = {}
    with contextlib.redirect_stdout(io.StringIO()):
        exec(first, names)
        names |= parameters
        for code in others:
            exec(code, names)
            if until in code:
                break
    return names


def hide(start: Motor, random: np.random.Generator) -> Motor:
    """Rates and concentrations within a factor of 3 of the start, and θ from 0.3 to 0.8."""
    names = [name for name in start.parameters if name not in ("theta", "chi1", "chi2")]
    values = {name: start.parameters[name] * 3 ** random.uniform(-1, 1) for name in names}
    return start.with_parameters(**values, theta=random.uniform(0.3, 0.8))


def panels(
    book: dict[str, Any], motors: dict[str, Motor], count: int, random: np.random.Generator
) -> Iterator[tuple[str, pandas.DataFrame]]:
    """Each panel's file name, and `count` noisy points on each of its curves."""
    for file, (figure, model, second, kind, phi, quantity) in book["PANELS"].items():
        curves = []
        for name, curve in book["curves_of"](figure, quantity).items():
            x = 1 + 39 * (np.arange(count) + random.random(count)) / count
            state = max_power(*book["setting"](motors[model], second, kind, phi, *curve), dmu=x)
            curves.append(pandas.DataFrame({"curve": name, "x": x, "y": getattr(state, quantity)}))
        points = pandas.concat(curves)
        points[["x", "y"]] += random.normal(0, NOISE, (len(points), 2)) * [40, points.y.max()]
        yield file, points


def trial(book: dict[str, Any], seed: int, folder: Path) -> Iterator[dict[str, object]]:
    random = np.random.default_rng(seed)
    hidden = {model: hide(start, random) for model, start in book["starts"].items()}
    for file, points in panels(book, hidden, 15, random):
        points.to_csv(folder / file, index=False)
    started = time.process_time()
    found = notebook(reference_dir=str(folder), figure_dir=str(folder / ".figures"))
    seconds = time.process_time() - started
    for model, track, dmu, closure in found["CASES"]:
        scores = found["scores"].query(f"model == '{model}'")
        fitted, test = scores[scores.figure != 22], scores[scores.figure == 22]
        row = {"seed": seed, "model": model, "seconds": seconds, "reached": found["reached"][model]}
        row |= {"before": fitted.before.max(), "after": fitted.after.max(), "22": test.after.max()}
        motors = hidden[model], found["starts"][model], found["recovered"][model]
        true, start, ours = (paper.gain(motor, track, dmu, closure) for motor in motors)
        _, *others = found["gains"].get((model, closure), [np.nan] * 2)
        row |= {"method": closure, "true": true, "start off": abs(start - true)}
        row |= {"off": abs(ours - true), "motors": len(others), "spread": np.ptp(others)}
        yield row | {"in range": min(others) <= true <= max(others)}


def write_practice_set(book: dict[str, Any]) -> None:
    motors = book["starts"] | {"seven": book["starts"]["seven"].with_parameters(**INVENTED)}
    remark = "# A practice set, from a motor that we invented. These are not the paper's curves.\n"
    for file, points in panels(book, motors, 10, np.random.default_rng(0)):
        if file in ("fig18_b.csv", "fig20_a.csv", "fig22.csv"):
            text = points.to_csv(index=False, float_format="%.4g", lineterminator="\n")
            (PRACTICE / file).write_text(remark + text, encoding="utf-8")


def main() -> None:
    book = notebook(until="PANELS = ")
    if "--practice" in sys.argv:
        write_practice_set(book)
        return
    rows: list[dict[str, object]] = []
    for seed in map(int, sys.argv[1:] or range(1, 11)):
        with tempfile.TemporaryDirectory() as folder:
            rows += trial(book, seed, Path(folder))
        print(f"motors {seed} done", file=sys.stderr)
    table = pandas.DataFrame(rows)
    print(table.round(3).to_string(index=False))
    sizes = {name: ["median", "max"] for name in ("start off", "off", "spread")}
    counts = {"reached": ["sum"], "in range": ["sum"]}
    print(table.groupby(["model", "method"]).agg(counts | sizes).round(3).to_string())


if __name__ == "__main__":
    main()
