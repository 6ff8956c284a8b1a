"""Damped Newton's method for a simultaneous block, for one set of values or many draws at once.

The block is x = g(x). Arrays have a row for each variable and a column for each draw.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from steo.engine.compile.codegen import Compiled
from steo.engine.compile.runtime import Array

Step: TypeAlias = tuple[int, Compiled]

TOLERANCE = 1e-11  # on each variable's change, relative to its size
FLOOR = 1e-14  # the same, for a variable near zero
_MAX_ITERATIONS = 60
_MAX_HALVINGS = 25
_NUDGE = 1e-7


def attempt(function: Compiled, values: list[Any]) -> Any:
    """The function's value, or NaN where it has none."""
    try:
        return function(values)
    except (ValueError, ArithmeticError):
        return math.nan


@dataclass
class System:
    """A block's equations, and the list they read. `draws` is None if that holds only floats."""

    steps: Sequence[Step]
    needs: Sequence[Sequence[int]]  # for each slot of the program, the slots it reads
    values: list[Any]
    draws: int | None = None
    least_size: float = 1e-8  # that a variable is taken to have, however near zero it is

    def load(self, x: Array) -> None:
        """Put the unknowns into the list."""
        for (slot, _), row in zip(self.steps, self._rows(x), strict=True):
            self.values[slot] = row

    def image(self, x: Array) -> Array:
        """g(x)."""
        self.load(x)
        return self._evaluate(range(len(self.steps)))

    def slopes(self, x: Array, g: Array) -> Array:
        """dg/dx, as (draw, equation, variable), from only the equations that read each variable."""
        self.load(x)
        readers: dict[int, list[int]] = {slot: [] for slot, _ in self.steps}
        for equation, (slot, _) in enumerate(self.steps):
            for needed in readers.keys() & self.needs[slot]:
                readers[needed].append(equation)
        nudges = _NUDGE * _sizes(x, g, self.least_size)
        slopes = np.zeros((x.shape[1], len(x), len(x)))
        for column, (slot, equations) in enumerate(readers.items()):
            given = self.values[slot]
            slope = np.full((len(equations), x.shape[1]), np.nan)
            for nudge in (nudges[column], -nudges[column]):  # backward at the edge of a domain
                self.values[slot] = self._rows((x[column] + nudge)[None])[0]
                change = (self._evaluate(equations) - g[equations]) / nudge
                slope = np.where(np.isfinite(slope), slope, change)
                if np.isfinite(slope).all():
                    break
            slopes[:, equations, column] = slope.T
            self.values[slot] = given
        return np.nan_to_num(slopes, copy=False, posinf=0.0, neginf=0.0)

    def _rows(self, x: Array) -> list[Any]:
        return list(x) if self.draws else x[:, 0].tolist()

    def _evaluate(self, equations: Sequence[int]) -> Array:
        result = np.empty((len(equations), self.draws or 1))
        for place, equation in enumerate(equations):
            result[place] = attempt(self.steps[equation][1], self.values)
        return result


def newton(
    system: System, x: Array, *, in_logs: bool = False
) -> tuple[Array, NDArray[np.bool_], int]:
    """The last point, which draws it solves, and the number of iterations.

    With `in_logs`, variables that start positive move in proportion, which suits products of
    powers and starts that are wrong by orders of magnitude.
    """
    with np.errstate(all="ignore"):
        g = system.image(x)
        logs = (x > 0) & (g > 0) & in_logs
        moving = np.asarray(np.isfinite(x - g).all(axis=0))
        solved = np.zeros_like(moving)
        for iteration in range(1, _MAX_ITERATIONS + 1):
            if not moving.any():
                return x, solved, iteration
            slopes = system.slopes(x, g)
            # Rounding in a sum is relative to its largest addend, not to its result.
            bulk = np.maximum(np.einsum("dij,jd->id", np.abs(slopes), np.abs(x)), np.abs(x))
            gaps = np.abs(x - g)
            solved = (gaps <= 1e-10 * bulk + 1e-12).all(axis=0)
            moving &= ~(gaps <= TOLERANCE * np.abs(x) + FLOOR).all(axis=0)
            if moving.any() and iteration < _MAX_ITERATIONS:
                x, g, moving = _damped_step(system, x, g, slopes, logs, moving)
    return x, solved, _MAX_ITERATIONS


def is_singular(system: System, x: Array) -> bool:
    """Whether the equations leave a direction free, so that x is one solution among many."""
    with np.errstate(all="ignore"):
        g = system.image(x)
        matrix = np.eye(len(x)) - system.slopes(x, g)[0]
    # Eigenvalues, unlike singular values, do not depend on the variables' units.
    return bool(np.abs(np.linalg.eigvals(matrix)).min() < 1e-6)


def _sizes(x: Array, g: Array, least: float) -> Array:
    sizes: Array = np.fmax(np.fmax(np.abs(x), 1e-3 * np.minimum(np.abs(g), 1.0)), least)
    return sizes


def _damped_step(
    system: System,
    x: Array,
    g: Array,
    slopes: Array,
    logs: NDArray[np.bool_],
    moving: NDArray[np.bool_],
) -> tuple[Array, Array, NDArray[np.bool_]]:
    """Halve the step until the next one would be shorter: a test that no scaling distorts."""
    units = np.where(logs, x, np.fmax(_sizes(x, g, system.least_size), np.abs(g)))
    output_units = np.where(logs, g, units)
    matrices = np.eye(len(x)) - slopes * units.T[:, None, :] / output_units.T[:, :, None]
    matrices[~(moving & np.isfinite(matrices).all(axis=(1, 2)))] = np.eye(len(x))
    try:
        inverses = np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        inverses = np.linalg.pinv(matrices)

    def correction(x: Array, g: Array) -> Array:
        gaps = np.where(logs, np.log(g / x), (g - x) / units)
        return np.asarray(np.einsum("dij,jd->id", inverses, gaps))

    step = correction(x, g)
    length = np.linalg.norm(step, axis=0)
    waiting, share = moving.copy(), 1.0
    for _ in range(_MAX_HALVINGS):
        trial = np.where(logs, x * np.exp(share * step), x + share * step * units)
        image = system.image(trial)
        better = waiting & (
            np.linalg.norm(correction(trial, image), axis=0) < (1 - share / 10) * length
        )
        x, g = np.where(better, trial, x), np.where(better, image, g)
        waiting &= ~better
        if not waiting.any():
            break
        share /= 2
    return x, g, moving & ~waiting
