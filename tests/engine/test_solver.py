import math
import pickle

import numpy as np
import pandas as pd
import pytest

from steo.engine import (
    Adjustments,
    DataError,
    DivergenceError,
    DomainError,
    MissingInputError,
    Model,
    ModelError,
)
from tests.support.engine import NAN, hard_block, linked_economies, table, values_of

KEYNES = "CONS = 10 + 0.5 * Y + 0.25 * CONS(-1)\n@IDENTITY Y = CONS + G"


def solve(text, data, start="2020-02", end=None, **options):
    return Model.parse(text).solve(data, start, end or data.index[-1], **options)


def same(series, expected):
    return series.tolist() == pytest.approx(expected, rel=1e-9, nan_ok=True)


def test_blocks_come_in_solving_order():
    model = Model.parse("E = D1 + A\nA = B + F\nB = A / 2 + E(-1)\nF = X\nD1 = B")
    assert [set(block) for block in model.blocks] == [{"F"}, {"A", "B"}, {"D1"}, {"E"}]


@pytest.mark.parametrize("cut", ["CUT + 500 - STOCK", "MAX(CUT + 500 - STOCK, 0)"])
def test_a_flow_that_settles_at_zero_is_solved_beside_a_large_stock(cut):
    text = f"USE = 90 - 3 * CUT - CUT^2 / 2\nDRAW = USE - 80\nSTOCK = 500 - DRAW\nCUT = {cut}"
    solved = solve(text, table(DRAW=[12, NAN], CUT=[0, NAN], USE=[80, NAN])).iloc[1]
    assert pytest.approx((math.sqrt(29) - 3, 500)) == (solved.CUT, solved.STOCK)


def test_dynamic_and_static_solutions():
    data = table(CONS=[40, 100, 100], G=[0, 10, 20])
    assert same(solve(KEYNES, data).CONS, [40, 50, 65])
    assert same(solve(KEYNES, data, static=True).CONS, [40, 50, 90])


def test_the_result_is_a_longer_copy_with_other_columns_untouched():
    data = table(y=[1, 2]).assign(NOTE=["a", "b"]).rename_axis("month")
    before = data.copy()
    solved = solve("Y = 2 * Y(-1)\nZ = Y", data, "2020-03", "2020-04")
    pd.testing.assert_frame_equal(data, before)
    assert solved.columns.tolist() == ["y", "NOTE", "Z"]
    assert solved.index.equals(pd.period_range("2020-01", "2020-04", freq="M"))
    assert (solved.index.name, solved.NOTE.tolist()[:2]) == ("month", ["a", "b"])
    assert same(solved.y, [1, 2, 4, 8])
    assert same(solved.Z, [NAN, NAN, 4, 8])


@pytest.mark.parametrize(
    ("freq", "start", "end", "periods"),
    [
        ("Y", 2021, 2022, 2),
        ("Q", "2021:2", "2021Q4", 3),
        ("Q", pd.Period("2021"), pd.Timestamp("2021-05-05"), 2),
        ("M", "2021", "2021", 12),
        ("M", "2021M03", "2021-04-01", 2),
    ],
)
def test_dates_in_any_notation(freq, start, end, periods):
    assert solve("Y = 1", table("2020", freq, X=[1]), start, end).Y.sum() == periods


