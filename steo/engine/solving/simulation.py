"""Solve a model for many random draws at once."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from steo.engine.compile.runtime import Array
from steo.engine.errors import DataError
from steo.engine.solving.blocks import MAX_SWEEPS, solve_block
from steo.engine.solving.diagnosis import explain_block
from steo.engine.solving.newton import FLOOR, Step, System, newton
from steo.engine.solving.solver import Solver
from steo.engine.solving.workspace import Functions, Workspace

_MATRIX_CELLS = 4_000_000  # in the Jacobians of one batch of draws
_TOLERANCE = 1e-9  # on a sweep's relative change; looser than a solve's, as draws are random
_FEW_DRAWS = 8  # that are quicker to solve one by one, on floats
_CHECK_EVERY = 25  # sweeps; it divides MAX_SWEEPS


class Failure(NamedTuple):
    """Draws in which an equation, or its block, had all its inputs but no solution."""

    variable: str
    period: pd.Period
    draws: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Simulation:
    """Each variable's draws. A failed draw is blank in whatever depends on the failure."""

    periods: pd.PeriodIndex
    failures: tuple[Failure, ...]
    _values: Mapping[str, Array] = field(repr=False)

    def __getitem__(self, variable: str) -> pd.DataFrame:
        """A row for each period and a column for each draw."""
        return pd.DataFrame(self._values[variable.upper()], index=self.periods)

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    @property
    def failed_draws(self) -> tuple[int, ...]:
        """Every draw that failed anywhere."""
        return tuple(sorted({draw for failure in self.failures for draw in failure.draws}))

    def quantile(self, q: float) -> pd.DataFrame:
        """A quantile of each variable in each period, over the draws that have a value."""
        if not 0 <= q <= 1:
            raise DataError(f"A quantile must be from 0 to 1, not {q}")
        return self._summary(np.quantile, np.nanquantile, q)

    def mean(self) -> pd.DataFrame:
        """The mean of each variable in each period, over the draws that have a value."""
        return self._summary(np.mean, np.nanmean)

    def _summary(
        self, fast: Callable[..., Any], skipping_blanks: Callable[..., Any], *arguments: float
    ) -> pd.DataFrame:
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            columns = {
                name: (skipping_blanks if np.isnan(draws).any() else fast)(
                    draws, *arguments, axis=1
                )
                for name, draws in self._values.items()
            }
        return pd.DataFrame(columns, index=self.periods)


