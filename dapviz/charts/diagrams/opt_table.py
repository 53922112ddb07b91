"""A diagram of the dynamic programme for OPT: its table is filled column by column, and then traced back."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Segment
from dapviz.core.cost import price_acks
from dapviz.core.optimum import optimum
from dapviz.core.scenario import Scenario
from dapviz.teaching.workings.opt_table import Candidate, excerpt, fill
from dapviz.teaching.workings.tables import backtrack
from dapviz.wording import format_cost, format_count, span

MAX_BARS = 5  # in one frame
MAX_TIMELINE_STEPS = 400  # a longer timeline is left out, because every frame carries its own copy of it


class _OptTable:
    """Builds the frames for one table, which has a column for each step with requests.

    If the scenario is an excerpt, `origin` is its first step in the whole input, and `whole_opt` is OPT of the whole
    input. Otherwise they are 0 and None.
    """

    def __init__(self, scenario: Scenario, origin: int, whole_opt: float | None) -> None:
        self.scenario, self.origin, self.whole_opt = scenario, origin, whole_opt
        self.columns = fill(scenario.arrivals, scenario.parameters.d)
        self.step_numbers = [origin + column.step for column in self.columns]  # as the reader sees them

    def batch_label(self, first_column: int, last_column: int) -> str:
        return span(self.step_numbers[first_column], self.step_numbers[last_column] + 1)

    def table_panel(self, filled_count: int, current: int, used: list[int]) -> Panel:
        """Return the dynamic programming table for OPT, with its first `filled_count` columns filled.

        The column `current` is highlighted, and so are the columns `used` to compute it. A column's winner is its
        cheapest last batch.
        """
        winners = [column.winner for column in self.columns[:filled_count]]
        blanks = [""] * (len(self.columns) - filled_count)
        rows = {
            "Step": [f"{step:,}" for step in self.step_numbers],
            "Requests": [f"{column.requests:,.4g}" for column in self.columns],
            "Best total": [format_cost(winner.cost) for winner in winners] + blanks,
            "Last batch from": [f"{self.step_numbers[winner.first]:,}" for winner in winners] + blanks,
        }
        return frames.table_panel(rows, current, used)

    def timeline_panels(self, label: str, ack_columns: list[int], first_column: int, last_column: int) -> list[Panel]:
        """Return a timeline of the schedule that acks at `ack_columns`, or no panel if it would be too long.

        Only the requests from `first_column` to `last_column` are drawn.
        """
        if self.scenario.steps > MAX_TIMELINE_STEPS:
            return []
        served_steps = slice(self.columns[first_column].step, self.columns[last_column].step + 1)
        served = np.zeros_like(self.scenario.arrivals)
        served[served_steps] = self.scenario.arrivals[served_steps]
        acks = np.array(sorted(self.columns[index].step for index in ack_columns), np.int64)
        schedule = price_acks(served, acks, self.scenario.parameters.d)
        rows = [timeline.solution_row(label, None, schedule, series="served", height=60, bars=True)]
        picture = timeline.Timeline(self.scenario, rows, label, {"served": served}, min_length=1)
        return [frames.timeline_panel(picture, origin=self.origin)]

    def candidate_bar(self, candidate: Candidate, last_column: int, is_winner: bool) -> Bar:
        """Return a bar for the total cost that a candidate last batch gives."""
        earlier_cost = Segment("best total before it", candidate.before, style.PREDICTED)
        segments = [earlier_cost, *frames.batch_segments(candidate.delay)]
        return Bar(self.batch_label(candidate.first, last_column), segments, is_winner)

    def describe_entry(self, index: int) -> str:
        """Explain how the entry in column `index` of the table for OPT is computed from its cheapest last batch."""
        opening = f"**Step {self.step_numbers[index]:,}.** If the input ended here,"
        if index == 0:
            return f"{opening} one ack would do, with no waiting: 1.00."
        winner = self.columns[index].winner
        if winner.first > 0:  # the batch begins after the first column
            earlier_cost = (
                f"{format_cost(winner.before)} from the table at step {self.step_numbers[winner.first - 1]:,}"
            )
        else:
            earlier_cost = "nothing before it"
        return (
            f"{opening} the cheapest last batch would be {self.batch_label(winner.first, index)}: {earlier_cost}, "
            f"{format_cost(winner.delay)} for its waiting and 1 for its ack. "
            f"Write down **{format_cost(winner.cost)}**, and "
            "where the batch begins."
        )

    def fill_frame(self, index: int) -> Frame:
        """Return the frame that fills column `index` of the table for OPT, comparing the candidate last batches."""
        column = self.columns[index]
        winner = column.winner  # the cheapest candidate, whose batch begins at the column `winner.first`
        candidates = frames.slice_around(column.candidates, winner.first, MAX_BARS)
        title = "The last batch could be"
        if omitted := len(column.candidates) - len(candidates):
            title += f" (leaving out {omitted} that cost no less)"
        left = [
            self.table_panel(filled_count=index + 1, current=index, used=[winner.first - 1]),
            *self.timeline_panels("Best so far", backtrack(self.columns, index), first_column=0, last_column=index),
        ]
        bars = [self.candidate_bar(candidate, index, candidate == winner) for candidate in candidates]
        return Frame(self.describe_entry(index), left, [frames.bars_panel(bars, title=title)])

    def describe_traceback(self, ack_columns: list[int]) -> str:
        """Explain the latest step in tracing OPT's acks back through its dynamic programming table.

        `ack_columns` holds the columns of the acks found so far, from right to left.
        """
        current = ack_columns[-1]
        first_column, total = self.columns[current].winner.first, format_cost(self.columns[-1].winner.cost)
        if self.whole_opt is None:  # the table covers the whole input
            meaning, result = "OPT", f"**{total}** in total"
        else:
            meaning = "OPT of this excerpt only"
            result = f"**{total}** in this excerpt. For the whole input, OPT is **{format_cost(self.whole_opt)}**"

        text = "**The way back.** "
        if len(ack_columns) == 1:
            text += f"The last entry, {total}, is {meaning}. "
        text += (
            f"Ack at step {self.step_numbers[current]:,}. Its column says that this batch begins at step "
            f"{self.step_numbers[first_column]:,}"
        )
        if first_column == 0:
            return f"{text}, the first. That is all: {format_count(len(ack_columns), 'ack')}, for {result}."
        return f"{text}, so go to the column before that one: step {self.step_numbers[first_column - 1]:,}."

    def traceback_frame(self, ack_columns: list[int]) -> Frame:
        """Return the frame for one step in tracing OPT's acks back through its dynamic programming table.

        `ack_columns` holds the columns of the acks found so far, from right to left. Each recent batch gets a bar.
        """
        current, last_column = ack_columns[-1], len(self.columns) - 1
        bars = []
        for index in ack_columns[-MAX_BARS:]:
            winner = self.columns[index].winner
            label = self.batch_label(winner.first, index)
            bars.append(Bar(label, frames.batch_segments(winner.delay), strong=index == current))
        first_column = self.columns[current].winner.first
        left = [
            self.table_panel(filled_count=len(self.columns), current=current, used=ack_columns),
            *self.timeline_panels("OPT's acks, from the end", ack_columns, first_column, last_column),
        ]
        right = [frames.bars_panel(bars, title="OPT's batches, from the end")]
        return Frame(self.describe_traceback(ack_columns), left, right)


def of_scenario(scenario: Scenario, near: int = 0) -> Diagram:
    """Return a diagram that fills the dynamic programming table for OPT, and then traces it back.

    The scenario must have at least one request. If the input is too long for one table, the diagram shows an excerpt
    that starts with the batch of OPT that holds the step `near`, and every frame says so.
    """
    arrivals, d = scenario.arrivals, scenario.parameters.d
    start, stop = excerpt(arrivals, d, near)
    is_excerpt = (start, stop) != (0, len(arrivals))
    tabulated = scenario.changed(arrivals=arrivals[start:stop], prediction=[])
    table = _OptTable(tabulated, start, optimum(arrivals, d).cost if is_excerpt else None)
    ack_columns = backtrack(table.columns, len(table.columns) - 1)
    diagram_frames = [table.fill_frame(index) for index in range(len(table.columns))]
    diagram_frames += [table.traceback_frame(ack_columns[:count]) for count in range(1, len(ack_columns) + 1)]
    if is_excerpt:
        diagram_frames = frames.label_as_excerpt(diagram_frames, start, stop, len(arrivals))
    return Diagram("OPT's table, with the candidates for the last batch", diagram_frames)