@pytest.mark.parametrize(
    ("start", "end"), [("2020-03", "2020-02"), ("soon", "2020"), (pd.NaT, "2020"), (None, "2020")]
)
def test_bad_dates_are_refused(start, end):
    with pytest.raises(DataError):
        solve("Y = 1", table(X=[1]), start, end)


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        ("Y - X = 1", 5),
        ("-Y + X = 1", 3),
        ("1 - 2 * Y = X", -1.5),
        ("(Y - X) / (X / 2) = 3", 10),
        ("8 / Y = X", 2),
        ("LOG(Y / X) = 1", 4 * math.e),
        ("EXP(Y) = X", math.log(4)),
        ("D(Y) = X", 7),
        ("D(Y, 2) = X", 9),
        ("D(Y) / Y(-1) = X", 15),
        ("100 * DLOG(Y / X) = 100 * LOG(2)", 12),
        ("D(DLOG(Y)) = 0", 9),
        ("@PC(Y) = 50", 4.5),
        ("@MOVAV(Y, 3) = X", 8),
        ("Y^2 = X", 2),
        ("Y^3 = -2 * X", -2),
        ("2^Y = X", 2),
        ("@SQRT(Y) = X", 16),
        ("@LOGIT(Y) = 0.75", math.log(3)),
        ('Y / @ELEM(Y, "2020M02") = X', 12),
        ("LOG(Y / (X - Y)) = LOG(3)", 3),
        ("LOG(Y / (1 - Y)) = 0", 0.5),
        ("LOG(Y) - LOG(1 - Y) = LOG(X)", 0.8),
        ("Y - X * (Y - 1) / 8 = X", 7),
        ("(2 * Y + 1) / (-Y + X) = 1", 1),
        ("Y * Y + Y = 5 * X", 4),
        ("D(Y) / Y = 0.5", 6),
        ("@ABS(Y) = X", 4),
        ("Y = X + Y / 2", 8),
        ("Y = 3 * Y - X", 2),
    ],
)
def test_the_first_series_on_the_left_is_solved_for(equation, expected):
    data = table(Y=[1, 3], X=[2, 2, 4])
    model = Model.parse(equation)
    solved = model.solve(data, "2020-03", "2020-03")
    assert same(solved.Y, [1, 3, expected])
    assert same(model.equations[0].evaluate(solved).iloc[-1:], [expected])
    assert same(model.simulate(data, "2020-03", "2020-03", 3)["Y"].iloc[0], [expected] * 3)


def test_add_factors_shift_the_right_side_or_the_variable():
    data = table(Y=[10], A=[0, 1, 2])
    assert same(solve("DLOG(Y) = 0\n@ADD Y A", data).Y, [10, 10 * math.e, 10 * math.e**3])
    assert same(solve("@ADD(V) Y A\nDLOG(Y) = LOG(2)", data).Y, [10, 21, 44])
    assert same(solve("Y * Y = 9\n@ADD(V) Y A", data).Y, [10, 4, 5])


@pytest.mark.parametrize("text", ["Y = 2 * X + [AR(1)=0.5]", "Y ~ X [2, 0.1], AR(1) [0.5, 0.1]"])
def test_the_last_error_decays_by_the_ar_coefficient(text):
    assert same(solve(text, table(Y=[10], X=[1, 2, 3])).Y, [10, 8, 8])


def test_a_variable_named_like_a_dummy_is_a_series():
    data = table(X=[1, 2])
    assert same(solve("Z = OCT + 1\nOCT = 5 * X", data).Z, [NAN, 11])
    with pytest.raises(MissingInputError):
        solve("D20 = D20(-1)", data)


def test_elem_follows_a_date_inside_the_window():
    text = 'INDEX = 100 * P / @ELEM(P, "2020M02")\nP = 2 * P(-1)'
    data = table(P=[1, 99, 99], X=0)
    assert same(solve(text, data).INDEX, [NAN, 100, 200])
    assert same(Model.parse(text).simulate(data, "2020-02", "2020-03", 2).mean().INDEX, [100, 200])


def test_a_series_is_solved_from_its_own_last_observation():
    data = table(A=[1], B=[5, 6, 7], X=[1, 1, 1, 1])
    solved = solve("A = A(-1) + LINK\nLINK = B\nB = B(-1) + 10 * X", data, "2020-04")
    assert same(solved.A, [1, 7, 14, 31])
    assert same(solved.B, [5, 6, 7, 17])


def test_a_ragged_series_that_nothing_needs_does_not_stop_the_solve():
    assert same(solve("A = X", table(A=[1], X=[1, NAN, 3]), "2020-03").A, [1, NAN, 3])


@pytest.mark.parametrize(
    ("text", "period", "equation", "series"),
    [
        ("A = X", "2020-04", "A", "X"),
        ("A = @RECODE(Q > 1, 1, 2)", "2020-03", "A", "Q"),
        ("A = B / 2 + Q\nB = A / 2", "2020-03", "A", "Q"),
        ("B = B(-1)", "2020-03", "B", "B"),
        ("A = A(-1) + X", "2020-02", "A", "X"),
        ("A = 1\n@ADD A A_A", "2020-03", "A", "A_A"),
    ],
)
def test_a_missing_input_is_named_at_its_root(text, period, equation, series):
    data = table(A=[1], X=[1, NAN, 1, NAN])
    with pytest.raises(MissingInputError) as raised:
        solve(text, data, "2020-03")
    error = pickle.loads(pickle.dumps(raised.value))
    assert (str(error.period), error.equation, error.series) == (period, equation, series)
    assert period in str(error)


