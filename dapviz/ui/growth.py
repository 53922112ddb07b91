"""The Search page's curve of the worst case against d or λ, and the case of the point that was clicked."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from dapviz.charts import scaling as chart
from dapviz.content.host import needed
from dapviz.core.scenario import Parameters
from dapviz.engine.scores import Race
from dapviz.lab import effort
from dapviz.lab.failures import scaling
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.findings import headline
from dapviz.lab.failures.scaling import Study
from dapviz.sharing import settings
from dapviz.ui import components, controls, jobs, scoreboard, text
from dapviz.ui.searching import Searching
from dapviz.ui.session import state

JOB, REQUEST, CHOSEN = "growth", "growth-request", "growth-point"
HEIGHT = 340
ALT = "The worst case found at each value, against the proven bound"
INVITATION = (
    "Does the failure level off, or does it keep growing? This searches at each value in turn, in cases of up to "
    "thousands of steps, and draws what it finds against the proven bound."
)
CAPTION = "A search can miss a worse case, so the true curve lies on or above this one. Click a point to see its case."


def _ask(study: Study) -> None:
    jobs.forget(JOB)
    state.scratch().update({REQUEST: study, CHOSEN: None})


def _choose(point: dict[str, Any] | None) -> None:
    state.scratch()[CHOSEN] = int(np.ravel(point["customdata"])[0]) if point else None


def study_controls(aim: Aim, parameters: Parameters) -> Study:
    varied = controls.choice("Vary", settings.SEARCH_VARIED, segments=True)
    declared = settings.SEARCH_DS if varied == "d" else settings.SEARCH_LAMS
    typed = controls.typed(f"Values of {chart.SYMBOLS[varied]}", declared, width=200)
    evaluations = controls.choice("Effort", settings.SEARCH_GROWTH_EFFORT, width=175)
    points = tuple(
        replace(parameters, d=value) if varied == "d" else replace(parameters, lam=value)
        for value in scaling.typed_values(typed)
    )
    study = Study(aim, points, evaluations)
    about = f"This takes {effort.duration(study.work())}."
    controls.button("Search", _ask, study, key="grow", type="primary", icon=":material/search:", help=about)
    return study


def show(study: Study) -> None:
    if state.scratch().get(REQUEST) != study:
        text.notice("info", INVITATION)
        return
    varied, drawings = state.read(settings.SEARCH_VARIED), count()

    def show_so_far(rows: pd.DataFrame) -> None:
        components.chart(chart.figure(rows, varied=varied, height=HEIGHT), f"growth-so-far-{next(drawings)}", ALT)

    rows = jobs.result(JOB, study, partial(scaling.run_study, study), "Searching at each value", show_so_far)
    rows = needed(jobs.partial(JOB) if rows is None else rows)
    chosen = state.scratch().get(CHOSEN)
    row = rows.loc[chosen if chosen in rows.index else rows["value"].idxmax()]
    curve, case = st.columns([2, 3])
    with curve:
        components.chart(chart.figure(rows, "<br>Click to see its case", varied, HEIGHT), "growth", ALT, _choose)
        st.caption(CAPTION)
    with case:
        race = _show_case(study.aim, row, varied)
    scoreboard.show(race)


def _show_case(aim: Aim, row: pd.Series, varied: str) -> Race:
    found = Candidate(row["case"].scenario, row["value"])
    words = headline(f"At {chart.SYMBOLS[varied]} = {row[varied]:,.10g}", aim, found)
    if row["unbounded"]:
        words += " This has no limit: make the counts larger, and it grows with them."
    if row["held_back"]:
        words += " The limit on its length held the search back: a longer case is worse still."
    searching = Searching(aim, found.scenario.parameters, None)
    text.notice("info", words)
    race = searching.draw(found)
    opening = partial(searching.open_in_player, found)
    controls.button("Open in the player", state.act, opening, icon=":material/play_circle:")
    return race
