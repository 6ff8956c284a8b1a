"""An outlook: the chosen equations solved over the horizon, ready to be solved again."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from steo.engine import Adjustments, Equation, Model
from steo.errors import OutlookError
from steo.forecast.dataset import Dataset
from steo.forecast.definition import Definition
from steo.forecast.estimation import Candidates
from steo.forecast.method import AddFactors
from steo.forecast.reach import Settled
from steo.forecast.selection import preferring_observed, select, with_seasons
from steo.forecast.totals import with_assumed_parts_fitted
from steo.forecast.unneeded import without_unneeded
from steo.prepare.assumptions import OWN_EQUATION
from steo.prepare.revisions import Revisions
from steo.prepare.seasonal import ADJUSTED, unadjusted_name
from steo.schemas.catalog import Catalog
from steo.schemas.manifest import Fallback, SolverStatus
from steo.schemas.months import horizon, overlaid

BALANCE_TOLERANCE = 1e-6
MOST_FLOOR_ROUNDS = 8


@dataclass(frozen=True, eq=False)
class Outlook:
    """`values` holds history, assumptions and the solution, with a column a series."""

    vintage: pd.Period
    definition: Definition
    model: Model
    values: pd.DataFrame
    sources: pd.DataFrame
    adjustments: Adjustments  # with these, solving the model again gives `values`
    choices: Mapping[str, int] = field(default_factory=dict)
    additive: frozenset[str] = frozenset()
    fallbacks: tuple[Fallback, ...] = ()
    floored: tuple[str, ...] = ()  # series that were stopped at zero in some month
    iterations: int = 0
    settled: Settled | None = None  # its last solution, from which only changes need solving
    revisions: Revisions = field(default_factory=Revisions)
    lost_draws: int = 0  # of those for its bands, in which the model had no solution

    @property
    def catalog(self) -> Catalog:
        """The catalog that it was made with."""
        return self.definition.catalog

    @property
    def months(self) -> pd.PeriodIndex:
        """The horizon."""
        return horizon(self.vintage)

    @property
    def tuned(self) -> list[str]:
        """Assumptions that also have an equation, so that they respond in a what-if."""
        assumed = (code for code, series in self.catalog.items() if series.assumption)
        return [code for code in assumed if code in self.choices]

    @property
    def given(self) -> set[str]:
        """Assumptions, and identities of nothing else: the model does not forecast these."""
        given = {code for code, series in self.catalog.items() if series.assumption}
        first_choices = (one for one in self.model.equations if not one.fallback_reason)
        identities = [one for one in first_choices if one.is_identity and one.inputs]
        while more := {one.variable for one in identities if one.inputs.keys() <= given} - given:
            given |= more
        return given

    @property
    def own(self) -> set[str]:
        """The assumptions that our own equations forecast, and the given series made from them."""
        ahead = self.sources.loc[self.vintage :]
        own = set(ahead.columns[(ahead.to_numpy() == OWN_EQUATION).any(axis=0)])
        given = self.given if own else set()
        made = [one for one in self.model.equations if one.is_identity and one.variable in given]
        while more := {one.variable for one in made if one.inputs.keys() & own} - own:
            own |= more
        return own

    def module_of(self, variable: str) -> str:
        """The module whose equation solves a variable."""
        owners = self.definition.module_of
        return owners.get(variable) or owners[variable + ADJUSTED]

    def equations_by_module(self) -> dict[str, tuple[Equation, ...]]:
        """The equations as solved."""
        found: dict[str, list[Equation]] = {}
        for equation in self.model.equations:
            found.setdefault(self.module_of(equation.variable), []).append(equation)
        return {module: tuple(equations) for module, equations in found.items()}

    def solve(
        self, values: pd.DataFrame | None = None, adjustments: Adjustments | None = None
    ) -> "Outlook":
        """The outlook under other assumptions or adjustments; each defaults to its own."""
        if adjustments is None:
            adjustments = self.adjustments if values is None else self._holding_edits(values)
        values = self.values if values is None else values
        start, end = self.months[0], self.months[-1]
        reach = set(self.model.endogenous)
        if self.settled is not None:
            reach = self.settled.reach(self.model, values, adjustments)
        floorable = [code for code in self._floorable() if code in reach]
        floors = pd.DataFrame(index=self.months, dtype=float)
        for _ in range(MOST_FLOOR_ROUNDS):
            hold = floors if adjustments.hold is None else adjustments.hold.combine_first(floors)
            solution = self.model.solve_with_status(
                values,
                start,
                end,
                adjustments=replace(adjustments, hold=hold),
                only=reach,
            )
            below = solution.data.loc[start:end, floorable].lt(0)
            below &= hold.reindex_like(below).isna()
            if not below.any(axis=None):
                break
            floors = floors.combine_first(below.where(below).dropna(axis=1, how="all") * 0.0)
            floors = floors.astype(float)
        ahead = np.asarray((values.index >= start) & (values.index <= end))[:, None]
        solved = overlaid(values, ahead, solution.data.reindex_like(values))
        return replace(
            self,
            values=solved,
            adjustments=adjustments,
            floored=(*(code for code in self.floored if code not in reach), *floors.columns),
            settled=Settled.of(self.model, solved, adjustments),
            iterations=max((block.iterations for block in solution.status), default=1),
        )

    def status(self) -> SolverStatus:
        """How the solve went. Raises if a balance does not close."""
        gaps: dict[str, float] = {}
        for equation in self.model.equations:
            if name := equation.notes.get("balance"):
                gap = (equation.evaluate(self.values) - self.values[equation.variable]).abs()
                gap = gap.loc[self.months].fillna(np.inf)
                gaps[name] = max(gaps.get(name, 0.0), float(gap.max()))
                if gap.max() > BALANCE_TOLERANCE:
                    raise OutlookError(
                        f"The {name} balance is out by {gap.max():.3g} in {gap.idxmax()}, at "
                        f"{equation.variable}, so nothing was published."
                    )
        return SolverStatus(
            equations=len(self.model.equations),
            largest_block=max(map(len, self.model.blocks)),
            iterations=self.iterations,
            balances=gaps,
        )

    def _holding_edits(self, values: pd.DataFrame) -> Adjustments:
        """An assumption that a caller has edited keeps its new path, though it has an equation."""
        old, new = (table.loc[self.months, self.tuned] for table in (self.values, values))
        edited = new.loc[:, (new.to_numpy() != old.to_numpy()).any(axis=0)]
        if edited.empty:
            return self.adjustments
        hold = self.adjustments.hold
        return replace(
            self.adjustments, hold=edited if hold is None else edited.combine_first(hold)
        )

    def _floorable(self) -> list[str]:
        """What may be held at zero: an identity may not, since it would no longer add up."""
        return [
            equation.variable
            for equation in self.model.equations
            if not equation.is_identity
            and (series := self.catalog.get(_plain(equation.variable, self.additive)))
            and not series.signed
        ]


def solve_outlook(definition: Definition, dataset: Dataset, candidates: Candidates) -> Outlook:
    """The base case: choose the equations, carry recent errors on, and follow the assumptions."""
    candidates = without_unneeded(with_seasons(candidates, dataset.additive), dataset, definition)
    candidates = preferring_observed(candidates, dataset, definition.method.data.stale_after)
    chosen = select(candidates, dataset, definition.catalog)
    months = horizon(dataset.vintage)
    shocks = _fading_add_factors(chosen.model, definition.method.add_factors, months)
    outlook = Outlook(
        dataset.vintage,
        definition,
        chosen.model,
        chosen.values,
        chosen.sources,
        Adjustments(shocks=shocks),
        chosen.choices,
        dataset.additive,
        tuple(chosen.fallbacks),
        revisions=dataset.revisions,
    )
    paths = chosen.values.loc[months, outlook.tuned].dropna(axis="columns")
    corrected = dataset.revisions.corrected(chosen.values)
    outlook = outlook.solve(corrected, Adjustments(shocks=shocks, hold=paths))
    if revised := [
        code + form for code in dataset.revisions.corrections for form in ("", ADJUSTED)
    ]:
        # History is published as EIA gave it, so the corrections live on as add factors.
        past = np.asarray(corrected.index < dataset.vintage)[:, None]
        outlook = replace(outlook, values=overlaid(outlook.values, past, chosen.values))
    tuned = [
        one
        for one in chosen.model.equations
        if one.variable in paths.columns or any(any(one.inputs.get(code, ())) for code in revised)
    ]
    if tuned:
        # The shocks that make each of these equations give its path of its own accord.
        shocks = Model(tuned).residuals(outlook.values, months[0], months[-1]).combine_first(shocks)
    return _adding_up(replace(outlook, adjustments=Adjustments(shocks=shocks)))


def _adding_up(outlook: Outlook) -> Outlook:
    """The outlook with its assumed regions scaled to their totals, which may have been solved."""
    fitted = with_assumed_parts_fitted(
        outlook.values, outlook.sources, outlook.months, outlook.model, outlook.catalog
    )
    if fitted is None:
        return outlook
    scaled, read = (
        replace(outlook, values=fitted[0], sources=fitted[1]),
        list(outlook.model.exogenous),
    )
    return scaled if scaled.values[read].equals(outlook.values[read]) else scaled.solve()


def _fading_add_factors(model: Model, rule: AddFactors, months: pd.PeriodIndex) -> pd.DataFrame:
    fading = rule.share * rule.decay ** np.arange(len(months))
    carried = {}
    for equation in model.equations:
        if equation.fit is not None and equation.notes.get("add_factor") != "none":
            residuals = equation.fit.residuals
            recent = residuals[residuals.index >= months[0] - rule.months].dropna()
            if len(recent):
                carried[equation.variable] = recent.median() * fading
    return pd.DataFrame(carried, months, dtype=float)


def _plain(variable: str, additive: frozenset[str]) -> str:
    """The series that has the same sign as a variable."""
    code = unadjusted_name(variable)
    return code if code and code not in additive else variable