@pytest.mark.parametrize(
    "text",
    [
        "A = LOG(X)",
        "A = X^0.5",
        "A = 1 / (X + 2)",
        "A = EXP(-1000 * X)",
        "A = (1 - X) * 1e308",
        "@SQRT(A) = X",
        "A * A = X",
        "A = LOG(X) + B / 2\nB = A / 2",
    ],
)
def test_a_value_that_does_not_exist_raises(text):
    with pytest.raises(DomainError, match=r"in 2020-03.*X = -2") as raised:
        solve(text, table(X=[1, 0.5, -2]))
    assert raised.value.equation == "A"


@pytest.mark.parametrize(
    "text", ["A = B + 1\nB = A", "A = B * B + 1\nB = A", "A = EXP(B)\nB = A", "A = B < 0.5\nB = A"]
)
def test_a_block_with_no_solution_raises(text):
    with pytest.raises(DivergenceError, match="2020-02") as raised:
        solve(text + "\nOTHER = A", table(X=[1, 1]))
    assert set(raised.value.block) == set(raised.value.worst) == {"A", "B"}
    assert max(raised.value.worst.values()) > 0.1


def test_newton_takes_over_where_gauss_seidel_diverges():
    model = Model.parse("A = 3 * B - 1\nB = 2 * A + X\nE = F / 2 + X\nF = E / 2")
    data, status = model.solve_with_status(table(X=[7]), "2020-01", "2020-01")
    assert same(data.iloc[0][["A", "B"]], [-4, -1])
    assert [block.method for block in status] == ["newton", "gauss-seidel"]
    assert all(block.iterations > 0 and block.residual < 1e-9 for block in status)


def test_identities_close_in_a_slowly_converging_block():
    text = "A = 0.93 * TOTAL + 100\nB = 0.05 * TOTAL\n@IDENTITY TOTAL = A + B"
    solved = solve(text, table(X=[0, 0])).iloc[-1]
    assert pytest.approx(5000, abs=1e-6) == solved.TOTAL
    assert abs(solved.A + solved.B - solved.TOTAL) < 1e-7


def test_a_small_difference_of_large_values_converges():
    text = "GAP = SUPPLY - DEMAND\nSUPPLY = 1e8 + 0.003 - GAP\nDEMAND = 1e8 + GAP"
    assert solve(text, table(X=[0, 0])).GAP.iloc[-1] == pytest.approx(0.001, abs=1e-7)


def test_placeholders_in_the_window_do_not_matter():
    text = "LOG(A) = 0.5 * LOG(B - 50)\nB = 140 + A"
    assert same(solve(text, table(A=[9, 0], B=[149, 0])).A, [9, 10])


@pytest.mark.parametrize("feedback", [0.8, 1.5])
@pytest.mark.parametrize("seed", range(4))
def test_a_badly_scaled_block_of_100_is_solved_from_blanks(seed, feedback):
    text, solution = hard_block(seed, feedback=feedback)
    model = Model.parse(text)
    assert len(model.blocks) == 1
    solved = model.solve(table(X=[1, 1]), "2020-01", "2020-02").iloc[-1]
    assert solved[list(solution)].to_dict() == pytest.approx(solution, rel=1e-7)


@pytest.mark.parametrize(("freq", "gain"), [("Y", 0.3), ("Q", 0.6), ("M", 1.2)])
def test_a_block_of_100_follows_a_shock_through_a_blank_window(freq, gain):
    text, state = linked_economies(1, gain)
    data = table("2020", freq, G=[1, 1, 1.1, 0.95], **{name: [x] for name, x in state.items()})
    model = Model.parse(text)
    solved, (status,) = model.solve_with_status(data, data.index[1], data.index[-1])
    assert (len(status.variables), status.method) == (100, "newton")
    assert solved.iloc[1][list(state)].to_dict() == pytest.approx(state, rel=1e-8)
    for line in text.replace("@IDENTITY", "").splitlines():
        left, right = (values_of(side, solved)[1:] for side in line.split("="))
        assert left == pytest.approx(right, rel=1e-8, abs=1e-8)


def test_a_block_with_no_history_is_started_inside_its_domain():
    text = "A = 1e8 * @SQRT(B / 1e8 - 0.75) / (1 - S)^.5\nB = 1e8 + LOG(A / 1e8 - 0.5) + LOG(2)"
    solved = solve(text + "\nS = 0.75 + 0 * LOG(A - 1e7) * LOG(1 - S)", table(X=[0, 0])).iloc[-1]
    assert same(solved[["A", "B", "S"]], [1e8, 1e8, 0.75])


