"""The outlook that takes nothing from EIA's forecast."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import steo
from steo.errors import InputError, OutlookError, StoreError
from steo.evaluation.evaluate import evaluate
from steo.forecast.dataset import build_dataset
from steo.forecast.definition import load_definition
from steo.operations.verify import check_hashes, differences
from steo.operations.vintages import refresh_vintage
from steo.pipeline import stages
from steo.pipeline.what_ifs import publish_scenario
from steo.prepare.history import known_history
from steo.prepare.known import Known, known_at
from tests.support.workbooks import tiny_series

HALFWAY = "BREPUUS = (BREPUUS(-1) + 50) / 2\n"
DEARER = {"name": "dear", "baseline": "independent", "change": [{"series": "BREPUUS", "add": 10}]}


def both(desk, series=None, paths=HALFWAY):
    (desk.model / "prices.paths.model").write_text(paths)
    desk.receive("2020-01", series)
    return stages.refresh_both(desk.plan())


def ahead(forecast, code, column="value"):
    return forecast.table().query("series == @code and kind != 'history'")[column].tolist()


def test_it_follows_our_own_equation_where_the_base_case_follows_eia(desk):
    base, own = both(desk)
    brent = tiny_series("2020-01")["BREPUUS"]
    assert ahead(base, "BREPUUS") == pytest.approx(brent["2020":].tolist())
    gaps = (brent["2019-12"] - 50) * 0.5 ** np.arange(1, 25)
    assert ahead(own, "BREPUUS") == pytest.approx(50 + gaps)
    assert ahead(own, "MGWHUUS")[-1] == pytest.approx(100 * 50 / 42 + 30, abs=2)
    assert set(ahead(own, "BREPUUS", "kind")) == {"forecast"}
    assert own.folder.parts[-3:] == ("2020-01", "independent", "v1")
    assert own.manifest.definition is None


@pytest.mark.parametrize("times", [1.5, -1000, np.nan], ids=["plausible", "absurd", "blank"])
def test_it_is_the_same_whatever_eia_forecast(desk, other_desk, times):
    spoiled = tiny_series("2020-01")
    spoiled.loc["2020":] *= times
    (base, own), (other_base, other) = both(desk), both(other_desk, spoiled)
    pd.testing.assert_frame_equal(own.table(), other.table())
    assert ahead(base, "MGRARUS") != ahead(other_base, "MGRARUS")


def test_a_base_case_with_no_usable_forecast_is_the_independent_outlook_and_says_so(desk):
    spoiled = tiny_series("2020-01")
    spoiled.loc["2020-06", "BREPUUS"] = 1e6
    base, own = both(desk, spoiled)
    pd.testing.assert_frame_equal(base.table(), own.table())
    assert any("Our own equations" in note for note in base.manifest.notes)


def test_it_is_published_even_if_eias_paths_leave_the_base_case_unsolvable(desk):
    desk.use("EXTRA = LOG(200 - BREPUUS)", '[EXTRA]\nlabel = "An extra"\nunit = "things"\n')
    spoiled = tiny_series("2020-01")
    spoiled.loc["2020":, "BREPUUS"] = 300
    with pytest.raises(Exception, match="EXTRA"):
        both(desk, spoiled)
    assert [one.scenario for one in desk.store.forecasts()] == ["independent"]


def test_it_derives_again_from_scratch_though_it_shared_the_base_cases_work(desk):
    _, own = both(desk)
    assert differences(desk.store, own) == []
    assert check_hashes(desk.store).damaged == []


def test_a_backfill_adds_it_to_a_vintage_that_lacks_it_and_then_rests(desk):
    desk.receive("2020-01")
    desk.refresh()
    states = [refresh_vintage(desk.store, "2020-01", [desk.model], False, True) for _ in range(2)]
    assert [one.state for one in states] == ["published", "unchanged"]
    assert [(one.scenario, one.version) for one in desk.store.forecasts()] == [
        ("base", 1),
        ("independent", 1),
    ]


def test_each_report_shows_the_other_outlook(desk):
    base, own = (one.report.read_text(encoding="utf-8") for one in both(desk))
    assert "<small>Independent outlook</small>" in base
    assert "<small>On EIA&#39;s assumptions</small>" in own
    assert "<small>EIA</small>" in own
    assert "What if" not in own


def test_a_what_if_can_start_from_it(desk):
    _, own = both(desk)
    dear = publish_scenario(desk.store, DEARER)
    assert np.subtract(ahead(dear, "BREPUUS"), ahead(own, "BREPUUS")) == pytest.approx(10)
    assert differences(desk.store, dear) == []


def test_a_what_if_on_it_says_how_to_publish_it_first(desk):
    desk.receive("2020-01")
    desk.refresh()
    with pytest.raises(OutlookError, match="steo run --independent"):
        publish_scenario(desk.store, DEARER)
    with pytest.raises(InputError, match="name of the outlook itself"):
        publish_scenario(desk.store, DEARER | {"name": "Independent"})


def test_a_what_if_that_the_first_release_let_take_its_name_is_not_taken_for_it(desk):
    desk.receive("2020-01")
    desk.refresh()
    old = publish_scenario(desk.store, DEARER | {"baseline": "model"}).folder.parent
    old.rename(old.with_name("independent"))
    with pytest.raises(OutlookError, match="steo run --independent"):
        publish_scenario(desk.store, DEARER)
    with pytest.raises(StoreError, match="holds no independent forecast"):
        evaluate(desk.store, scenario="independent")
    assert steo.open(desk.store.root).forecast().baselines == ["model", "eia"]
    assert desk.store.forecast(None, "independent").manifest.definition  # it still opens


def test_an_equation_that_cannot_run_gives_way_to_its_fallback_and_then_to_the_rule(desk):
    too_long = "BREPUUS = BREPUUS(-100)\n"
    _, own = both(desk, paths=f'{too_long}@ELSE "Short history"\nBREPUUS = 60\n')
    assert set(ahead(own, "BREPUUS")) == {60}
    (desk.model / "prices.paths.model").write_text(too_long)
    own = stages.refresh_both(desk.plan())[1]
    assert own.manifest.assumptions["BREPUUS"] == "rule of thumb: held at its last value"


def test_only_an_assumption_may_have_such_an_equation(desk):
    (desk.model / "prices.paths.model").write_text("MGRARUS = 300\n")
    with pytest.raises(InputError, match="MGRARUS is no assumption"):
        load_definition(desk.model)


@pytest.mark.parametrize(
    "entry",
    [
        '[BREPUUS]\nrule = "hold"\n',
        '["{}PUUS"]\neach = ["BRE", "WTI"]\nrule = "hold"\n',
        '["*"]\nrule = "hold"\n[BREPUUS]\n',
    ],
)
def test_a_rule_that_a_user_names_replaces_the_built_in_equation(tmp_path, entry):
    (tmp_path / "mine.toml").write_text(entry)
    assert "BREPUUS" in load_definition().path_alternatives
    assert "BREPUUS" not in load_definition(tmp_path).path_alternatives


def test_an_assumption_that_a_user_forecasts_instead_has_no_path_equation(tmp_path):
    (tmp_path / "mine.toml").write_text("[COPRPUS]\nassumption = false\n")
    assert "COPRPUS" in load_definition().path_alternatives
    assert "COPRPUS" not in load_definition(tmp_path).path_alternatives


class Spoiled(Known):
    def load_timely(self):
        return [
            replace(one, outlook=one.outlook.assign(value=one.outlook["value"] * 3 + 7))
            if one.source == "steo"
            else one
            for one in super().load_timely()
        ]


@pytest.mark.parametrize("vintage", ["2023-06", "2023-08"], ids=["its workbook", "an older one"])
def test_no_forecast_cell_of_any_real_workbook_reaches_its_data(real_store, vintage):
    definition = load_definition()
    catalog, month = definition.catalog, pd.Period(vintage, "M")
    recent = [
        one for one in real_store.releases() if one.source != "steo" or one.vintage.year > 2022
    ]
    known = known_at(recent, catalog, month)
    plain, spoiled = (
        build_dataset(known_history(one, catalog, independent=True), definition)
        for one in (known, Spoiled(known.vintage, known.timely, known.late))
    )
    pd.testing.assert_frame_equal(plain.values, spoiled.values)
    assert plain.revisions == spoiled.revisions
    assert plain.values.loc[month:, "BREPUUS"].notna().all()
