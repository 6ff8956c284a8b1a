"""Turn an expression tree into Python.

No character of the model's text enters the code. It is made of float literals, operators, the
names in `runtime`, numbered temporaries and subscripts of one list, `w`, which holds the values
that it reads.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import lru_cache
from types import FunctionType
from typing import Any, NamedTuple, TypeAlias

from steo.engine.compile.runtime import ARRAY_NAMES, FLOAT_NAMES
from steo.engine.errors import ExpressionError
from steo.engine.language.calendars import is_dummy_name
from steo.engine.language.functions import FUNCTIONS, YEAR_AGO
from steo.engine.language.limits import MAX_DEPTH, MAX_EXPRESSION_SIZE, MAX_LAG
from steo.engine.language.tree import (
    At,
    Binary,
    Calendar,
    Call,
    Coefficient,
    Negate,
    Node,
    Number,
    Series,
    Shift,
    Shock,
    Statistic,
    Sum,
)

Compiled: TypeAlias = Callable[[list[Any]], Any]

_OPERATORS = {
    "^": "power", "<": "lt", "<=": "le", ">": "gt", ">=": "ge", "=": "eq", "<>": "ne",
    "AND": "both", "OR": "either",
}  # fmt: skip
_LONGEST_INLINE_SUM = 20  # Python's compiler recurses once for each + in a row
_FEW_TERMS = 3
_BATCH = 250
_UNKNOWN = " "  # marks code that reads an unknown; array code has no other blank


class Summary(NamedTuple):
    """A Statistic as a column, which is worked out from the data before any solving."""

    name: str
    code: Code
    dates: tuple[str, ...]

    def __str__(self) -> str:
        return f'{self.name}({", ".join(self.code.series)}, "{" ".join(self.dates)}")'


Column: TypeAlias = str | Calendar | Summary


class Read(NamedTuple):
    """A value that code needs: `lag` periods and `years` years before now, or before `date`."""

    column: Column
    lag: int = 0
    years: int = 0
    date: str | None = None

    def periods_back(self, per_year: int) -> int:
        """The whole lag at a frequency."""
        return self.lag + self.years * per_year


class Code(NamedTuple):
    """An expression with `{0}`, `{1}`... for its reads, `{c[0]}`... and `{shock}`."""

    template: str
    reads: tuple[Read, ...]
    size: int

    @property
    def series(self) -> list[str]:
        """The names that it reads, inside statistics too."""
        names: list[str] = []
        for column, *_ in self.reads:
            if isinstance(column, str):
                names.append(column)
            elif isinstance(column, Summary):
                names += column.code.series
        return list(dict.fromkeys(names))


def generate(node: Node, *, arrays: bool) -> Code:
    """The code of an expression. Its float and array forms have the same reads."""
    writer = _Writer(arrays)
    template = writer.write(node, 0, 0)
    return writer.finish(template)


def generate_staged(node: Node, unknowns: Collection[Read], *, arrays: bool = True) -> Code:
    """Code that works out all it can without `unknowns`, and gives a function for the rest.

    It has the reads of `generate`, in the same order.
    """
    writer = _StagingWriter(unknowns, arrays)
    return writer.finish(f"lambda w: {writer.write(node, 0, 0)}")


def compile_all(bodies: Sequence[str], *, arrays: bool) -> list[Compiled]:
    """One function of `w` for each filled-in template."""
    functions: list[Compiled] = []
    for start in range(0, len(bodies), _BATCH):
        source = "".join(f"lambda w: {body},\n" for body in bodies[start : start + _BATCH])
        code = compile(f"[{source}]", "<equations>", "eval")
        functions += eval(code, ARRAY_NAMES if arrays else FLOAT_NAMES)
    return functions


@lru_cache(maxsize=8192)
def compile_over_arrays(template: str, reads: int, coefficients: int) -> Compiled:
    """A function of the expression's own reads, in their order, and then its coefficients."""
    cells = [f"w[{position}]" for position in range(reads + coefficients)]
    return compile_all([template.format(*cells, c=cells[reads:], shock="0.0")], arrays=True)[0]


def bind(
    code: Code, places: Sequence[int], shock: int, coefficients: Sequence[float], *, arrays: bool
) -> Compiled:
    """A function of `w` that needs no compiling if the same code was bound before."""
    general = _compile_general(code.template, len(places), len(coefficients), arrays)
    defaults = (*places, shock, *coefficients)
    return FunctionType(general.__code__, general.__globals__, argdefs=defaults)


@lru_cache(maxsize=8192)
def _compile_general(template: str, reads: int, coefficients: int, arrays: bool) -> Any:
    places = [f"i{n}" for n in range(reads)]
    names = [f"c{n}" for n in range(coefficients)]
    body = template.format(*(f"w[{place}]" for place in places), c=names, shock="w[s]")
    source = f"lambda {','.join(['w', *places, 's', *names])}: {body}"
    return eval(compile(source, "<equations>", "eval"), ARRAY_NAMES if arrays else FLOAT_NAMES)


