"""A motor: a network of states, and its rates at a given fuel level and load."""

import dataclasses
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from types import MappingProxyType

import numpy as np
import tomli_w
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Value
from ..common.files import write_atomically
from ..common.tables import Table
from .balance import solve_balance
from .network import BALANCE, Edges, Factor, Transition, check_network, edge_ends

RATE_RANGE = (1e-30, 1e30)


@dataclass(frozen=True, kw_only=True, repr=False)
class Motor:
    """A kinetic network that obeys detailed balance. Get one from `load_motor`."""

    name: str
    description: str
    states: tuple[str, ...]
    entry: str
    exits: tuple[str, ...]
    transitions: tuple[Transition, ...]
    step_size: float  # nm
    kT: float  # pN nm
    k_eq: float  # µM
    _values: tuple[tuple[str, Factor], ...]  # a number for each parameter, or BALANCE

    def __post_init__(self) -> None:
        check_network(self.states, self.entry, self.exits, self.transitions)
        self._check_parameters()
        _ = self._balanced

    @property
    def parameters(self) -> Mapping[str, float]:
        """The parameters that can be set, by name."""
        return MappingProxyType({k: v for k, v in self._values if not isinstance(v, str)})

    @property
    def derived(self) -> Mapping[str, float]:
        """The rate constants that detailed balance fixes, by name."""
        return MappingProxyType(self._balanced[1])

    def with_parameters(self, /, **changes: float) -> "Motor":
        """A copy with some parameters changed, and the rates left to balance derived again."""
        for name, value in changes.items():
            if name in self.derived:
                raise ValueError(
                    f"{name} follows from detailed balance and cannot be set; "
                    f"choose from {', '.join(self.parameters)}"
                )
            if name not in self.parameters:
                raise ValueError(checks.unknown("parameter", name, self.parameters))
            changes[name] = checks.number(name, value, *self._range(name))
        values = tuple((k, changes.get(k, v)) for k, v in self._values)
        return dataclasses.replace(self, _values=values)

    def atp_at(self, dmu: ArrayLike) -> Value:
        """The ATP concentration (µM) at which hydrolysis yields `dmu` (kT)."""
        return checks.frozen(np.asarray(np.exp(checks.dmu_values(dmu)) * self._atp_eq))

    def dmu_at(self, atp: ArrayLike) -> Value:
        """The free energy of hydrolysis (kT) at an ATP concentration (µM)."""
        concentration = checks.numbers("atp", atp, 1e-60, 1e60, "µM")
        return checks.frozen(np.asarray(np.log(concentration / self._atp_eq)))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a motor file that `load_motor` reads back as an equal motor."""
        keys = ("name", "description", "step_size", "kT", "k_eq", "states", "entry")
        document = {"format": 1} | {key: getattr(self, key) for key in keys}
        document |= {"exit": self.exits, "parameters": dict(self._values)}
        tables = [f"\n[[transitions]]\n{tomli_w.dumps(t.as_table())}" for t in self.transitions]
        write_atomically(Path(path).expanduser(), tomli_w.dumps(document) + "".join(tables))

    @cached_property
    def edges(self) -> Edges:
        """The network as arrays, for the solvers."""
        chis = np.array(sorted({self._number(t.chi) for t in self.transitions} - {0.0}))
        rows = []
        for t, (forward, backward) in zip(self.transitions, self._balanced[0], strict=True):
            theta, gate = self._number(t.theta), chis == self._number(t.chi)
            rows.append([forward, "ATP" in t.binds, -theta * t.step, *gate])
            rows.append([backward, "ATP" in t.releases, (1 - theta) * t.step, *gate])
        return Edges(
            ends=edge_ends(self.states, self.transitions),
            steps=np.array([s for t in self.transitions for s in (t.step, -t.step)]),
            atp=np.array([n for t in self.transitions for n in (t.atp, -t.atp)]),
            exponents=np.array(rows, dtype=float),
            chis=chis,
        )

    def load(self, force: Value) -> Value:
        """x: the work that a step does against `force`, in kT."""
        return -force * self.step_size / self.kT

    def force(self, load: Value) -> Value:
        """The force (pN) against which a step does the work `load` (kT)."""
        return -load * self.kT / self.step_size + 0.0

    @property
    def max_force(self) -> float:
        """The largest force (pN), of either sign, that the solvers accept."""
        return max(checks.MAX_FORCE, self.force(-checks.MAX_WORK))

    def log_rates(self, dmu: float, force: float) -> Array:
        """The logarithm of each edge's rate (1/s), for a motor with no neighbour."""
        features = self.edges.features(np.array([dmu]), np.array([self.load(force)]))
        return (self.edges.exponents * features.T).sum(axis=1)

    _log_rates = log_rates  # its name in the notebooks of version 0.1

    @property
    def _atp_eq(self) -> float:
        return self.parameters["adp"] * self.parameters["pi"] / self.k_eq

    @cached_property
    def _balanced(self) -> tuple[Array, dict[str, float]]:
        concentrations = {
            "ATP": self._atp_eq,
            "ADP": self.parameters["adp"],
            "Pi": self.parameters["pi"],
        }
        return solve_balance(self.states, self.transitions, self.parameters, concentrations)

    def _number(self, factor: Factor) -> float:
        return self.parameters[factor] if isinstance(factor, str) else factor

    def is_load_factor(self, name: str) -> bool:
        return any(name in (t.theta, t.chi) for t in self.transitions)

    def _range(self, name: str) -> tuple[float, float]:
        return (0.0, 1.0) if self.is_load_factor(name) else RATE_RANGE

    def _check_parameters(self) -> None:
        values = dict(self._values)
        used = {"adp", "pi"}
        for name in sorted(used - set(values)):
            raise ValueError(f"[parameters] needs {name}, a concentration in µM")
        rates = set()
        for place, t in enumerate(self.transitions, 1):
            rates |= {f for f in (*t.forward, *t.backward) if isinstance(f, str)}
            names = [f for f in (*t.forward, *t.backward) if f != BALANCE] + [t.theta, t.chi]
            for name in (f for f in names if isinstance(f, str)):
                if name not in values:
                    problem = checks.unknown("parameter", name, values)
                    raise ValueError(f"{t.place(place)}: {problem}, or add it to [parameters]")
                used.add(name)
        for name, value in values.items():
            if name not in used:
                raise ValueError(f"[parameters] {name} is in no transition; use it or remove it")
            may_balance = name not in ("adp", "pi") and not self.is_load_factor(name)
            if not (value == BALANCE and may_balance):
                checks.number(f"[parameters] {name}", value, *self._range(name))
            if name in rates and value == 0:
                raise ValueError(f"[parameters] {name} is part of a rate, so it must be above 0")

    def __repr__(self) -> str:
        values = ", ".join(f"{k}={v:g}" for k, v in self.parameters.items())
        return f"Motor({self.name!r}, states={len(self.states)}, {values})"

    def _repr_html_(self) -> str:
        def rate(log_rate: float, bound: tuple[str, ...]) -> str:
            if "ATP" in bound:
                return f"{math.exp(log_rate) / self._atp_eq:.4g} × [ATP]/µM"
            return f"{math.exp(log_rate):.4g}"

        rows = [
            (
                f"{t.source} → {t.target}",
                t.action,
                rate(forward, t.binds),
                rate(backward, t.releases),
                f"θ = {self._number(t.theta):g}" if t.step else f"χ = {self._number(t.chi):g}",
            )
            for t, (forward, backward) in zip(self.transitions, self._balanced[0], strict=True)
        ]
        caption = (
            f"{self.name}: unloaded rates at {self.parameters['adp']:g} µM ADP "
            f"and {self.parameters['pi']:g} µM Pi"
        )
        header = ["transition", "what happens", "forward (1/s)", "backward (1/s)", "load"]
        return Table(header, rows, caption).html()
