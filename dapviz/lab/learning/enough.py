"""How many samples were enough, judged on the held-out inputs."""

import pandas as pd

MARGIN = 0.05  # relative to the η that all samples give


def enough_samples(errors: pd.DataFrame) -> int | None:
    """Return how many training samples were enough to learn a prediction, or None if it is too early to say.

    `errors` has the prediction error η for each method, number of samples and held-out input. A number of samples is
    enough if its mean η, and that of every larger number, is at most `MARGIN` above the mean η with all samples.
    """
    eta_by_size = errors[errors["method"] == "learned"].groupby("samples")["eta"].mean()  # in ascending order of size
    largest_size = eta_by_size.index[-1]
    max_eta = (1 + MARGIN) * eta_by_size.iloc[-1]
    smallest_size = next(int(size) for size in eta_by_size.index if eta_by_size.loc[size:].max() <= max_eta)
    # The curve may still be falling, unless it has stayed level while the number of samples doubled.
    return smallest_size if 2 * smallest_size <= largest_size else None
