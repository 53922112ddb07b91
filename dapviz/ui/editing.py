"""The toolbar that makes and changes the two series."""

import re

import numpy as np
import streamlit as st

from dapviz import limits
from dapviz.charts.pages.dial import DISTRIBUTIONS, LARGEST_SEED, SEED
from dapviz.core.checks import Counts, as_counts, plain_numbers
from dapviz.core.scenario import SERIES
from dapviz.lab import workloads
from dapviz.refusal import Refusal
from dapviz.ui import controls, noise, text
from dapviz.ui.session import state

MOST_TYPED = 5_000
LENGTH = (60, 1, limits.APP_STEPS)  # the default and the range


def _resample() -> None:
    arrivals = workloads.sample(
        controls.choice_in("sample.distribution", DISTRIBUTIONS),
        controls.number_in("sample.length", *LENGTH),
        seed=controls.number_in("sample.seed", *SEED),
    )
    sampled = state.scenario().changed(arrivals=arrivals, prediction=noise.prediction_of(arrivals))
    state.document().replace(sampled, "sample", unrelated=True)


def _next_sample() -> None:
    state.remember("sample.seed", controls.number_in("sample.seed", *SEED) % LARGEST_SEED + 1)
    _resample()


def _sample_menu() -> None:
    controls.choice("Distribution", "sample.distribution", DISTRIBUTIONS, then=_resample)
    controls.number(f"Steps, up to {limits.APP_STEPS:,}", "sample.length", *LENGTH, step=10, then=_resample)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        controls.number("Seed", "sample.seed", *SEED, then=_resample, width=130)
        controls.button("New sample", _next_sample, type="primary")
    st.caption("Replaces the arrivals, and predicts them with noise. Undo brings yours back.")


def _typed_counts(typed: str, name: str) -> Counts:
    numbers = []
    for step, item in enumerate(re.findall(r"[^\s,;\[\]]+", typed)):
        try:
            numbers.append(float(item))
        except ValueError:
            raise Refusal(f"{name}[{step}] is {item!r:.40}, which is not a number") from None
    return as_counts(numbers, name)


def _typed_field(name: str) -> None:
    series = getattr(state.scenario(), name)
    shown = " ".join(map(str, plain_numbers(series))) if len(series) <= MOST_TYPED else ""
    # Text that was refused stays in its field to be mended, until the series changes some other way.
    refused: dict[str, tuple[str, str, str]] = state.scratch().setdefault("refused", {})

    def store(typed: str) -> None:
        refused.pop(name, None)
        try:
            state.change(**{name: _typed_counts(typed, name)})
        except Refusal as error:
            refused[name] = (state.scenario().series_digest, typed, text.as_sentence(error))

    digest, typed, problem = refused.get(name, ("", "", ""))
    stands = digest == state.scenario().series_digest
    placeholder = (
        f"{len(series):,} steps are too many to list; typing replaces them" if len(series) > MOST_TYPED else ""
    )
    controls.bound(
        st.text_area,
        name.title(),
        f"typed-{name}",
        typed if stands else shown,
        store,
        placeholder=placeholder,
        width=420,
    )
    if stands:
        text.notice("error", f"{problem} Nothing was changed.")


def _clear() -> None:
    state.change(**{name: np.zeros(state.scenario().steps) for name in SERIES})


def undo_buttons() -> None:
    with st.container(horizontal=True, gap="xsmall", width="content"):
        controls.button("Undo", state.undo, icon=":material/undo:", idle=not state.document().past)
        controls.button("Redo", state.redo, icon=":material/redo:", idle=not state.document().future)


def tools() -> None:
    """Side by side, in the caller's row."""
    with st.popover("Sample"):
        _sample_menu()
    with st.popover("Type or clear"):
        _typed_field("arrivals")
        _typed_field("prediction")
        st.caption("One count for each step, with spaces or commas between; a half is 0.5. Ctrl+Enter applies them.")
        controls.button("Clear both", _clear, key="Clear")
    undo_buttons()
