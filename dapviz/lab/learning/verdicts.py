"""The conclusions that the Learn page draws from a learning curve."""

import pandas as pd

from dapviz.lab.learning.enough import MARGIN, enough_samples
from dapviz.lab.learning.learning_curve import Curve, advantage_over, algorithms_better_with_mean
from dapviz.wording import format_count

MIN_HELD_OUT = 5  # with fewer held-out inputs, no conclusion is drawn
ROUNDING_ERROR = 1e-9


def _compare_with(curve: Curve, baseline: str) -> str:
    """Say whether a baseline's held-out η differs from the learned prediction's by more than two standard errors."""
    advantage, standard_error = advantage_over(curve, baseline)
    margin = 2 * standard_error
    if abs(advantage) <= margin + ROUNDING_ERROR:
        return f"The {baseline}'s η is too close to the learned prediction's to tell them apart."
    direction = "higher" if advantage > 0 else "lower"
    return f"The {baseline}'s η is {direction} than the learned prediction's, by {abs(advantage):.2f} ± {margin:.2f}."


def comparison_with_baselines(curve: Curve, ratios: pd.DataFrame | None) -> str:
    """Say how the learned prediction compares with the mean and the median. `ratios` is from `held_out_ratios`."""
    held_out = format_count(curve.held_out_count, "held-out input")
    if curve.held_out_count < MIN_HELD_OUT:
        return f"With only {held_out}, these differences could be chance."
    verdict = f"Tested on {held_out}. {_compare_with(curve, 'mean')} {_compare_with(curve, 'median')}"
    if ratios is not None and (names := algorithms_better_with_mean(ratios)):
        verdict += f" A low η need not give a low cost: with the mean, the ratio is lower for {', '.join(names)}."
    return verdict


def sample_size_verdict(curve: Curve) -> str:
    """Say, in Markdown, how many samples were enough, or why that cannot be told."""
    if curve.held_out_count < MIN_HELD_OUT:
        return "There are too few held-out inputs here to tell."
    if enough := enough_samples(curve.errors):
        return (
            f"**Here {enough:,} did:** from there on, the learned prediction's held-out η was at most {MARGIN:.0%} "
            f"above what all {curve.sample_count:,} give."
        )
    return (
        f"**With {format_count(curve.sample_count, 'sample')} it is too early to say.** Try four "
        "times as many, and see "
        "where the learned prediction's η stops falling."
    )
