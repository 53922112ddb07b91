"""The Experiments page's workings: running what it shows, and following a click to its case."""

from dataclasses import dataclass
from functools import partial
from html import escape
from typing import Any

import numpy as np
import pandas as pd
import streamlit as st

from dapviz import limits
from dapviz.charts import experiments, timeline, why
from dapviz.charts import trade_off as trade_off_chart
from dapviz.content import markup
from dapviz.content.host import needed
from dapviz.content.pictures import LANES_HINT
from dapviz.engine import blame
from dapviz.lab import effort
from dapviz.lab.failures import search, trade_off
from dapviz.lab.failures.trade_off import Survey
from dapviz.lab.sweeps import points, sweeping
from dapviz.lab.sweeps.sweeping import Grid
from dapviz.sharing import lineup, settings
from dapviz.teaching import four_rules, gallery
from dapviz.teaching.examples import WELCOME
from dapviz.ui import components, controls, jobs, shell, text
from dapviz.ui.session import state

NAMES = settings.SWEEP_DISTRIBUTIONS.options
KNOWN_FAILURES = tuple(
    dict.fromkeys(case.scenario for case in gallery.CASES if case.scenario.steps <= search.MAX_STEPS)
)


def _choose(of: object, point: dict[str, Any] | None) -> None:
    """A point is known by a row, which means something only in the table `of` these settings."""
    state.scratch()["chosen point"] = of, int(np.ravel(point["customdata"])[0]) if point else None


def _chosen(of: object) -> int | None:
    chosen_of, row = state.scratch().get("chosen point", (None, None))
    return row if chosen_of == of else None


def swept(grid: Grid) -> pd.DataFrame:
    grid.refuse_beyond(limits.APP_SWEEP_STEPS, limits.APP_SWEEP_ROWS)
    warning = effort.warning(f"This grid of {len(grid.cells()):,} inputs", grid.work())
    return needed(jobs.result("sweep", grid, lambda: sweeping.run_grid(grid), "Running the grid", ask=warning))


@dataclass(frozen=True, eq=False)
class Panels:
    grid: Grid
    rows: pd.DataFrame

    def draw(self, x: str, own_legends: bool) -> None:
        with st.container(key="panels"):
            with st.container(key="legend"):
                first = self.rows[self.rows["distribution"] == next(iter(self.grid.named_distributions))]
                if not own_legends:
                    st.html(experiments.legend(first, self.grid.betas[0], self.grid.lams[0]))
            for distribution in self.grid.named_distributions:
                self._draw_row(distribution, x, own_legends)

    def _draw_row(self, distribution: str, x: str, own_legends: bool) -> None:
        own = self.rows[self.rows["distribution"] == distribution]
        for column, beta, lam in zip(st.columns(3), self.grid.betas, self.grid.lams, strict=True):
            title = f"{NAMES[distribution]}, β = {beta:g}, λ = {lam:g}"
            with column:
                figure = experiments.panel(own, beta, lam, x, title, own_legends)
                key = f"experiments-{distribution}-lam{lam}"
                components.chart(figure, key, f"Ratios for {title}", on_point=partial(_choose, self.grid))
        with st.container(key=f"point-{distribution}"):  # always there, so that the charts below stay as they are
            if (worst := _chosen(self.grid)) is not None and worst in own.index:
                self._explain(worst)

    def _explain(self, worst: int) -> None:
        row = self.rows.loc[worst]
        algorithm = state.algorithm(row["algorithm"])
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.html(f"<b>{escape(row['label'])} at noise rate {row['rate']:g}</b>, in the average run")
                controls.button(f"Open its worst input ({row['ratio']:.2f})", self.open, worst, key="worst-of-point")
            split = partial(points.losses_at, self.rows, worst, algorithm)
            if (by_rule := jobs.result("split", (self.grid, worst), split, "Finding what each decision lost")) is None:
                return
            drawn = " These are the acks of one random draw for each run." if algorithm.draw else ""
            st.text((blame.main_cause(by_rule) if by_rule else "It lost nothing.") + drawn)
            text.show(markup.shares(by_rule, algorithm.colour))

    def open(self, index: int) -> None:
        row = self.rows.loc[index]
        story = (
            f"The worst input for {row['label']}: {NAMES[row['distribution']]}, noise rate {row['rate']:g}, run "
            f"{row['run']}, ratio {row['ratio']:.3f}."
        )
        scenario = sweeping.scenario_of(row, state.algorithm(row["algorithm"]))
        names = [algorithm.name for algorithm in self.grid.algorithms]
        shell.open_in(shell.HOME, scenario, text.as_markdown(story), lineup.showing(names, row["algorithm"]))


