"""The Search page's curve of the worst case against d or λ, and the case behind the point that was clicked."""

from dataclasses import replace
from functools import partial
from itertools import count
from typing import Any

import pandas as pd
import streamlit as st

from dapviz.charts import scaling as chart
from dapviz.content.host import require
from dapviz.core.scenario import Parameters
from dapviz.engine.scores import Race
from dapviz.lab import effort
from dapviz.lab.failures import scaling
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.findings import headline
from dapviz.lab.failures.scaling import ScalingStudy
from dapviz.sharing import settings
from dapviz.ui import chart_selection, components, controls, jobs, scoreboard, text
from dapviz.ui.found_case import FoundCase
from dapviz.ui.searching import NO_LIMIT
from dapviz.ui.session import state

JOB = "growth"
REQUEST_KEY = "growth-request"  # in the tab's scratch state
CHART_HEIGHT = 340
ALT = "The worst case found at each value, against the proven bound"
INVITATION = (
    "Does the failure level off, or does it keep growing? This searches at each value in turn, in cases of up to "
    "thousands of steps, and draws what it finds against the proven bound."
)
CAPTION = "A search can miss a worse case, so the true curve lies on or above this one. Click a point to see its case."


def _start(study: ScalingStudy) -> None:
    """Request the study, cancel any earlier study, and clear the selected point."""
    jobs.forget(JOB)
    chart_selection.select(study, None)
    state.notes()[REQUEST_KEY] = study


def study_controls(aim: Aim, parameters: Parameters) -> ScalingStudy:
    """Show the controls of a study, which repeats a search for the worst case at several values of d or of λ.

    Return the study that the controls describe. `aim` is the quantity that each search maximises.
    """
    varied = controls.choice("Vary", settings.SEARCH_VARIED, segments=True)
    values_setting = settings.SEARCH_DS if varied == "d" else settings.SEARCH_LAMS
    values_text = controls.text_field(f"Values of {chart.SYMBOLS[varied]}", values_setting, width=200)
    evaluations = controls.choice("Effort", settings.SEARCH_GROWTH_EFFORT, width=175)
    updates: list[dict[str, Any]] = [{varied: value} for value in scaling.parse_values(values_text)]
    study = ScalingStudy(aim, tuple(replace(parameters, **update) for update in updates), evaluations)
    tooltip = f"This takes {effort.describe_duration(study.estimate_work())}."
    controls.button("Search", _start, study, key="grow", type="primary", icon=":material/search:", help=tooltip)
    return study


def show(study: ScalingStudy) -> None:
    """Run a search for the worst case at each value of d or λ, and show the curve beside the selected point's case.

    Show only an introduction until the user has started this `study`.
    """
    if state.notes().get(REQUEST_KEY) != study:
        text.notice("info", INVITATION)
        return
    varied = state.read(settings.SEARCH_VARIED)
    preview_numbers = count()  # Streamlit needs a new key for each chart that one run draws

    def show_partial_curve(rows: pd.DataFrame) -> None:
        figure = chart.figure(rows, varied=varied, height=CHART_HEIGHT)
        components.chart(figure, f"growth-so-far-{next(preview_numbers)}", ALT)

    rows = jobs.result(JOB, study, partial(scaling.run_study, study), "Searching at each value", show_partial_curve)
    if rows is None:  # the job was stopped or refused, so show the points that it had finished
        rows = require(jobs.partial_result(JOB))
    row_index = chart_selection.selected_row(study)
    if row_index not in rows.index:  # no point is selected, so show the worst
        row_index = rows["value"].idxmax()
    curve_column, case_column = st.columns([2, 3])
    with curve_column:
        figure = chart.figure(rows, "<br>Click to see its case", varied, CHART_HEIGHT)
        components.chart(figure, "growth", ALT, partial(chart_selection.select, study))
        st.caption(CAPTION)
    with case_column:
        race = _show_case(study.aim, rows.loc[row_index], varied)
    scoreboard.show(race)


def _show_case(aim: Aim, row: pd.Series, varied: str) -> Race:
    """Describe and draw the worst case that a search found at one value of the parameter `varied`, d or λ.

    `row` is that search's result, and `aim` is what it maximised. Return the algorithms' runs on the case.
    """
    candidate = Candidate(row["case"].scenario, row["value"])
    summary = headline(f"At {chart.SYMBOLS[varied]} = {row[varied]:,.10g}", aim, candidate)
    if row["unbounded"]:
        summary += f" {NO_LIMIT}"
    if row["held_back"]:
        summary += " The limit on its length held the search back: a longer case is worse still."
    text.notice("info", summary)
    case = FoundCase.run(aim, candidate)
    case.draw()
    with st.container(horizontal=True, gap="xsmall"):
        case.show_open_buttons()
    return case.race
