"""The view of the Experiments page that compares the paper's four rules."""

from html import escape

import streamlit as st

from dapviz.charts import timeline, why
from dapviz.content import markup
from dapviz.content.host import require
from dapviz.content.pictures import LANES_HINT
from dapviz.teaching import four_rules
from dapviz.teaching.examples import WELCOME
from dapviz.ui import components, jobs
from dapviz.ui.session import state

SERIES_ROW_HEIGHT = 40  # pixels


def show() -> None:
    """Describe the four rules side by side, and draw their runs on one scenario."""
    algorithms = [state.algorithm(name) for name in four_rules.RULES]
    for column, algorithm in zip(st.columns(len(algorithms), border=True), algorithms, strict=True):
        origin, answers = four_rules.RULES[algorithm.name]
        column.html(
            f"<b>{markup.name_with_swatch(algorithm.label, algorithm.colour)}</b><br><small>{escape(origin)}</small>"
        )
        pairs = zip(four_rules.QUESTIONS, answers, strict=True)
        column.markdown("\n\n".join(f"**{question}**  \n{answer}" for question, answer in pairs))
    race = require(jobs.host().race(WELCOME, algorithms))
    series_rows = [
        timeline.arrivals_row(SERIES_ROW_HEIGHT, editable=False),
        timeline.prediction_row(SERIES_ROW_HEIGHT, editable=False),
    ]
    rows = why.with_strips(series_rows + timeline.race_rows(race), jobs.host().blames(race.runs))
    # Of the explanatory strips under each algorithm, leave out the strip of its losses against OPT.
    rows_without_losses = [row for row in rows if row["kind"] != "losses"]
    picture = timeline.Timeline(WELCOME, rows_without_losses, "The four on one scenario")
    components.timeline(picture, "four-rules", hint=f"{LANES_HINT} {four_rules.SYMBOLS}")
