"""One expression, evaluated over a table."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import pandas as pd

from steo.engine.compile.codegen import Code, generate
from steo.engine.compile.runtime import Array
from steo.engine.data_table import Frame
from steo.engine.errors import ExpressionError
from steo.engine.language.calendars import is_dummy_name
from steo.engine.language.expressions import ExpressionParser
from steo.engine.language.limits import MAX_CHARACTERS
from steo.engine.language.tokens import Statement, Tokens
from steo.engine.language.trends import undated_trend


@dataclass(frozen=True)
class Formula:
    """An expression in the equation language, such as `100 * BREPUUS / 42`."""

    text: str
    series: frozenset[str]
    _code: Code = field(repr=False, compare=False)

    @staticmethod
    def parse(text: str, source: str = "<formula>") -> Formula:
        """Read an expression; `source` names it in errors."""
        return _parse(text, source)

    @property
    def undated_trend(self) -> str | None:
        """The name of a function in it that counts from the data's first row, if there is one."""
        return undated_trend(self._code)

    def evaluate(self, data: pd.DataFrame) -> pd.Series[float]:
        """The value in each row, NaN where an input is blank or absent or no value exists."""
        frame = Frame(data)
        return pd.Series(frame.on_index(frame.evaluate(self._code)), index=data.index)

    @staticmethod
    def evaluate_all(formulas: Sequence[Formula], data: pd.DataFrame) -> list[Array]:
        """The same for many formulas, as arrays, with the table checked and read only once."""
        frame = Frame(data)
        frame.load(read for formula in formulas for read in formula._code.reads)
        return [frame.on_index(frame.evaluate(formula._code)) for formula in formulas]


@lru_cache(maxsize=8192)
def _parse(text: str, source: str) -> Formula:
    statement = Statement(text, source, 1)
    if len(text) > MAX_CHARACTERS:
        raise statement.error(f"the text is longer than {MAX_CHARACTERS:,} characters")
    parser = ExpressionParser(Tokens(statement), {})
    node = parser.expression()
    parser.tokens.expect_end()
    if parser.tally.has_coefficients:
        raise statement.error("a formula cannot hold coefficients to estimate")
    try:
        code = generate(node, arrays=True)
    except ExpressionError as error:
        raise statement.error(str(error)) from None
    return Formula(text, frozenset(name for name in code.series if not is_dummy_name(name)), code)
