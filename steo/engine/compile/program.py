"""A model ordered and compiled for one frequency.

Each equation becomes a function of one list, which holds a period's endogenous values in solving
order, then their shocks, then everything else that the equations read.
"""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from steo.engine.compile.codegen import Code, Column, Compiled, Read, bind, compile_all
from steo.engine.compile.gc_pause import collector_paused
from steo.engine.compile.ordering import order_blocks
from steo.engine.equation import Equation
from steo.engine.language.tree import Calendar
from steo.engine.solving.roots import find_float_root, find_root

_WORTH_STAGING = 40  # names, numbers and operations


class Stage(NamedTuple):
    """Consecutive slots: one simultaneous block, or equations to evaluate once each."""

    slots: range
    simultaneous: bool


class Program:
    """`live` holds the @ELEM reads whose date may be the very period being solved."""

    @collector_paused()
    def __init__(
        self, equations: Sequence[Equation], per_year: int, live: Collection[Read]
    ) -> None:
        self.per_year = per_year
        self._live = live
        by_variable = {equation.variable: equation for equation in equations}
        needs = {
            variable: [
                name
                for read in equation.reads
                if isinstance(name := read.column, str) and name in by_variable and self._now(read)
            ]
            for variable, equation in by_variable.items()
        }
        blocks = order_blocks(needs)
        self.variables = [variable for block in blocks for variable in block]
        self.equations = [by_variable[variable] for variable in self.variables]
        self.size = len(self.variables)
        self.slots = {variable: slot for slot, variable in enumerate(self.variables)}
        self.needs = [[self.slots[name] for name in needs[v]] for v in self.variables]
        self.stages = self._stages(blocks)
        self.implicit = {slot for slot, e in enumerate(self.equations) if e.form.solved.implicit}

        self.places = {Read(variable): slot for variable, slot in self.slots.items()}
        self.reads: list[Read] = []
        self._places = [list(map(self._place, e.form.float_code.reads)) for e in self.equations]
        self._live_operands = {read: self._live_operand(read) for read in live}
        self.columns: list[Column] = list(
            dict.fromkeys([*self.variables, *(read.column for read in self.reads)])
        )
        self.column_of = {column: place for place, column in enumerate(self.columns)}
        self.read_columns = np.array([self.column_of[r.column] for r in self.reads], dtype=np.int64)
        self.read_lags = np.array([r.periods_back(per_year) for r in self.reads], dtype=np.int64)
        self.dated = {place: read.date for place, read in enumerate(self.reads) if read.date}

    @cached_property
    @collector_paused()
    def on_floats(self) -> list[Compiled]:
        """Each variable's value from floats."""
        codes = [equation.form.float_code for equation in self.equations]
        functions = list(self._compile(dict(enumerate(codes)), arrays=False).values())
        for slot in self.implicit:
            functions[slot] = partial(find_float_root, functions[slot], slot=slot)
        # Where floats raise, arrays give the blank that @ISNA must see.
        testing = [slot for slot, code in enumerate(codes) if "isna" in code.template]
        for slot, function in zip(testing, self._over_arrays(testing), strict=True):
            functions[slot] = partial(_as_float, function)
        return functions

    @cached_property
    @collector_paused()
    def on_arrays(self) -> list[Compiled]:
        """Each variable's value from any mix of floats and arrays of draws."""
        return self._over_arrays(range(self.size))

    @cached_property
    def staged(self) -> dict[int, Compiled]:
        """For each equation of a block: a function that gives its array function for one period.

        What does not depend on the block is then worked out once, and not in every sweep.
        """
        return self._staged(arrays=True)

    @cached_property
    @collector_paused()
    def staged_on_floats(self) -> dict[int, Compiled]:
        """The same for floats, where an equation is long enough to gain by it."""
        return self._staged(arrays=False)

    def _staged(self, *, arrays: bool) -> dict[int, Compiled]:
        codes = {}
        for slots in (stage.slots for stage in self.stages if stage.simultaneous):
            for slot in set(slots) - self.implicit:
                equation = self.equations[slot]
                code = equation.form.float_code
                if not arrays and (code.size < _WORTH_STAGING or "isna" in code.template):
                    continue
                unknowns = frozenset(
                    read
                    for read in equation.reads
                    if self._now(read) and self.slots.get(str(read.column), -1) in slots
                )
                codes[slot] = equation.form.staged_code(unknowns, arrays=arrays)
        return self._compile(codes, arrays=arrays)

    @cached_property
    def block_inputs(self) -> dict[range, set[int]]:
        """The places that each simultaneous block reads."""
        blocks = (stage.slots for stage in self.stages if stage.simultaneous)
        return {slots: {p for slot in slots for p in self._places[slot]} for slots in blocks}

    def block_of(self, slot: int) -> list[str]:
        """The variables that are solved together with this one."""
        stage = next(stage for stage in self.stages if slot in stage.slots)
        return [self.variables[s] for s in (stage.slots if stage.simultaneous else [slot])]

    def _now(self, read: Read) -> bool:
        if read.date is not None:
            return read in self._live
        return read.lag + read.years * self.per_year == 0

    def _stages(self, blocks: list[tuple[str, ...]]) -> list[Stage]:
        stages: list[Stage] = []
        start = 0
        for block in blocks:
            stop = start + len(block)
            simultaneous = len(block) > 1 or start in self.needs[start]
            if stages and not simultaneous and not stages[-1].simultaneous:
                start = stages.pop().slots.start
            stages.append(Stage(range(start, stop), simultaneous))
            start = stop
        return stages

    def _place(self, read: Read) -> int:
        if read not in self.places:
            if read.date is None and read.column in self.slots and self._now(read):
                self.places[read] = self.places[Read(read.column)]
            else:
                self.places[read] = 2 * self.size + len(self.reads)
                self.reads.append(read)
        return self.places[read]

    def _live_operand(self, read: Read) -> str:
        is_now = Read(Calendar("@ISPERIOD", (str(read.date),)), -read.periods_back(self.per_year))
        now, stored = self._place(Read(read.column)), self._place(read)
        return f"(w[{now}] if w[{self._place(is_now)}] else w[{stored}])"

    def _over_arrays(self, slots: Sequence[int]) -> list[Compiled]:
        codes = {slot: self.equations[slot].form.array_code for slot in slots}
        return [
            partial(find_root, function, slot=slot) if slot in self.implicit else function
            for slot, function in self._compile(codes, arrays=True).items()
        ]

    def _compile(self, codes: Mapping[int, Code], *, arrays: bool) -> dict[int, Compiled]:
        """Bound code serves the next model too. On floats, the rest is quicker written out."""
        functions, bodies = {}, {}
        for slot, code in codes.items():
            places, shock = self._places[slot], self.size + slot
            values = self.equations[slot].values
            if (values or arrays) and not self._live:
                functions[slot] = bind(code, places, shock, values, arrays=arrays)
                continue
            cells = [f"w[{place}]" for place in places]
            if self._live:
                cells = list(map(self._live_operands.get, code.reads, cells))
            bodies[slot] = code.template.format(*cells, c=values, shock=f"w[{shock}]")
        functions.update(
            zip(bodies, compile_all(list(bodies.values()), arrays=arrays), strict=True)
        )
        return {slot: functions[slot] for slot in codes}


def _as_float(function: Compiled, values: list[Any]) -> float:
    with np.errstate(all="ignore"):
        return float(function(values))