def test_adjustments_act_inside_the_block():
    data = table(CONS=[40], G=[0, 10])

    def consumption(**tables):
        frames = {name: table(CONS=[NAN, value]) for name, value in tables.items()}
        solved = solve(KEYNES, data, adjustments=Adjustments(**frames)).iloc[-1]
        assert pytest.approx(solved.CONS + 10) == solved.Y
        return solved.CONS

    assert consumption(shocks=NAN) == pytest.approx(50)
    assert consumption(shocks=5) == pytest.approx(60)
    assert consumption(multiply=1.5, add=2.5) == pytest.approx(160)
    assert consumption(hold=7, add=1) == 7


def test_shocks_move_the_right_side_and_add_moves_the_variable():
    data, one = table(X=[0, 0]), table(y=[1, 1])
    assert same(solve("LOG(Y) = X", data, adjustments=Adjustments(shocks=one)).Y, [NAN, math.e])
    assert same(solve("LOG(Y) = X", data, adjustments=Adjustments(add=one)).Y, [NAN, 2])


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (table(CONZ=[1]), "CONZ, which has no equation; did you mean CONS"),
        (table(freq="Q", CONS=[1]), "frequency"),
        (table(CONS=[math.inf]), "infinite"),
    ],
)
def test_unusable_adjustments_are_refused(frame, message):
    with pytest.raises(DataError, match=message):
        solve(KEYNES, table(CONS=[40], G=[0, 10]), adjustments=Adjustments(add=frame))


def test_residuals_given_back_reproduce_the_data():
    text = "DLOG(A) ~ B [0.1], AR(1) [0.5]\n@ADD(V) A F\nB + LOG(B) = 0.3 * A + E\n@ADD B F\nE = 1"
    data = table(**dict(zip("ABEF", np.random.default_rng(0).uniform(1, 2, (4, 9)), strict=True)))
    data["F"] /= 10
    model = Model.parse(text)
    shocks = model.residuals(data, "2020-03", "2020-09")
    assert same(shocks.E, (data.E[2:] - 1).tolist())
    blank = data.assign(**{name: data[name][:2] for name in "ABE"})
    solved = model.solve(blank, "2020-03", "2020-09", adjustments=Adjustments(shocks=shocks))
    pd.testing.assert_frame_equal(solved, data, rtol=1e-9)


def test_fill_keeps_observations_and_leaves_blank_what_it_cannot_know():
    data = table(S=[1, NAN, 10, NAN, NAN, NAN], X=[1, 1, 1, 1, NAN, -1])
    filled = Model.parse("S = S(-1) + X\nL = LOG(X)").fill(data, "2020-01", "2020-06")
    assert same(filled.S, [1, 2, 10, 11, NAN, NAN])
    assert same(filled.L, [0, 0, 0, 0, NAN, NAN])


def test_fill_solves_the_part_of_a_block_that_has_inputs():
    model = Model.parse("A = B / 2 + X\nB = A / 2 + E\nE = A / 4 + Z")
    data = table(A=[NAN, 8, NAN], B=[NAN, NAN, 4], X=[5, 5, 5], Z=[0, 1, NAN])
    filled = model.fill(data, "2020-01", "2020-03")
    assert same(filled.A, [8, 8, 7])
    assert same(filled.B, [6, 7, 4])
    assert same(filled.E, [2, 3, NAN])


def test_fill_invents_no_values_for_equations_that_only_repeat_each_other():
    model = Model.parse("TOTAL = PART + REST\nPART = TOTAL - REST")
    filled = model.fill(table(TOTAL=[NAN, 5], REST=2), "2020-01", "2020-02")
    assert same(filled.PART, [NAN, 3])


def test_a_regression_must_be_estimated_before_it_is_solved():
    with pytest.raises(ModelError, match="estimate it first"):
        solve("Y ~ C, X [1, 1]", table(X=[1, 2]))


def test_a_solved_model_can_be_sent_to_another_process():
    model, data = Model.parse(KEYNES), table(CONS=[40], G=[0, 10])
    solved = model.solve(data, "2020-02", "2020-02")
    assert pickle.loads(pickle.dumps(model)).solve(data, "2020-02", "2020-02").equals(solved)
