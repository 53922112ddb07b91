"""An error measure of one's own, in a sweep and its figure."""

import numpy as np
import pytest

import dapviz

SMALL = {"distributions": "poisson", "rates": [0, 0.3, 0.6], "length": 60, "runs": 3, "d": 20}


def l1(arrivals, prediction, d):
    return np.abs(arrivals - prediction).sum() / d


def curve(figure):
    (line,) = (trace for trace in figure.data if trace.name == "blind")
    return list(line.x)


def test_each_measure_gets_a_column_and_can_be_the_axis():
    own_eta = {"my eta": lambda *given: dapviz.eta(*given).value}
    rows = dapviz.sweep(["blind", "greedy"], **SMALL, measures={"<l1>": l1} | own_eta)
    assert rows["my eta"].tolist() == pytest.approx(rows["eta"].tolist())
    for _, row in rows.iterrows():
        arrivals = dapviz.sample("poisson", 60, seed=row.seed)
        prediction = dapviz.perturb(arrivals, row.rate, distribution="poisson", seed=row.seed)
        assert row["<l1>"] == l1(arrivals, prediction, 20)
    figure = dapviz.plot(rows, x="<l1>")
    assert curve(figure) == pytest.approx(rows.groupby("rate")["<l1>"].mean().tolist())
    assert figure.layout.xaxis.title.text == "&lt;l1&gt;" and curve(dapviz.plot(rows)) == pytest.approx(SMALL["rates"])
    with pytest.raises(ValueError, match="choose from rate, error, <l1>, my eta"):
        dapviz.plot(rows, x="l2")


def test_given_instances_are_each_a_point_at_their_measure():
    rows = dapviz.sweep("blind", instances=[([1, 2], [1, 2]), ([4, 0], [1, 1])], d=2, measures={"l1": l1})
    assert curve(dapviz.plot(rows, x="l1")) == [0, 2]


def test_a_measure_cannot_change_the_instance():
    def spoil(arrivals, prediction, d):
        arrivals[:], prediction[:] = 1, 0
        return 0

    rows = dapviz.sweep("blind", **SMALL, measures={"spoil": spoil})
    assert rows.drop(columns="spoil").equals(dapviz.sweep("blind", **SMALL))


@pytest.mark.parametrize(
    ("measures", "cause"),
    [
        (l1, "must map names to functions"),
        ({"mine": 3}, "must map names to functions"),
        ({"ratio": l1}, "cannot be called 'ratio'"),
        ({"error": l1}, "cannot be called 'error'"),
        ({"timeout": l1}, "cannot be called 'timeout'"),
        ({"mine": lambda arrivals, prediction, d: arrivals}, "'mine' returns must be a number, not ndarray"),
        ({"mine": lambda arrivals, prediction: 0}, "'mine' failed: TypeError"),
        ({"mine": lambda arrivals, prediction, d: d / 0}, r"ZeroDivisionError.*test_measures.py, line \d+"),
    ],
)
def test_a_faulty_measure_is_named(measures, cause):
    with pytest.raises(ValueError, match=cause):
        dapviz.sweep("timer", **SMALL, options={"timeout": [2]}, measures=measures)
