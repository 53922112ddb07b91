"""The tools that make and change the two series: sampling, typing, clearing, and undoing."""

import re
from functools import partial
from typing import NamedTuple

import numpy as np

from dapviz.content import dial, markup
from dapviz.content.changes import Change, editing
from dapviz.content.document import Document
from dapviz.content.host import Host
from dapviz.content.parts import Button, Field, Menu, Notice, storing
from dapviz.core.checks import Counts, as_counts, plain_numbers
from dapviz.core.scenario import SERIES
from dapviz.lab import workloads
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import SAMPLE_DISTRIBUTION, SAMPLE_LENGTH, SAMPLE_SEED
from dapviz.teaching.examples import first_visit

MOST_TYPED = 5_000
SAMPLE, SAMPLE_HELP = "Sample", "Replaces the arrivals, and predicts them with noise. Undo brings yours back."
TYPE = "Type or clear"
TYPE_HELP = "One count for each step, with spaces or commas between; a half is 0.5. Ctrl+Enter applies them."


class Sampling(NamedTuple):
    distribution: Menu
    length: Field
    seed: Field
    again: Button


class Refused(NamedTuple):
    """Text that stays in its field to be mended, until the series change some other way."""

    series_digest: str
    typed: str
    problem: str


def resample(saved: Saved) -> Change:
    view = saved.view
    arrivals = workloads.sample(SAMPLE_DISTRIBUTION.read(view), SAMPLE_LENGTH.read(view), seed=SAMPLE_SEED.read(view))
    sampled = saved.scenario.changed(arrivals=arrivals, prediction=dial.prediction_of(arrivals, view))
    return Change(
        Saved(sampled, settings.without(view, *settings.OF_THE_SCENARIO)), gesture="sample", is_unrelated=True
    )


def next_sample(saved: Saved) -> Change:
    following = SAMPLE_SEED.to(SAMPLE_SEED.read(saved.view) % SAMPLE_SEED.most + 1)
    return resample(Saved(saved.scenario, saved.view | following))


def sampling(view: View, most_steps: int = SAMPLE_LENGTH.most) -> Sampling:
    steps = f"Steps, up to {most_steps:,}"
    return Sampling(
        Menu.of("Distribution", SAMPLE_DISTRIBUTION, view, storing(SAMPLE_DISTRIBUTION, resample)),
        Field.of(steps, SAMPLE_LENGTH, view, storing(SAMPLE_LENGTH, resample), step=10),
        Field.of("Seed", SAMPLE_SEED, view, storing(SAMPLE_SEED, resample)),
        Button("New sample", next_sample, look="primary"),
    )


def _typed_counts(typed: str, name: str) -> Counts:
    numbers = []
    for step, item in enumerate(re.findall(r"[^\s,;\[\]]+", typed)):
        try:
            numbers.append(float(item))
        except ValueError:
            raise Refusal(f"{name}[{step}] is {item!r:.40}, which is not a number") from None
    return as_counts(numbers, name)


def type_in(name: str, most_steps: int, saved: Saved, typed: str) -> Change:
    try:
        counts = _typed_counts(typed, name)
        Document.check_length(len(counts), most_steps)
        return editing(saved, **{name: counts})._replace(notes={f"refused {name}": None})
    except Refusal as error:
        refused = Refused(saved.scenario.series_digest, typed, markup.as_sentence(error))
        return Change(saved, notes={f"refused {name}": refused})


def typed_series(document: Document, name: str, host: Host) -> tuple[Field, Notice | None]:
    series, refused = getattr(document.scenario, name), host.notes.get(f"refused {name}")
    field = Field(name.title(), f"typed-{name}", "", partial(type_in, name, document.most_steps), "lines")
    if refused and refused.series_digest == document.scenario.series_digest:
        return field._replace(value=refused.typed), Notice("error", f"{refused.problem} Nothing was changed.")
    if len(series) > MOST_TYPED:
        return field._replace(placeholder=f"{len(series):,} steps are too many to list; typing replaces them"), None
    return field._replace(value=" ".join(map(str, plain_numbers(series)))), None


def clear(saved: Saved) -> Change:
    return editing(saved, **{name: np.zeros(saved.scenario.steps) for name in SERIES})


CLEAR = Button("Clear both", clear, "Clear")
UNDO = Button("Undo", partial(Change, history="undo"), icon="undo")
REDO = Button("Redo", partial(Change, history="redo"), icon="redo")


def undo_buttons(document: Document) -> list[Button]:
    """The first screen does without them."""
    if not document.past and not document.future and document.saved() == first_visit():
        return []
    return [UNDO._replace(idle=not document.past), REDO._replace(idle=not document.future)]


def story_buttons(document: Document) -> list[Button]:
    """Beside the story of a scenario that was just opened."""
    if document.shows_example:
        return [
            Button("Back to my scenario", partial(Change, history="return example"), icon="undo"),
            Button("Edit it on Explore", partial(Change, history="keep example", page="explore"), icon="draw"),
        ]
    return [UNDO._replace(label="Back to the last scenario", idle=not document.past)]
