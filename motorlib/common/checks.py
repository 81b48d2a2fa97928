"""Checks of what callers pass in. Each failure names the value and what is allowed."""

import difflib
import re
import reprlib
from collections.abc import Iterable
from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
#: A float where scalars went in, a read-only array otherwise.
Value = Any

MAX_DMU = 100.0
#: The limit on a force is on the work of one step against it, in kT: 100 pN for kinesin.
MAX_WORK = 195.0
#: Every motor accepts MAX_FORCE (pN), and none more than ANY_FORCE.
MAX_FORCE, ANY_FORCE = 100.0, 2e5
MAX_POINTS = 20_000_000


def numbers(name: str, value: object, low: float, high: float, unit: str = "") -> Array:
    """Return `value` as a new float array, all of it within [low, high]."""
    allowed = f"a number from {low:g} to {high:g} {unit}".rstrip()
    try:
        array = np.asarray(value)
    except ValueError:
        array = np.asarray(None)
    if array.dtype.kind not in "iuf" or np.ma.is_masked(value):
        raise ValueError(f"{name} must be {allowed}, got {_shown(value)}")
    if array.size > MAX_POINTS:
        raise ValueError(f"{name} has {array.size:,} values; the limit is {MAX_POINTS:,}")
    bad = ~((array >= low) & (array <= high))
    if bad.any():
        raise ValueError(f"{name} must be {allowed}, got {array[bad].flat[0].item()!r}")
    return array.astype(float)


def number(name: str, value: object, low: float, high: float, unit: str = "") -> float:
    """Like `numbers`, for a single value."""
    array = numbers(name, value, low, high, unit)
    if array.ndim:
        raise ValueError(f"{name} must be a single number, got {reprlib.repr(value)}")
    return float(array)


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Accept an integer, or a float that equals one (papermill reads 1e3 as a float)."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        allowed = f"a whole number from {low:,} to {high:,}"
        raise ValueError(f"{name} must be {allowed}, got {_shown(value)}")
    return int(value)


def _shown(value: object) -> str:
    """A value that is no number, with advice if a YAML file has probably made it text."""
    text = reprlib.repr(value)
    if not (parts := re.search(r"'([-+]?\d+)(\.\d*)?[eE]([-+]?\d+)'", text)):
        return text
    number = f"{parts[1]}{parts[2] or '.0'}e{int(parts[3]):+d}"
    return f"{text}, which is text; in a YAML file, write {number}"


def dmu_values(dmu: object) -> Array:
    return numbers("dmu", dmu, -MAX_DMU, MAX_DMU, "kT")


def force_values(force: object, limit: float = ANY_FORCE) -> Array:
    """`limit` is the motor's `max_force`."""
    return numbers("force", force, -limit, limit, "pN")


def flatten(**named: Value) -> tuple[tuple[int, ...], dict[str, Array]]:
    """Broadcast the arguments together; return their common shape and each as a flat array."""
    try:
        shape = np.broadcast_shapes(*map(np.shape, named.values()))
    except ValueError:
        shapes = ", ".join(f"{k} {np.shape(v)}" for k, v in named.items() if np.ndim(v))
        raise ValueError(f"these shapes do not broadcast together: {shapes}") from None
    if np.prod(shape, dtype=float) > MAX_POINTS:
        raise ValueError(f"shape {shape} has too many points; the limit is {MAX_POINTS:,}")
    return shape, {k: np.broadcast_to(v, shape).ravel() for k, v in named.items()}


def frozen(array: NDArray[Any]) -> Value:
    """A Python scalar for a 0-d array; otherwise the array, made read-only."""
    if array.ndim == 0:
        return array.item()
    array.flags.writeable = False
    return array


def unknown(kind: str, name: object, valid: Iterable[str]) -> str:
    """The message for a name that is not among the valid ones."""
    choices = list(valid)
    close = difflib.get_close_matches(str(name), choices, n=1)
    hint = f" (did you mean {close[0]!r}?)" if close else ""
    return f"unknown {kind} {name!r}{hint}; choose from {', '.join(choices)}"
