"""What stands behind a point of a sweep's figure. A point is known by the row of its worst input."""

import pandas as pd

from dapviz.engine import blame, running
from dapviz.engine.description import Algorithm
from dapviz.lab.sweeps.sweeping import scenario_of


def as_plotted(table: pd.DataFrame) -> pd.DataFrame:
    """With the expected ratio where there is one."""
    return table.assign(ratio=table["expected_ratio"].fillna(table["ratio"]))


def worst_rows(rows: pd.DataFrame) -> dict[str, int]:
    """For each algorithm."""
    return rows.groupby("algorithm", sort=False)["ratio"].idxmax().to_dict()


def losses_at(rows: pd.DataFrame, worst: int, algorithm: Algorithm) -> dict[str, float]:
    """What each of the algorithm's rules loses in the point's average run."""
    point = ["distribution", "rate", "label"]
    its_rows = rows[(rows[point] == rows.loc[worst, point]).all(axis="columns")]
    return blame.mean_by_rule(running.run(algorithm, scenario_of(row, algorithm)) for _, row in its_rows.iterrows())