class _Writer:
    def __init__(self, arrays: bool) -> None:
        self.arrays = arrays
        self.reads: dict[Read, str] = {}
        self.shared: dict[str, str] = {}  # code that is worked out once -> its temporary
        self.conditional = 0  # how many branches that may not be taken enclose the node
        self.size = 0
        self.years = 0
        self.date: str | None = None

    def write(self, node: Node, lag: int, depth: int) -> str:
        self.size += 1
        if type(node) is Series:
            return self._read(node.name, lag + node.lag)
        if type(node) is Number:
            return repr(node.value)
        if depth > MAX_DEPTH:
            raise ExpressionError(f"the expression is nested more than {MAX_DEPTH} deep")
        if self.size > MAX_EXPRESSION_SIZE:
            raise ExpressionError(f"the expression has more than {MAX_EXPRESSION_SIZE:,} parts")
        return _WRITERS[type(node)](self, node, lag, depth + 1)

    def finish(self, template: str) -> Code:
        if self.shared:
            steps = "".join(f"{name}:={code}," for code, name in self.shared.items())
            template = f"({steps}{template})[-1]"
        return Code(template, tuple(self.reads), self.size)

    def _read(self, column: Column, lag: int) -> str:
        if not -MAX_LAG <= lag <= MAX_LAG:
            raise ExpressionError(f"the lags add up to more than {MAX_LAG} periods")
        read = Read(column, lag, self.years, self.date)
        return self.reads.setdefault(read, f"{{{len(self.reads)}}}")

    def _share(self, code: str) -> str:
        """Differences, windows and AR errors of one expression read it at the same lags."""
        if self.conditional or "(" not in code:
            return self.shared.get(code, code)
        return self.shared.setdefault(code, f"t{len(self.shared)}")

    def binary(self, node: Binary, lag: int, depth: int) -> str:
        operator, first, second = node
        left, right = self.write(first, lag, depth), self.write(second, lag, depth)
        if operator == "*":
            return f"({left}*{right})"
        if operator != "/":
            return f"{_OPERATORS[operator]}({left},{right})"
        if self.arrays and not (type(second) is Number and second.value):
            return f"divide({left},{right})"
        return f"({left}/{right})"

    def sum(self, node: Sum, lag: int, depth: int) -> str:
        terms = []
        for operand in node.operands:
            code = self.write(operand, lag, depth)
            # Python's parser is slow on brackets, and a product in a sum needs none.
            terms.append(code[1:-1] if type(operand) is Binary and code[0] == "(" else code)
        steady = [self.arrays and _is_steady(operand) for operand in node.operands]
        if sum(steady) > _FEW_TERMS:  # the same in every draw, so cheap to add up first
            terms = [terms[place] for place in sorted(range(len(terms)), key=lambda p: -steady[p])]
        return self._add(terms)

    def _add(self, terms: list[str]) -> str:
        if len(terms) > _LONGEST_INLINE_SUM:
            return f"total([{','.join(terms)}])"
        # a + -b is exactly a - b, with one operation fewer.
        return f"({terms[0]}{''.join([t if t[0] == '-' else '+' + t for t in terms[1:]])})"

    def negate(self, node: Negate, lag: int, depth: int) -> str:
        return "-" + self.write(node.operand, lag, depth)

    def call(self, node: Call, lag: int, depth: int) -> str:
        if node.meaning is not None:
            return self.write(node.meaning, lag, depth)
        if node.name == YEAR_AGO:
            self.years += 1
            code = self.write(node.arguments[0], lag, depth)
            self.years -= 1
            return code
        primitive = FUNCTIONS[node.name].definition
        lazy = primitive == "choose" and not self.arrays
        self.conditional += lazy
        arguments = [self.write(argument, lag, depth) for argument in node.arguments]
        self.conditional -= lazy
        if lazy:
            condition, then, otherwise = arguments
            return f"({then} if truth({condition}) else {otherwise})"
        return f"{primitive}({','.join(arguments)})"

    def shift(self, node: Shift, lag: int, depth: int) -> str:
        return self._share(self.write(node.operand, lag + node.lag, depth))

    def at(self, node: At, _: int, depth: int) -> str:
        outside = self.years, self.date
        self.years, self.date = 0, node.date
        code = self.write(node.operand, 0, depth)
        self.years, self.date = outside
        return code

    def statistic(self, node: Statistic, _: int, depth: int) -> str:
        inner = _Writer(arrays=True)
        inner.size = self.size
        code = inner.finish(inner.write(node.operand, 0, depth))
        self.size = inner.size
        return self._read(Summary(node.name, code._replace(size=0), node.dates), 0)

    def calendar(self, node: Calendar, lag: int, _: int) -> str:
        return self._read(node, lag)


class _StagingWriter(_Writer):
    """Shares every part that reads no unknown, and no other."""

    def __init__(self, unknowns: Collection[Read], arrays: bool) -> None:
        super().__init__(arrays)
        self.unknowns = unknowns

    def write(self, node: Node, lag: int, depth: int) -> str:
        return self._share(super().write(node, lag, depth))

    def _read(self, column: Column, lag: int) -> str:
        code = super()._read(column, lag)
        return (
            code + _UNKNOWN if Read(column, lag, self.years, self.date) in self.unknowns else code
        )

    def _share(self, code: str) -> str:
        return code if _UNKNOWN in code else super()._share(code)

    def _add(self, terms: list[str]) -> str:
        waiting = [term for term in terms if _UNKNOWN in term]
        if not waiting or len(terms) - len(waiting) < 2:
            return super()._add(terms)
        known = super()._add([term for term in terms if _UNKNOWN not in term])
        return super()._add([self._share(known), *waiting])


def _is_steady(node: Node) -> bool:
    """Whether it is a number or a calendar term, alone or with its coefficient."""
    if type(node) is Binary and type(node.left) in (Number, Coefficient):
        node = node.right
    if type(node) is Series:
        return is_dummy_name(node.name)
    return type(node) in (Number, Coefficient, Calendar)


_WRITERS: dict[type, Callable[[_Writer, Any, int, int], str]] = {
    Binary: _Writer.binary,
    Sum: _Writer.sum,
    Negate: _Writer.negate,
    Call: _Writer.call,
    Shift: _Writer.shift,
    At: _Writer.at,
    Statistic: _Writer.statistic,
    Calendar: _Writer.calendar,
    Coefficient: lambda _, node, *__: f"{{c[{node.number}]}}",
    Shock: lambda *_: "{shock}",
}