def surveyed(survey: Survey) -> pd.DataFrame:
    warning = effort.warning(f"Making these {len(survey.searches())} searches", survey.work())
    work = partial(trade_off.run_survey, survey)
    return needed(jobs.result("trade-off", survey, work, "Searching for worst cases", ask=warning))


def draw_trade_off(survey: Survey, rows: pd.DataFrame, caption: str) -> None:
    """The figure, and beside it the two cases of the point that was clicked, or at first of a telling one."""
    picture, cases = st.columns([3, 2])
    with picture:
        figure = trade_off_chart.figure(rows, "<br>Click to see the two cases")
        components.chart(figure, "trade-off", "Consistency against robustness", on_point=partial(_choose, survey))
        st.caption(caption)
    if (chosen := _chosen(survey)) is None:
        # The worst with a limit. The lanes of an algorithm that draws show one draw, and so another ratio.
        drawing = [algorithm.name for algorithm in survey.algorithms if algorithm.draw]
        chosen = rows["robustness"].mask(rows["unbounded"] | rows["algorithm"].isin(drawing), 0).idxmax()
    row = rows.loc[chosen]
    with cases, st.container(key="trade-off-cases", gap="xsmall"):
        for kind in trade_off.KINDS:
            _draw_case(row, kind, survey.repeated)


def _draw_case(row: pd.Series, kind: str, repeated: bool) -> None:
    case, algorithm = row[f"{kind}_case"].scenario, state.algorithm(row["algorithm"])
    story = trade_off.sentence(row, kind, repeated)
    st.html(f"<p>{escape(story)}</p>")
    race = needed(jobs.host().race(case, [algorithm], f"{kind}-case"))
    series = [timeline.arrivals_row(30, editable=False)]
    if kind == "robustness" and algorithm.reads_prediction:
        series.append(timeline.prediction_row(30, editable=False))
    picture = timeline.Timeline(case, series + timeline.race_rows(race), story, least_length=1)
    components.timeline(picture, f"{kind}-case", still=True)
    view = lineup.showing([algorithm.name]) | (settings.DETAILS.to(["lasts"]) if repeated else {})
    opening = partial(shell.open_in, shell.HOME, case, text.as_markdown(story), view)
    controls.button("Open this case", opening, key=f"open-{kind}", icon=":material/draw:")


def draw_four_rules() -> None:
    """Side by side in words, and then at work on one scenario."""
    algorithms = [state.algorithm(name) for name in four_rules.RULES]
    for column, algorithm in zip(st.columns(len(algorithms), border=True), algorithms, strict=True):
        origin, answers = four_rules.RULES[algorithm.name]
        column.html(f"<b>{markup.named(algorithm.label, algorithm.colour)}</b><br><small>{escape(origin)}</small>")
        pairs = zip(four_rules.QUESTIONS, answers, strict=True)
        column.markdown("\n\n".join(f"**{question}**  \n{answer}" for question, answer in pairs))
    race = needed(jobs.host().race(WELCOME, algorithms))
    series = [timeline.arrivals_row(40, editable=False), timeline.prediction_row(40, editable=False)]
    rows = why.with_strips(series + timeline.race_rows(race), jobs.host().blames(race.runs))
    picture = timeline.Timeline(WELCOME, [row for row in rows if row["kind"] != "losses"], "The four on one scenario")
    components.timeline(picture, "four-rules", hint=f"{LANES_HINT} {four_rules.SYMBOLS}")
