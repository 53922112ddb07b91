"""The "Trade-off" view of the Experiments page: running the searches, and showing the cases behind a point."""

from dataclasses import replace
from functools import partial
from html import escape

import pandas as pd
import streamlit as st

from dapviz.charts import timeline
from dapviz.charts import trade_off as chart
from dapviz.lab.failures import annealing, findings, trade_off
from dapviz.lab.failures.trade_off import TradeOffSurvey
from dapviz.teaching import gallery
from dapviz.ui import chart_selection, components, controls, found_case, isolated_plugins
from dapviz.ui.isolated_plugins import Algorithms
from dapviz.ui.session import state

# The gallery's short cases. The page's searches are brief and may miss them, so they are tried as well.
KNOWN_FAILURES = tuple(
    dict.fromkeys(case.scenario for case in gallery.CASES if case.scenario.steps <= annealing.DEFAULT_MAX_STEPS)
)
SERIES_ROW_HEIGHT = 30  # pixels
CAPTION = (
    "pdla makes a true trade: as β falls, it does better on a perfect prediction and worse on a bad one. The "
    "bounds of adaptive do the same as λ falls. Those of robust both improve, and what rises instead is the price "
    "of an error. leashed is exact on a perfect prediction, and has robust's bound on any other. The bounds of "
    "those two are proven for a λ up to 1/3."
)


def _run_survey(survey: TradeOffSurvey) -> tuple[TradeOffSurvey, pd.DataFrame]:
    """Run the survey's searches for each algorithm's worst cases, with a separate job for each plug-in.

    Return the survey without the plug-ins that gave no result, and the table of results.
    """

    def run(algorithms: Algorithms) -> pd.DataFrame:
        return trade_off.run_survey(replace(survey, algorithms=algorithms))

    def estimate_work(algorithms: Algorithms) -> tuple[str, float]:
        subset = replace(survey, algorithms=algorithms)
        count = len(subset.searches())
        return "Making this search" if count == 1 else f"Making these {count} searches", subset.estimate_work()

    cache_key = replace(survey, algorithms=())
    succeeded, rows = isolated_plugins.compute_table(
        "trade-off", "Searching for worst cases", survey.algorithms, cache_key, run, estimate_work
    )
    return replace(survey, algorithms=succeeded), rows


def show(survey: TradeOffSurvey) -> None:
    """Search for each algorithm's worst ratios with a perfect and with any prediction, as `survey` specifies.

    Plot one ratio against the other, beside the two worst cases of the selected point.
    """
    survey, rows = _run_survey(survey)
    chart_column, cases_column = st.columns([3, 2])
    with chart_column:
        figure = chart.figure(rows, "<br>Click to see the two cases")
        select_point = partial(chart_selection.select, survey)
        components.chart(figure, "trade-off", "Consistency against robustness", on_point=select_point)
        st.caption(CAPTION)
    row_index = chart_selection.selected_row(survey)
    if row_index is None:
        row_index = _default_row(survey, rows)
    with cases_column, st.container(key="trade-off-cases", gap="xsmall"):
        for kind in trade_off.KINDS:
            _show_case(survey, rows.loc[row_index], kind)


def _default_row(survey: TradeOffSurvey, rows: pd.DataFrame) -> int:
    """Choose the point to show before any click: the deterministic algorithm with the worst finite robustness ratio.

    Return its index in `rows`. A randomized algorithm is a poor first example, because its timeline shows one random
    run and not the plotted ratio.
    """
    randomized_names = [algorithm.name for algorithm in survey.algorithms if algorithm.draw]
    is_excluded = rows["unbounded"] | rows["algorithm"].isin(randomized_names)
    ratios = rows["robustness"].mask(is_excluded, 0)  # set to 0 and not dropped, in case every row is excluded
    return ratios.idxmax()


def _show_case(survey: TradeOffSurvey, row: pd.Series, kind: str) -> None:
    """Describe and draw one of the two worst cases in a row of search results, with a button that opens the case.

    `kind` is "consistency" for the worst case with a perfect prediction, or "robustness" for the worst with any.
    """
    case, algorithm = row[f"{kind}_case"].scenario, state.algorithm(row["algorithm"])
    aim = survey.aim(algorithm, perfect=kind == "consistency")  # what the search maximised
    summary = trade_off.describe_case(row, kind, survey.repeated)
    race = found_case.run_on_case(aim, case, f"{kind}-case")
    st.html(f"<p>{escape(summary)} {escape(findings.describe_single_run(aim, race, brief=True))}</p>")
    rows = [timeline.arrivals_row(SERIES_ROW_HEIGHT, editable=False)]
    if kind == "robustness" and algorithm.reads_prediction:
        rows.append(timeline.prediction_row(SERIES_ROW_HEIGHT, editable=False))
    picture = timeline.Timeline(case, rows + timeline.race_rows(race), summary, min_length=1)
    components.timeline(picture, f"{kind}-case", still=True)
    open_case = partial(found_case.open_case, aim=aim, race=race, summary=summary)
    controls.button("Open this case", state.act, open_case, key=f"open-{kind}", icon=":material/draw:")
