"""Fitting one module's regressions on what was known before the vintage."""

from collections.abc import Mapping, Sequence

import pandas as pd

from steo.engine import Equation, EstimationError, EstimationOptions, Model
from steo.forecast.definition import Definition

Candidates = dict[str, list[Equation | str]]
"""For each variable, its alternatives in order: ready to solve, or the reason why not."""


def estimate_module(
    definition: Definition, module: str, values: pd.DataFrame, vintage: pd.Period
) -> Candidates:
    """Fit every alternative of every variable that a module owns."""
    owned = {
        variable: alternatives
        for variable, alternatives in definition.alternatives.items()
        if definition.module_of[variable] == module
    }
    found = estimate_equations(definition, owned, values, vintage)
    return _whole_or_not_at_all(definition, module, found)


def estimates_again(
    definition: Definition,
    module: str,
    values: pd.DataFrame,
    vintage: pd.Period,
    fitted: Candidates,
    changed: set[str],
) -> Candidates:
    """As `estimate_module`, keeping what was `fitted` before if it reads no `changed` history."""
    owned = [code for code, owner in definition.module_of.items() if owner == module]
    equations = [one for code in owned for one in definition.alternatives[code]]
    if any(one.is_regression and changed & _reads(one) for one in equations):
        return estimate_module(definition, module, values, vintage)
    return {code: fitted[code] for code in owned}


def _reads(equation: Equation) -> set[str]:
    return {equation.variable, *equation.written_series, *equation.instrument_series}


def estimate_equations(
    definition: Definition,
    written: Mapping[str, Sequence[Equation]],
    values: pd.DataFrame,
    vintage: pd.Period,
) -> Candidates:
    """Fit these variables' alternatives."""
    equations = [one for found in written.values() for one in found]
    # A narrow table is far quicker to fit on.
    read = set[str]().union(*(_reads(one) for one in equations if one.terms or one.system))
    past = values.loc[values.index < vintage, values.columns.isin(read)]
    past = past.dropna(axis="columns", how="all")
    options = definition.method.estimation.options()
    together = _systems_fitted(equations, past, options)
    return {
        variable: [together.get(one) or _fitted(one, past, options) for one in alternatives]
        for variable, alternatives in written.items()
    }


def _whole_or_not_at_all(definition: Definition, module: str, found: Candidates) -> Candidates:
    """An optional module's other equations make no sense without its systems."""
    own = set(definition.optional_equations(module))
    pairs = {
        code: list(zip(definition.alternatives[code], found[code], strict=True)) for code in found
    }
    failed = [
        got
        for options in pairs.values()
        for one, got in options
        if one in own and one.system and isinstance(got, str)
    ]
    if not failed:
        return found
    return {code: [failed[0] if one in own else got for one, got in pairs[code]] for code in pairs}


def _systems_fitted(
    equations: list[Equation], past: pd.DataFrame, options: EstimationOptions
) -> dict[Equation, Equation | str]:
    """A system's equations are fitted together, and fail together."""
    found: dict[Equation, Equation | str] = {}
    model = Model(one for one in equations if one.system)
    for name, members in model.systems.items():
        try:
            found.update(
                zip(members, model.estimate_system(name, past, options).equations, strict=True)
            )
        except EstimationError as error:
            found |= {one: str(error) if one.needs_estimation else one for one in members}
    return found


def _fitted(equation: Equation, past: pd.DataFrame, options: EstimationOptions) -> Equation | str:
    if not (equation.is_regression or equation.needs_estimation):
        return equation
    if absent := sorted(name for name in {equation.variable, *equation.inputs} if name not in past):
        reason = f"no history of {', '.join(absent)}"
    else:
        try:
            return equation.estimate(past, options)
        except EstimationError as error:
            reason = str(error)
    # A regression whose coefficients are all stated can run without being fitted.
    return reason if equation.needs_estimation else equation
