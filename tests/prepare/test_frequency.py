import pandas as pd
import pytest

from steo.errors import SteoError
from steo.prepare.frequency import Readings, to_monthly

MONTHS = pd.period_range("2024-01", "2024-12", freq="M")


def weekly(first, values):
    days = pd.date_range(first, periods=len(values), freq="7D")
    return pd.DataFrame({"period": days, "value": values, "frequency": "W"})


def monthly(rule, *tables):
    values = to_monthly(Readings.of(pd.concat(tables)), rule, MONTHS)
    return pd.Series(values, MONTHS.month).dropna().to_dict()


def test_a_retail_price_is_the_mean_of_the_months_mondays():
    # January has five Mondays and February four; March has only begun.
    mondays = weekly("2024-01-01", [1, 2, 3, 4, 5, 10, 10, 20, 20, 99])
    assert monthly(None, mondays) == {1: 3, 2: 15}


def test_a_month_that_a_series_joins_late_is_left_out():
    assert monthly(None, weekly("2024-01-22", [9, 9, 1, 2, 3, 4])) == {2: 2.5}


def test_a_weekly_flow_counts_for_each_of_its_days():
    # February takes two days of the week to the 2nd, three whole weeks, and six days of the last.
    flows = weekly("2024-02-02", [100, 10, 10, 10, 50])
    assert monthly("week_ending", flows) == {2: pytest.approx((2 * 100 + 21 * 10 + 6 * 50) / 29)}


def test_stocks_are_interpolated_to_the_last_day():
    # January 31 is five days after Friday the 26th.
    assert monthly("month_end", weekly("2024-01-26", [100, 170])) == {1: 150}


def test_the_newest_stock_stands_for_the_months_end_only_in_its_last_week():
    assert monthly("month_end", weekly("2024-01-19", [90, 100])) == {1: 100}
    assert monthly("month_end", weekly("2024-01-12", [90, 100])) == {}


def test_stocks_are_not_interpolated_across_a_long_gap():
    assert monthly("month_end", weekly("2024-01-05", [1]), weekly("2024-04-05", [2])) == {}


def test_trading_days_make_a_month_that_ends_on_a_weekend():
    days = pd.bdate_range("2024-03-01", "2024-03-29")
    prices = pd.DataFrame({"period": days, "value": range(21), "frequency": "D"})
    assert monthly(None, prices) == {3: 10}
    assert monthly(None, prices[:-3]) == {}


def test_the_published_month_beats_one_made_from_weeks():
    published = pd.DataFrame({"period": [pd.Timestamp("2024-01-01")], "value": 7, "frequency": "M"})
    assert monthly(None, weekly("2024-01-01", [1] * 9), published) == {1: 7, 2: 1}


def test_a_closing_price_is_the_last_days_quote_and_never_a_mean():
    days = pd.to_datetime(["2024-01-30", "2024-01-31", "2024-02-01", "2024-02-09"])
    daily = pd.DataFrame({"period": days, "value": [80, 82, 70, 71], "frequency": "D"})
    means = pd.DataFrame({"period": MONTHS[:2].to_timestamp(), "value": 78, "frequency": "M"})
    assert monthly("closing", daily, means, weekly("2024-01-05", [77] * 9)) == {1: 82}


def test_a_misspelt_rule():
    with pytest.raises(SteoError, match="Did you mean month_end"):
        monthly("monthend", weekly("2024-01-01", [1]))
