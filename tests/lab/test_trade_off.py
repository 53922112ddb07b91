from concurrent.futures import wait

import numpy as np
import pytest

import dapviz
from dapviz import trade_off
from dapviz.algorithms import pdla
from dapviz.charts import trade_off as chart
from dapviz.core import progress
from tests.engine.test_plugin import Peek

pytestmark = pytest.mark.heavy
NAMES = ["greedy", "blind", "pdla", "budget", "adaptive", "robust", "prudent", "leashed"]


@pytest.fixture(scope="module")
def rows():
    return trade_off(NAMES, d=10, lams=[0.32, 0.1], betas=0.6, evaluations=400).set_index("label", drop=False)


def test_each_figure_is_that_of_its_case_and_within_what_is_proven(rows):
    for row in rows.itertuples():
        assert np.array_equal(row.consistency_case.arrivals, row.consistency_case.prediction)
        assert row.consistency <= row.robustness + 1e-9
        for kind in ("consistency", "robustness"):
            case = getattr(row, f"{kind}_case")
            copies = np.tile(case.arrivals, 500), np.tile(case.prediction, 500)
            run = dapviz.run(row.algorithm, *copies, **vars(case.parameters))
            assert (run.fractional_cost or run.cost) / run.opt == pytest.approx(getattr(row, kind))
            assert not getattr(row, kind) > getattr(row, f"proven_{kind}") + row.constant / run.opt + 1e-9
    assert rows["consistency"][["blind", "prudent", "greedy"]].tolist() == pytest.approx([1, 1, 2], abs=0.01)
    assert rows["label"][rows["unbounded"]].tolist() == ["blind"]


def test_the_proven_figures_are_the_bounds_that_hold_for_every_case(rows):
    proven = rows[["proven_consistency", "proven_robustness", "constant"]]
    assert proven.loc["adaptive (λ = 0.1)"].tolist() == pytest.approx([1.1 / 0.9, 22, 0])
    assert proven.loc["budget (λ = 0.1)"].tolist() == [2, 2, 1]  # its 1+λ needs a stable prediction
    assert proven.loc["prudent"].tolist() == [1, 2, 2]
    assert proven.loc["pdla (β = 0.6)"].tolist() == [pdla.consistency_ratio(0.6, 10), pdla.robustness_ratio(0.6, 10), 0]
    assert proven.loc["blind"].tolist() == pytest.approx([1, np.nan, 0], nan_ok=True)
    assert proven.loc["robust (λ = 0.1)"].tolist() == pytest.approx([1.877, 3.074, 7.667], abs=0.001)
    assert proven.loc["leashed (λ = 0.1)"].tolist() == pytest.approx([1, 3.074, 11.667], abs=0.001)
    assert not rows["stated_only"].any()
    beyond = trade_off("robust", d=10, lams=0.58, evaluations=50)
    assert beyond[["stated_only", "proven_robustness"]].values.tolist() == [[True, pytest.approx(4.9)]]
    assert not any(trace.mode == "markers" for trace in chart.figure(beyond).data)
    (once,) = trade_off("prudent", d=20, repeated=False, evaluations=2000).itertuples()
    assert 2 < once.robustness <= once.proven_robustness == 4


def test_the_figure_tells_found_from_proven_and_knows_each_row(rows):
    rows = rows.reset_index(drop=True)
    proven, found = (trace for trace in chart.figure(rows).data if trace.name == "adaptive")
    assert proven.marker.symbol == f"{found.marker.symbol}-open" and proven.y == (2 + 2 / 0.32, 22)
    assert list(found.y) == rows["robustness"][list(found.customdata)].tolist()
    assert chart.figure(rows).layout.yaxis.ticktext[-1] == "no limit"
    assert chart.figure(rows[~rows["unbounded"]]).layout.yaxis.ticktext is None


def test_each_found_point_is_joined_to_its_own_bound_and_both_say_their_setting(rows):
    own = rows[rows["algorithm"] == "robust"].reset_index(drop=True)
    figure = chart.figure(own)
    (joins,) = (trace for trace in figure.data if trace.mode == "lines")
    labels = {note.text: (10**note.x, 10**note.y) for note in figure.layout.annotations}
    for row in own.itertuples():
        found, bound = (row.consistency, row.robustness), (row.proven_consistency, row.proven_robustness)
        assert list(zip(joins.x, joins.y, strict=True))[3 * row.Index :][:3] == [found, bound, (None, None)]
        assert labels[f"λ = {row.parameter}"] == pytest.approx(found)
        assert labels[f"bound, λ = {row.parameter}"] == pytest.approx(bound)


def test_options_vary_a_class_and_the_timer():
    options = {"k": [1, 4], "timeout": 2}
    rows = trade_off([Peek, "timer", "randomized"], d=5, options=options, repeated=False, evaluations=300)
    assert rows["label"].tolist() == ["Peek (k = 1)", "Peek (k = 4)", "timer (timeout = 2)", "randomized"]
    assert rows["proven_robustness"].isna().tolist() == [True, True, True, False]
    assert 1.3 < rows["robustness"][3] <= rows["proven_robustness"][3]
    assert dapviz.compare(rows["robustness_case"][1])["ratio"][1] == pytest.approx(rows["robustness"][1])


def test_it_stops_when_asked():
    task = progress.Task(lambda: trade_off("adaptive", evaluations=10**9))
    while task.progress.reported_fraction is None:
        assert not wait([task.future], 0.01).done
    task.progress.stop()
    with pytest.raises(progress.Stopped):
        task.future.result()
