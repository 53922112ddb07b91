"""How many samples were enough, judged on the held-out inputs."""

import pandas as pd

MARGIN = 0.05


def enough_samples(errors: pd.DataFrame) -> int | None:
    """The fewest from which the learned prediction's η stays within the margin of what all samples give.

    None unless at least twice as many were tried, since the curve may then still be falling.
    """
    means = errors[errors["method"] == "learned"].groupby("samples")["eta"].mean()
    worst_from_here = means[::-1].cummax()
    fewest = int(worst_from_here.index[worst_from_here <= (1 + MARGIN) * means.iloc[-1]].min())
    return fewest if 2 * fewest <= means.index[-1] else None
