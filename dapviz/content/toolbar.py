"""The tools that replace or restore the scenario: sampling, clearing, Undo and Redo."""

from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.content import dial
from dapviz.content.changes import Change, replace_series, with_next_scenario
from dapviz.content.document import Document
from dapviz.content.history import History
from dapviz.content.parts import Button, Field, Menu, store_in_setting
from dapviz.core import workloads
from dapviz.core.scenario import SERIES
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import SAMPLE_DISTRIBUTION, SAMPLE_LENGTH, SAMPLE_SEED
from dapviz.teaching.examples import first_visit

SAMPLE = "Sample"
SAMPLE_HELP = "Replaces the arrivals with a random sample, and the prediction with a noisy copy. Undo restores both."
CHANGED_EXAMPLE = "This is an example, with parameters that you have changed."


class StoryBanner(NamedTuple):
    """The introduction to an opened scenario, with the buttons that lead back from it."""

    text: str
    buttons: list[Button]


class Sampling(NamedTuple):
    """The controls in the Sample menu."""

    distribution: Menu
    length: Field
    seed: Field
    again: Button


def resample(saved: Saved) -> Change:
    """Replace the scenario with arrivals sampled from the current settings, and a noisy prediction of them."""
    view = saved.view
    arrivals = workloads.sample(SAMPLE_DISTRIBUTION.read(view), SAMPLE_LENGTH.read(view), seed=SAMPLE_SEED.read(view))
    scenario = saved.scenario.changed(arrivals=arrivals, prediction=dial.prediction_of(arrivals, view))
    return Change(with_next_scenario(saved, scenario))


def next_sample(saved: Saved) -> Change:
    """Sample with the next seed. Consecutive presses are undone in one step, so that they cannot bury a drawing."""
    next_seed = SAMPLE_SEED.to(SAMPLE_SEED.read(saved.view) % SAMPLE_SEED.maximum + 1)
    return resample(Saved(saved.scenario, saved.view | next_seed))._replace(gesture="new sample")


def sampling(view: View, most_steps: int = SAMPLE_LENGTH.maximum) -> Sampling:
    """Return the controls of the Sample menu. Changing any of them samples again."""
    steps = f"Steps, up to {most_steps:,}"
    return Sampling(
        Menu.of("Distribution", SAMPLE_DISTRIBUTION, view, store_in_setting(SAMPLE_DISTRIBUTION, resample)),
        Field.of(steps, SAMPLE_LENGTH, view, store_in_setting(SAMPLE_LENGTH, resample), step=10),
        Field.of("Seed", SAMPLE_SEED, view, store_in_setting(SAMPLE_SEED, resample)),
        Button("New sample", next_sample, look="primary"),
    )


def clear(saved: Saved) -> Change:
    """Set every count of both series to zero."""
    return replace_series(saved, **{name: np.zeros(saved.scenario.steps) for name in SERIES})


CLEAR = Button("Clear both", clear, "Clear")
UNDO = Button("Undo", partial(Change, navigate=History.undo), icon="undo")
REDO = Button("Redo", partial(Change, navigate=History.redo), icon="redo")
LEAVE_EXAMPLE = Button("Back to my scenario", partial(Change, navigate=History.leave_example), icon="undo")
KEEP_EXAMPLE = Button("Edit it on Explore", partial(Change, navigate=History.keep_example, page="explore"), icon="draw")
UNDO_OPENING = Button("Back to the last scenario", partial(Change, navigate=History.undo_opening), icon="undo")


def undo_buttons(document: Document) -> list[Button]:
    """Return Undo and Redo. Each is dimmed while it has nothing to do."""
    history = document.history
    return [UNDO._replace(disabled=not history.past), REDO._replace(disabled=not history.future)]


def is_untouched(document: Document) -> bool:
    """Return whether this is a first visit on which nothing has changed yet. Explore then omits Undo and Redo."""
    history = document.history
    return not history.past and not history.future and document.saved() == first_visit()


def story_banner(document: Document) -> StoryBanner | None:
    """Return the banner that introduces a scenario that was just opened, or None if there is nothing to introduce."""
    present = document.history.present
    if present.is_example:
        return StoryBanner(present.story or CHANGED_EXAMPLE, [LEAVE_EXAMPLE, KEEP_EXAMPLE])
    if present.story:
        return StoryBanner(present.story, [UNDO_OPENING._replace(disabled=not document.history.past)])
    return None
