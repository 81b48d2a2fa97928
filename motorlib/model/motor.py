"""A motor: a network of states, and its rates at a given Δμ and load."""

import dataclasses
import math
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import tomli_w
from numpy.typing import ArrayLike

from ..common import checks
from ..common.checks import Array, Value
from ..common.files import write_atomically
from ..common.tables import Table
from .balance import Balanced, solve_balance
from .network import (
    BALANCE,
    Edges,
    Factor,
    Transition,
    check_network,
    edge_ends,
    is_edge,
    reachable,
)

RATE_RANGE = (1e-30, 1e30)
SHARE_RANGE = (0.0, 1.0)  # theta and chi
LOAD_FACTOR_RANGE = (-20.0, 20.0)  # theta_forward and theta_backward


class Constants(dict[str, float]):
    """Numbers by name. It cannot be changed, but it can be copied and pickled."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("these values cannot be changed; use motor.with_parameters(name=value)")

    __setitem__ = __delitem__ = __ior__ = _refuse
    update = setdefault = pop = popitem = clear = _refuse

    def __reduce__(self) -> tuple[type, tuple[dict[str, float]]]:
        return type(self), (dict(self),)


@dataclass(frozen=True, kw_only=True, repr=False)
class Motor:
    """A kinetic network whose reversible cycles are in balance. Get one from `load_motor`."""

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
        return Constants({k: v for k, v in self._values if not isinstance(v, str)})

    @property
    def derived(self) -> Mapping[str, float]:
        """The rate constants and load factors that detailed balance fixes, by name."""
        return Constants(self._balanced.derived)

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
            changes[name] = checks.number(name, value, *self.parameter_range(name))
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
        """Write a motor file that `load_motor` reads back equal, in the lowest format."""
        keys = ("name", "description", "step_size", "kT", "k_eq", "states", "entry")
        document: dict[str, Any] = {"format": max(t.format for t in self.transitions)}
        document |= {key: getattr(self, key) for key in keys}
        document |= {"exit": self.exits, "parameters": dict(self._values)}
        tables = [f"\n[[transitions]]\n{tomli_w.dumps(t.as_table())}" for t in self.transitions]
        write_atomically(path, tomli_w.dumps(document) + "".join(tables))

    @cached_property
    def edges(self) -> Edges:
        """The network as arrays, for the solvers."""
        chis = np.array(sorted({self._number(t.chi) for t in self.transitions} - {0.0}))
        rows = []
        for k, t in enumerate(self.transitions):
            forward, backward = self._balanced.log_rates[k]
            theta_forward, theta_backward = self.load_factors[k]
            gate = chis == self._number(t.chi)
            rows.append([forward, "ATP" in t.binds, -theta_forward, *gate])
            rows.append([backward, "ATP" in t.releases, theta_backward, *gate])
        kept = is_edge(self.transitions)
        return Edges(
            ends=edge_ends(self.states, self.transitions)[kept],
            steps=np.array([s for t in self.transitions for s in (t.step, -t.step)])[kept],
            atp=np.array([n for t in self.transitions for n in (t.atp, -t.atp)])[kept],
            exponents=np.array(rows, dtype=float)[kept],
            chis=chis,
        )

    @property
    def load_factors(self) -> Array:
        """(θf, θb) of each transition: forward × exp(−θf x), and backward × exp(θb x)."""
        return self._balanced.load_factors.copy()

    @property
    def dead_ends(self) -> list[str]:
        """The states from which one-way transitions let a blocked motor reach no exit state."""
        if not any(t.one_way for t in self.transitions):
            return []
        leads = reachable(len(self.states), self.edges.ends[self.edges.steps == 0])
        is_exit = np.isin(self.states, self.exits)
        return [state for k, state in enumerate(self.states) if not leads[k, is_exit].any()]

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
    def _balanced(self) -> Balanced:
        concentrations = {
            "ATP": self._atp_eq,
            "ADP": self.parameters["adp"],
            "Pi": self.parameters["pi"],
        }
        return solve_balance(self.states, self.transitions, self.parameters, concentrations)

    def _number(self, factor: Factor) -> float:
        return self.parameters[factor] if isinstance(factor, str) else factor

    def is_load_factor(self, name: str) -> bool:
        return any(name in t.load_factors for t in self.transitions)

    def parameter_range(self, name: str) -> tuple[float, float]:
        """The least and the greatest value that a parameter may take."""
        if any(name in (t.theta, t.chi) for t in self.transitions):
            return SHARE_RANGE
        return LOAD_FACTOR_RANGE if self.is_load_factor(name) else RATE_RANGE

    def _check_parameters(self) -> None:
        values = dict(self._values)
        used = {"adp", "pi"}
        if missing := used - set(values):
            raise ValueError(f"[parameters] needs {min(missing)}, a concentration in µM")
        rates = {factor for t in self.transitions for factor in t.rates}
        for place, t in enumerate(self.transitions, 1):
            given = (*t.rates, *t.load_factors)
            for name in (f for f in given if isinstance(f, str) and f != BALANCE):
                if name not in values:
                    problem = checks.unknown("parameter", name, values)
                    raise ValueError(f"{t.place(place)}: {problem}, or add it to [parameters]")
                used.add(name)
        for name, value in values.items():
            if name not in used:
                raise ValueError(f"[parameters] {name} is in no transition; use it or remove it")
            if name in rates and value == 0:
                raise ValueError(
                    f"[parameters] {name} is part of a rate, so it must be above 0; "
                    "for a one-way transition, write backward = 0 in the transition itself"
                )
            limits = self.parameter_range(name)
            is_positive = name in rates or name in ("adp", "pi")
            if is_positive and limits == LOAD_FACTOR_RANGE:
                raise ValueError(f"[parameters] {name} is both a rate and a load factor; use two")
            if value != BALANCE or name in ("adp", "pi") or limits == SHARE_RANGE:
                checks.number(f"[parameters] {name}", value, *limits)

    def __repr__(self) -> str:
        values = ", ".join(f"{k}={v:g}" for k, v in self.parameters.items())
        return f"Motor({self.name!r}, states={len(self.states)}, {values})"

    def _repr_html_(self) -> str:
        def rate(log_rate: float, bound: tuple[str, ...]) -> str:
            if "ATP" in bound:
                return f"{math.exp(log_rate) / self._atp_eq:.4g} × [ATP]/µM"
            return f"{math.exp(log_rate):.4g}"

        def load(t: Transition, forward: float, backward: float) -> str:
            if t.theta_forward is not None:
                shown = {"θf": forward} | ({} if t.one_way else {"θb": backward})
            else:
                shown = {"θ": self._number(t.theta)} if t.step else {}
            if self._number(t.chi) or not shown:
                shown["χ"] = self._number(t.chi)
            return ", ".join(f"{symbol} = {value + 0.0:.4g}" for symbol, value in shown.items())

        rows = [
            (
                f"{t.source} → {t.target}",
                t.action,
                rate(forward, t.binds),
                "0 (one-way)" if t.one_way else rate(backward, t.releases),
                load(t, *factors),
            )
            for t, (forward, backward), factors in zip(
                self.transitions, self._balanced.log_rates, self.load_factors, strict=True
            )
        ]
        caption = (
            f"{self.name}: unloaded rates at {self.parameters['adp']:g} µM ADP "
            f"and {self.parameters['pi']:g} µM Pi"
        )
        header = ["transition", "what happens", "forward (1/s)", "backward (1/s)", "load"]
        return Table(header, rows, caption).html()
