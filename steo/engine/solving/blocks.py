"""Solve one simultaneous block in one period: Gauss-Seidel first, then Newton."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import product
from typing import NamedTuple

import numpy as np

from steo.engine.solving.newton import FLOOR, TOLERANCE, System, attempt, newton

GAUSS_SEIDEL = "gauss-seidel"
NEWTON = "newton"
MAX_SWEEPS = 150
_LARGEST_NEWTON_BLOCK = 3_000  # its matrices are dense
_TRIAL_SIZES = (0.5, *(10.0**power for power in (1, -1, 2, -2, 3, -3, 4, 5, 6, 7, 8, 9)), -1.0)


class Outcome(NamedTuple):
    method: str
    iterations: int


def solve_block(system: System, starts: Sequence[list[float]]) -> Outcome | None:
    """Leave a solution in the system's list; or return None, and leave the nearest miss."""
    nearest, smallest = starts[0], math.inf
    # A nudge in proportion to a variable that settles at zero is lost among larger terms.
    ways = [(system, False), (system, True), (replace(system, least_size=1.0), False)]
    for start in _distinct_starts(system, starts):
        _load(system, start)
        if sweeps := gauss_seidel(system, MAX_SWEEPS):
            return Outcome(GAUSS_SEIDEL, sweeps)
        for point in _newton_starts(system, start):
            for sized, in_logs in ways if len(point) <= _LARGEST_NEWTON_BLOCK else ():
                x, solved, iterations = newton(sized, np.array(point)[:, None], in_logs=in_logs)
                system.load(x)
                if solved[0]:
                    return Outcome(NEWTON, iterations)
            _load(system, point)
            if (miss := sum(relative_gaps(system))) < smallest:
                nearest, smallest = point, miss
    _load(system, nearest)
    return None


def gauss_seidel(system: System, most_sweeps: int) -> int:
    """The number of sweeps it took to converge, or 0."""
    values, steps = system.values, system.steps
    for sweep in range(1, most_sweeps + 1):
        settled = True
        for slot, function in steps:
            try:
                value = function(values)
            except (ValueError, ArithmeticError):
                value = math.nan
            if value - value:
                # No value yet: the others may move this equation back into its domain.
                settled = False
                continue
            if settled and abs(value - values[slot]) > TOLERANCE * abs(value) + FLOOR:
                settled = False
            values[slot] = value
        if settled:
            return sweep
    return 0


def gaps(system: System) -> list[float]:
    """How far each variable is from what its equation gives; NaN if that has no value."""
    values = system.values
    return [abs(attempt(function, values) - values[slot]) for slot, function in system.steps]


def relative_gaps(system: System) -> list[float]:
    """The gaps as shares of the values, at most 1, and 2 for an equation with no value."""
    return [
        gap / (gap + abs(system.values[slot]) + FLOOR) if math.isfinite(gap) else 2.0
        for (slot, _), gap in zip(system.steps, gaps(system), strict=True)
    ]


def _distinct_starts(system: System, starts: Sequence[list[float]]) -> Iterator[list[float]]:
    """The given starts, then the first of them moved into every equation's domain."""
    yield from (start for place, start in enumerate(starts) if start not in starts[:place])
    _load(system, starts[0])
    _enter_domains(system)
    if (moved := _point(system)) not in starts:
        yield moved


def _enter_domains(system: System) -> None:
    """For each equation with no value, try other sizes of the variables that it reads."""
    values, members = system.values, {slot for slot, _ in system.steps}
    for slot, function in system.steps:
        inputs = [needed for needed in system.needs[slot] if needed in members]
        for size, needed in product(_TRIAL_SIZES, inputs):
            if math.isfinite(attempt(function, values)):
                break
            given, values[needed] = values[needed], size
            if not math.isfinite(attempt(function, values)):
                values[needed] = given


def _newton_starts(system: System, start: list[float]) -> Iterator[list[float]]:
    """The start itself, then points where sweeps have brought the variables to their size."""
    swept = _point(system)
    yield start
    _load(system, start)
    for sweeps in (1, 4):
        gauss_seidel(system, sweeps)
        point = _point(system)
        yield point
        _load(system, point)
    for damping in (0.5, 0.05):
        _load(system, start)
        _relax(system, damping)
        yield _point(system)
    yield swept


def _relax(system: System, damping: float) -> None:
    values = system.values
    for _ in range(MAX_SWEEPS):
        for slot, function in system.steps:
            value = values[slot] + damping * (attempt(function, values) - values[slot])
            if math.isfinite(value):
                values[slot] = value


def _point(system: System) -> list[float]:
    return [system.values[slot] for slot, _ in system.steps]


def _load(system: System, point: Sequence[float]) -> None:
    for (slot, _), value in zip(system.steps, point, strict=True):
        system.values[slot] = value
