"""How many samples were enough, judged on the held-out inputs."""

import pandas as pd

MARGIN = 0.05  # relative to the η that all samples give


def enough_samples(errors: pd.DataFrame) -> int | None:
    """Return the smallest number of samples from which the learned prediction's η stays within `MARGIN` of its last.

    `errors` is the table of a learning curve. Return None unless at least twice that number of samples was tried,
    because the curve may otherwise still be falling.
    """
    mean_etas = errors[errors["method"] == "learned"].groupby("samples")["eta"].mean()
    final_eta, largest_size = mean_etas.iloc[-1], mean_etas.index[-1]
    highest_from_here_on = mean_etas[::-1].cummax()
    sufficient_sizes = highest_from_here_on.index[highest_from_here_on <= (1 + MARGIN) * final_eta]
    smallest_size = int(sufficient_sizes.min())
    return smallest_size if 2 * smallest_size <= largest_size else None
