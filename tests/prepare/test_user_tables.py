"""What a user's table tells each vintage, on a day in June 2026."""

from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from steo.prepare.providers import user_tables
from steo.schemas.catalog import load_catalog
from steo.sources.files.document import Document
from steo.sources.user import user_releases
from tests.support.eia_files import write_csv


@pytest.fixture
def table(tmp_path):
    def read(first, last, code="BREPUUS", value=70, **marks):
        months = pd.period_range(first, last, freq="M")
        rows = [["period", code, *marks], *([month, value, *marks.values()] for month in months)]
        document = Document(write_csv(tmp_path / "mine.csv", rows))
        return user_releases.read(document, load_catalog(), today=date(2026, 6, 15))

    return read


def layer_at(vintage, releases):
    vintage = pd.Period(vintage, "M")
    timely = [release for release in releases if release.vintage <= vintage]
    return next(iter(user_tables.layers(timely, load_catalog(), vintage)), None)


def spans(vintage, releases):
    """The months of history and of the path."""
    layer = layer_at(vintage, releases)
    parts = (layer.history, layer.outlook) if layer else ([], [])
    return tuple(f"{part.index[0]}..{part.index[-1]}" if len(part) else None for part in parts)


def test_a_futures_curve_is_a_path_and_its_expired_months_never_become_history(table):
    curve = table("2026-03", "2027-12")
    assert spans("2026-01", curve) == (None, "2026-03..2027-12")
    assert spans("2026-06", curve) == (None, "2026-06..2027-12")
    assert spans("2024-12", curve) == (None, None)


def test_past_values_are_history_and_no_foresight_for_an_earlier_vintage(table):
    for first in ("2010-01", "2025-01"):
        assert spans("2026-01", table(first, "2025-12")) == (f"{first}..2025-12", None)
        assert spans("2025-06", table(first, "2025-12")) == (None, None)
    assert spans("2010-01", table("2010-01", "2025-12")) == (None, None)


def test_a_short_curve_from_long_ago_serves_the_vintage_it_starts_in(table):
    assert spans("2015-01", table("2015-01", "2016-12")) == (None, "2015-01..2016-12")


def test_a_long_series_that_runs_into_the_future_is_both(table):
    series = table("2010-01", "2027-12")
    assert spans("2026-06", series) == ("2010-01..2026-05", "2026-06..2027-12")
    assert spans("2020-01", series) == (None, None)


def test_an_as_of_column_dates_the_table_exactly(table):
    series = table("2019-01", "2020-12", as_of="2020-01-10")
    assert spans("2019-12", series) == (None, None)
    assert spans("2020-03", series) == ("2019-01..2019-12", "2020-03..2020-12")


def test_a_kind_column_overrules_the_calendar(table):
    assert spans("2020-06", table("2020-01", "2020-12", kind="assumption")) == (
        None,
        "2020-06..2020-12",
    )
    assert spans("2020-01", table("2020-01", "2020-12", kind="History")) == (None, None)


def test_only_an_assumption_takes_a_path(table):
    prices = table("2026-01", "2026-12", code="MGRARUS", kind="forecast")
    assert spans("2026-01", prices) == (None, None)


def test_the_later_table_wins_where_two_overlap(table):
    both = table("2026-07", "2026-09", value=70) + table("2026-08", "2026-08", value=80)
    assert layer_at("2026-06", both).outlook["BREPUUS"].tolist() == [70, 80, 70]


def test_a_closing_price_may_be_given_by_month(table):
    layer = layer_at("2026-01", table("2025-11", "2025-12", code="BREPEND", value=61))
    assert layer.history["BREPEND"].tolist() == [61, 61]


def test_a_withheld_month_is_flagged(table):
    layer = layer_at("2026-01", table("2025-12", "2025-12", code="MGRARUS", value="W"))
    assert layer.withheld["MGRARUS"].tolist() == [True]
    assert layer.history.empty


def test_a_series_that_has_left_the_catalog_is_passed_over(table):
    (release,) = table("2025-12", "2025-12", code="MGRARUS")
    assert spans("2026-01", [replace(release, history=release.history.assign(key="GONE"))]) == (
        None,
        None,
    )
