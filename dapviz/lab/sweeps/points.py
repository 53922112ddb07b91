"""The rows behind a point of a sweep's figure. A point is identified by the row of its worst input."""

import pandas as pd

from dapviz.engine import blame, running
from dapviz.engine.description import Algorithm
from dapviz.lab.sweeps.sweeping import scenario_of

POINT_COLUMNS = ["distribution", "rate", "label"]  # the rows of one point agree in these columns


def with_expected_ratios(table: pd.DataFrame) -> pd.DataFrame:
    """Replace each row's ratio with its expected ratio, where the row has one. These are the ratios to plot."""
    return table.assign(ratio=table["expected_ratio"].fillna(table["ratio"]))


def worst_rows(rows: pd.DataFrame) -> dict[str, int]:
    """Return the index of the row with the highest ratio, for each algorithm."""
    return rows.groupby("algorithm", sort=False)["ratio"].idxmax().to_dict()


def mean_losses_at_point(rows: pd.DataFrame, row_index: int, algorithm: Algorithm) -> dict[str, float]:
    """Rerun the inputs behind one point of a sweep's figure, and return the mean loss to OPT by kind of decision.

    The point consists of the rows that have the same distribution, noise rate and label as the row `row_index`.
    """
    is_at_point = (rows[POINT_COLUMNS] == rows.loc[row_index, POINT_COLUMNS]).all(axis="columns")
    runs = (running.run(algorithm, scenario_of(row, algorithm)) for _, row in rows[is_at_point].iterrows())
    return blame.mean_by_rule(runs)