class Simulator:
    """The solver's loop over periods, with an array of draws wherever a value is random."""

    def __init__(
        self,
        workspace: Workspace,
        draws: int,
        shocks: Mapping[str, Array],
        paths: Mapping[str, Array],
    ) -> None:
        self.workspace = workspace
        self.program = program = workspace.program
        self.solver = Solver(workspace)
        self.draws = draws
        self.shocks = shocks
        # By slot, period and draw, but stored a period after another, as it is written.
        self.results = np.empty((len(workspace.rows), program.size, draws)).swapaxes(0, 1)
        self.random = dict(enumerate(self.results))
        self.random |= {program.column_of[name]: values for name, values in paths.items()}
        self.failures: list[Failure] = []

    def run(self, drawn: Iterator[Mapping[str, Array]]) -> Simulation:
        """Solve every period, and raise only for an equation that fails in every draw."""
        workspace, program = self.workspace, self.program
        self.solver.catch_up()
        with np.errstate(all="ignore"):
            for step, row in enumerate(workspace.rows):
                values = self._values(step, row)
                self._add_shocks(values, next(drawn))
                self._add_shocks(values, {name: s[step] for name, s in self.shocks.items()})
                functions = workspace.functions(program.on_arrays, row)
                for slots, simultaneous in program.stages:
                    if simultaneous:
                        self._solve_block(step, slots, functions, values)
                    else:
                        self._evaluate(step, slots, functions, values)
        first = workspace.origin + workspace.rows[0]
        periods = workspace.frame.index(first, first + len(workspace.rows) - 1)
        results = dict(zip(program.variables, self.results, strict=True))
        return Simulation(periods, tuple(self.failures), results)

    def _values(self, step: int, row: int) -> list[Any]:
        workspace, program = self.workspace, self.program
        values = workspace.values(row)
        steps = workspace.read_rows(row) - workspace.rows[0]
        # An endogenous value exists once its period is solved; a path exists for the whole window.
        limits = np.where(program.read_columns < program.size, step, len(workspace.rows))
        inside = np.flatnonzero((steps >= 0) & (steps < limits))
        for place, column, at in zip(
            (inside + 2 * program.size).tolist(),
            program.read_columns[inside].tolist(),
            steps[inside].tolist(),
            strict=True,
        ):
            if column in self.random:
                values[place] = self.random[column][at]
        return values

    def _add_shocks(self, values: list[Any], shocks: Mapping[str, Array]) -> None:
        size, slots = self.program.size, self.program.slots
        for name, shock in shocks.items():
            before = values[place := size + slots[name]]
            values[place] = shock if type(before) is float and not before else before + shock

    def _previous(self, step: int, slot: int) -> Any:
        if step:
            return self.results[slot, step - 1]
        return self.workspace.table[self.workspace.rows[0] - 1, slot]

    def _evaluate(self, step: int, slots: range, functions: Functions, values: list[Any]) -> None:
        results = self.results[:, step]
        for slot in slots:
            results[slot] = value = self._value(step, slot, functions, values)
            if type(value) is not float:
                values[slot] = results[slot]  # frees the copy while its memory is in the cache
        solved = results[slots.start : slots.stop]
        suspects = np.flatnonzero(~np.isfinite(solved.sum(axis=1))) + slots.start
        # An overflow must be a blank before anything reads it, which takes a second pass.
        overflowed = len(suspects) and np.isinf(results[suspects]).any()
        for slot in slots if overflowed else suspects.tolist():
            result = results[slot]
            if overflowed:
                result[:] = self._value(step, slot, functions, values)
            if (failed := ~np.isfinite(result)).any():
                result[failed] = np.nan
                values[slot] = result
                self._report(step, slot, failed, failed & ~self._lacking([slot], values), values)

    def _value(self, step: int, slot: int, functions: Functions, values: list[Any]) -> Any:
        if (function := functions[slot]) is not None:
            if slot in self.program.implicit:
                values[slot] = self._previous(step, slot)
            values[slot] = function(values)
        return values[slot]

    def _solve_block(
        self, step: int, slots: range, functions: Functions, values: list[Any]
    ) -> None:
        steps = [(slot, f) for slot in slots if (f := functions[slot]) is not None]
        members = [slot for slot, _ in steps]
        start = np.empty((len(steps), self.draws))
        for place, slot in enumerate(members):
            start[place] = self._previous(step, slot)
            np.copyto(start[place], values[slot], where=np.isnan(start[place]))
        start[np.isnan(start)] = 1.0
        system = System(steps, self.program.needs, values, self.draws)
        x, solved = _sweep_draws(self._staged(step, system), start)
        if not solved.all():
            system.load(start)
            blocked = self._lacking(members, values) & np.isnan(x).any(axis=0)
            self._retry(step, system, start, x, solved, np.flatnonzero(~solved & ~blocked))
            x[:, ~solved] = np.nan
            self._report_block(step, system, solved, blocked)
        system.load(x)
        for slot in slots:
            self.results[slot, step] = values[slot]

    def _staged(self, step: int, system: System) -> System:
        """The same system, with what the block does not affect worked out already."""
        program, compiled = self.program, list(self.program.on_arrays)
        for slot, _ in system.steps:
            if slot in program.staged:
                compiled[slot] = program.staged[slot](system.values)
        functions = self.workspace.functions(compiled, self.workspace.rows[step])
        return replace(system, steps=_steps(system, functions))

    def _retry(
        self,
        step: int,
        system: System,
        start: Array,
        x: Array,
        solved: NDArray[np.bool_],
        pending: NDArray[np.int64],
    ) -> None:
        """Try Newton on many pending draws together, then the full search on each that is left."""
        size = max(_MATRIX_CELLS // len(x) ** 2, 1)
        together = pending if len(pending) > _FEW_DRAWS else pending[:0]
        for batch in (together[first : first + size] for first in range(0, len(together), size)):
            values = [v[batch] if np.ndim(v) else v for v in system.values]
            part = System(system.steps, system.needs, values, len(batch))
            x[:, batch], solved[batch], _ = newton(part, start[:, batch])
        for draw in pending[~solved[pending]].tolist():
            single = self._one_draw(step, system, draw)
            solved[draw] = solve_block(single, [start[:, draw].tolist()]) is not None
            x[:, draw] = [single.values[slot] for slot, _ in single.steps]

    def _one_draw(self, step: int, system: System, draw: int) -> System:
        functions = self.workspace.functions(self.program.on_floats, self.workspace.rows[step])
        return System(_steps(system, functions), system.needs, _pick(system.values, draw))

    def _lacking(self, slots: list[int], values: list[Any]) -> NDArray[np.bool_]:
        """The draws in which any of these equations reads a blank."""
        lacking = np.zeros(self.draws, dtype=bool)
        for slot in slots:
            for read in self.program.equations[slot].reads:
                lacking |= np.isnan(values[self.program.places[read]])
        return lacking

    def _report_block(
        self, step: int, system: System, solved: NDArray[np.bool_], blocked: NDArray[np.bool_]
    ) -> None:
        members = [slot for slot, _ in system.steps]
        if not solved.any() and not blocked[0]:
            raise explain_block(
                self.workspace, self.workspace.rows[step], self._one_draw(step, system, 0)
            )
        culprit = members[0]
        if not solved.any():
            culprit = next(slot for slot in members if self._lacking([slot], system.values)[0])
        self._report(step, culprit, ~solved, ~solved & ~blocked, system.values)

    def _report(
        self,
        step: int,
        slot: int,
        failed: NDArray[np.bool_],
        fresh: NDArray[np.bool_],
        values: list[Any],
    ) -> None:
        row = self.workspace.rows[step]
        if failed.all():
            raise self.solver.explain(row, slot, _pick(values, int(fresh.argmax())))
        if fresh.any():
            draws = tuple(np.flatnonzero(fresh).tolist())
            period = self.workspace.period(row)
            self.failures.append(Failure(self.program.variables[slot], period, draws))


def _steps(system: System, functions: Functions) -> list[Step]:
    return [(slot, f) for slot, _ in system.steps if (f := functions[slot]) is not None]


def _sweep_draws(system: System, start: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Gauss-Seidel on all draws: the last point, and which draws have converged."""
    values = system.values
    system.load(start)
    old, largest = start, np.inf
    for sweep in range(1, MAX_SWEEPS + 1):
        new = np.empty_like(start)
        for place, (slot, function) in enumerate(system.steps):
            new[place] = values[slot] = function(values)
        previous, old = old, new
        # One draw that still moves is enough to go on, and is far cheaper to see.
        if sweep % _CHECK_EVERY and _errors(new[:, :1], previous[:, :1])[0] > 1:
            continue
        errors = _errors(new, previous)
        if not (errors > 1).any():
            break
        if sweep % _CHECK_EVERY == 0:
            # Leave a diverging block to Newton without using up the sweeps.
            before, largest = largest, np.nanmin(errors)
            if largest > max(before / 2, 1):
                break
    return old, errors <= 1


def _errors(new: Array, old: Array) -> Array:
    """Each draw's largest change, in tolerances."""
    changes: Array = np.abs(new - old) / (_TOLERANCE * np.abs(new) + FLOOR)
    return np.asarray(changes.max(axis=0, initial=0.0))


def _pick(values: list[Any], draw: int) -> list[float]:
    return [float(one[draw] if getattr(one, "ndim", 0) else one) for one in values]
