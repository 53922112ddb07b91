"""The "Under noise" view of the Experiments page: running the sweep, and explaining the point that was clicked."""

from dataclasses import dataclass, replace
from functools import partial
from html import escape

import pandas as pd
import streamlit as st

from dapviz import limits
from dapviz.charts import experiments as chart
from dapviz.content import markup
from dapviz.engine import blame
from dapviz.lab.sweeps import points, sweeping
from dapviz.lab.sweeps.sweeping import Grid
from dapviz.sharing import lineup, settings
from dapviz.ui import chart_selection, components, controls, isolated_plugins, jobs, shell, text
from dapviz.ui.isolated_plugins import Algorithms
from dapviz.ui.session import state

DISTRIBUTION_TITLES = settings.SWEEP_DISTRIBUTIONS.options


def run_sweep(grid: Grid) -> tuple[Grid, pd.DataFrame]:
    """Run the noise experiment on every input of the grid, with a separate job for each plug-in.

    Return the grid without the plug-ins that gave no result, and the table of results.
    """
    grid.check_size(limits.APP_SWEEP_STEPS, limits.APP_SWEEP_ROWS)

    def run(algorithms: Algorithms) -> pd.DataFrame:
        return sweeping.run_grid(replace(grid, algorithms=algorithms))

    def estimate_work(algorithms: Algorithms) -> tuple[str, float]:
        return f"This grid of {len(grid.cells()):,} inputs", replace(grid, algorithms=algorithms).estimate_work()

    cache_key = replace(grid, algorithms=())
    succeeded, rows = isolated_plugins.compute_table(
        "sweep", "Running the grid", grid.algorithms, cache_key, run, estimate_work
    )
    return replace(grid, algorithms=succeeded), rows


@dataclass(frozen=True, eq=False)
class Panels:
    """The charts of a sweep: a row of panels for each distribution, and a column for each pair of β and λ."""

    grid: Grid
    rows: pd.DataFrame

    def draw(self, x_axis: str, legend_in_each_panel: bool) -> None:
        """Draw a row of charts for each traffic distribution, under one legend unless each chart has its own."""
        distributions = list(self.grid.named_distributions)
        with st.container(key="panels"):
            with st.container(key="legend"):
                if not legend_in_each_panel:
                    st.html(chart.legend(self._rows_of(distributions[0]), self.grid.betas[0], self.grid.lams[0]))
            for distribution in distributions:
                self._draw_distribution(distribution, x_axis, legend_in_each_panel)

    def _rows_of(self, distribution: str) -> pd.DataFrame:
        return self.rows[self.rows["distribution"] == distribution]

    def _draw_distribution(self, distribution: str, x_axis: str, legend_in_each_panel: bool) -> None:
        """Draw the three panels of a distribution, and explain the selected point if it is in one of them."""
        rows = self._rows_of(distribution)
        select_point = partial(chart_selection.select, self.grid)
        for column, beta, lam in zip(st.columns(3), self.grid.betas, self.grid.lams, strict=True):
            title = f"{DISTRIBUTION_TITLES[distribution]}, β = {beta:g}, λ = {lam:g}"
            with column:
                figure = chart.panel(rows, beta, lam, x_axis, title, legend_in_each_panel)
                key = f"experiments-{distribution}-lam{lam}"
                components.chart(figure, key, f"Ratios for {title}", on_point=select_point)
        # The container exists even when it is empty, so that Streamlit does not rebuild the charts below it.
        with st.container(key=f"point-{distribution}"):
            row_index = chart_selection.selected_row(self.grid)
            if row_index is not None and row_index in rows.index:
                self._explain_point(row_index)

    def _explain_point(self, row_index: int) -> None:
        """Show how much each kind of decision lost against OPT, on average, at the chart's point for this table row."""
        row = self.rows.loc[row_index]
        algorithm = state.algorithm(row["algorithm"])
        with st.container(border=True, gap="xsmall"):
            with st.container(horizontal=True, vertical_alignment="center"):
                st.html(f"<b>{escape(row['label'])} at noise rate {row['rate']:g}</b>, in the average run")
                label = f"Open its worst input ({row['ratio']:.2f})"
                controls.button(label, self.open_worst_input, row_index, key="worst-of-point")
            compute_losses = partial(points.mean_losses_at_point, self.rows, row_index, algorithm)
            losses = jobs.result("split", (self.grid, row_index), compute_losses, "Finding what each decision lost")
            if losses is None:
                return
            summary = blame.main_cause(losses) if losses else "It lost nothing."
            if algorithm.draw:  # the algorithm is randomized
                summary += " These are the acks of one random draw for each run."
            st.text(summary)
            text.show(markup.bar_chart(losses, algorithm.colour))

    def open_worst_input(self, row_index: int) -> None:
        """Open the input of this row on Explore, with the row's algorithm in focus."""
        row = self.rows.loc[row_index]
        story = (
            f"The worst input for {row['label']}: {DISTRIBUTION_TITLES[row['distribution']]}, noise rate "
            f"{row['rate']:g}, run {row['run']}, ratio {row['ratio']:.3f}."
        )
        scenario = sweeping.scenario_of(row, state.algorithm(row["algorithm"]))
        names = [algorithm.name for algorithm in self.grid.algorithms]
        shell.open_in(
            shell.HOME, scenario, text.escape_underscores(story), lineup.settings_to_show(names, row["algorithm"])
        )
