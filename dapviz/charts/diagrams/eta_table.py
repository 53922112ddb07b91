"""A diagram of the dynamic programme for η: its table is filled column by column, and then traced back."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Segment
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.teaching.workings.eta_table import LastInterval, excerpt, fill
from dapviz.teaching.workings.tables import backtrack
from dapviz.wording import acks_and_waiting, format_cost, format_count, span

MAX_BARS = 6  # in one frame
LANE_NOTE = "▼ is an ack of its OPT in that interval, beside what the waiting cost"
MAX_TIMELINE_STEPS = 400  # a longer timeline is left out, because every frame carries its own copy of it


class _EtaTable:
    """Builds the frames for one table, which has a column for each step with requests.

    If the scenario is an excerpt, `origin` is its first step in the whole input, and `whole_eta` is η of the whole
    input. Otherwise they are 0 and None.
    """

    def __init__(self, scenario: Scenario, origin: int, whole_eta: float | None) -> None:
        self.scenario, self.origin, self.whole_eta = scenario, origin, whole_eta
        self.d = scenario.parameters.d
        # The larger and the smaller of the real and the predicted count at each step.
        self.high, self.low = error.envelope(scenario.arrivals, scenario.prediction)
        self.columns = fill(self.high, self.low, self.d, error.eta(scenario.arrivals, scenario.prediction, self.d))
        self.step_numbers = [origin + column.step for column in self.columns]  # as the reader sees them

    def interval_label(self, first_column: int, last_column: int) -> str:
        return span(self.step_numbers[first_column], self.step_numbers[last_column] + 1)

    def table_panel(self, filled_count: int, current: int, used: list[int]) -> Panel:
        """Return the dynamic programming table for the error η, with its first `filled_count` columns filled.

        The column `current` is highlighted, and so are the columns `used` to compute it. A column's winner is its best
        last interval, and is not legal if no step so far has both real and predicted requests.
        """
        winners = [column.winner for column in self.columns[:filled_count]]
        sums = [format_cost(winner.total) if winner.is_legal else "none" for winner in winners]
        starts = [f"{self.step_numbers[winner.first]:,}" if winner.is_legal else "" for winner in winners]
        blanks = [""] * (len(self.columns) - filled_count)
        rows = {
            "Up to step": [f"{step:,}" for step in self.step_numbers],
            "Largest sum": sums + blanks,
            "Last interval from": starts + blanks,
        }
        return frames.table_panel(rows, current, used, "The table, with a column for each step that has requests")

    def timeline_panels(self, label: str, end_columns: list[int], selected: int) -> list[Panel]:
        """Return a timeline of the best intervals that end at the table's `end_columns`, or [] if it is too long.

        The intervals are drawn above `high` and `low`, the larger and the smaller of the real and the predicted count
        at each step. The interval that ends at the column `selected` is outlined, and any with no request in `low` is
        flagged as illegal.
        """
        if self.scenario.steps > MAX_TIMELINE_STEPS:
            return []
        end_columns = sorted(end_columns)
        start_columns = [self.columns[end].winner.first for end in end_columns]
        start_steps = [self.columns[start].step for start in start_columns]
        last_step = self.columns[end_columns[-1]].step
        edges = [*start_steps, last_step + 1]  # each interval runs up to the start of the next
        partition = error.partition_at(self.high, self.low, np.array(edges), self.d)
        illegal = np.flatnonzero(~partition.legal).tolist()
        intervals_row = timeline.partition_row(
            partition, label=label, note="", shortNote="", selected=end_columns.index(selected), flagged=illegal
        )
        # Requests outside the intervals are removed, because a lane needs an ack for every request that it draws.
        steps = np.arange(self.scenario.steps)
        is_inside = (edges[0] <= steps) & (steps < edges[-1])
        inside = self.scenario.changed(arrivals=self.high * is_inside, prediction=self.low * is_inside)
        lanes, series = timeline.partition_lanes(inside, partition, height=50)
        lane_options: timeline.Row = {"numbered": True, "note": LANE_NOTE, "shortNote": ""}
        rows = [intervals_row, *(lane | lane_options for lane in lanes)]
        picture = timeline.Timeline(inside, rows, label, series, min_length=1)
        return [frames.timeline_panel(picture, origin=self.origin)]

    def candidate_bar(self, candidate: LastInterval, last_column: int, is_winner: bool) -> Bar:
        """Return a bar for one candidate last interval: the best sum before it, plus the interval's own error τ.

        Every interval needs a step with both real and predicted requests. If the candidate lacks such a step, or the
        earlier part of the input does, the candidate is not legal and the bar shows that reason instead.
        """
        label = self.interval_label(candidate.first, last_column)
        if not candidate.is_legal:
            has_shared_step = candidate.low > 0  # `low` is OPT of the requests that are both real and predicted
            where = "before it" if has_shared_step else "in it"
            return Bar(label, [], figure="not legal", remark=f"no step {where} has requests in both series")
        earlier_sum = Segment("largest sum before it", candidate.before, style.NEUTRAL)
        return Bar(label, [earlier_sum, Segment("τ", candidate.tau, style.ERROR)], is_winner)

    def describe_entry(self, index: int) -> str:
        """Explain how the entry in column `index` of the table for η is computed from its best last interval.

        `high` (the max series) and `low` (the min series) are the larger and the smaller of the real and the predicted
        count at each step. An interval's error τ is the difference between their OPTs.
        """
        winner = self.columns[index].winner
        text = f"**Step {self.step_numbers[index]:,}.** "
        if not winner.is_legal:
            return f"{text}No step so far has requests in both series, so no legal interval can end here."
        edges = np.array([self.columns[winner.first].step, self.columns[index].step + 1])
        high_ack_count = len(error.interval_acks(self.high, edges, self.d))
        low_ack_count = len(error.interval_acks(self.low, edges, self.d))
        # `winner.high` and `winner.low` are the two OPTs, which the text breaks down into acks and waiting.
        high_cost = acks_and_waiting(winner.high, high_ack_count)
        low_cost = acks_and_waiting(winner.low, low_ack_count)
        text += (
            f"If the input ended here, the best last interval would be {self.interval_label(winner.first, index)}. "
            f"There OPT of the max series is {high_cost}, and of the min series {low_cost}, so τ = "
            f"{format_cost(winner.tau)}. "
        )
        if winner.first > 0:  # the interval begins after the first column, so an earlier entry adds to the sum
            text += f"Add {format_cost(winner.before)} from the table at step {self.step_numbers[winner.first - 1]:,}. "
        return f"{text}Write down **{format_cost(winner.total)}**, and where the interval begins."

    def fill_frame(self, index: int) -> Frame:
        """Return the frame that fills column `index` of the table for η, comparing the candidate last intervals."""
        column = self.columns[index]
        winner = column.winner  # the best candidate, whose interval begins at the column `winner.first`
        candidates = frames.slice_around(column.candidates, winner.first, MAX_BARS)
        title = "The last interval could be"
        if omitted := len(column.candidates) - len(candidates):
            title += f" (leaving out {omitted} that give no more)"
        left = [
            *self.timeline_panels("The best cuts so far", end_columns=backtrack(self.columns, index), selected=index),
            self.table_panel(filled_count=index + 1, current=index, used=[winner.first - 1]),
        ]
        bars = [self.candidate_bar(candidate, index, candidate == winner) for candidate in candidates]
        return Frame(self.describe_entry(index), left, [frames.bars_panel(bars, title=title)])

    def describe_traceback(self, end_columns: list[int]) -> str:
        """Explain the latest step in tracing the best intervals back through the table for the error η.

        `end_columns` holds the last column of each interval found so far, from right to left.
        """
        current = end_columns[-1]
        first_column, total = self.columns[current].winner.first, format_cost(self.columns[-1].winner.total)
        if self.whole_eta is None:  # the table covers the whole input
            meaning, result = "η", f"**η = {total}**"
        else:
            meaning = "η of this excerpt only"
            result = f"**{total}** in this excerpt. For the whole input, **η = {format_cost(self.whole_eta)}**"

        text = "**The way back.** "
        if len(end_columns) == 1:
            text += f"The last entry, {total}, is {meaning}. "
        text += (
            f"The column of step {self.step_numbers[current]:,} says that its interval begins at step "
            f"{self.step_numbers[first_column]:,}"
        )
        if first_column == 0:
            return f"{text}, the first. That is all: {format_count(len(end_columns), 'interval')}, for {result}."
        previous_step = self.step_numbers[first_column - 1]
        return f"{text}. So cut before that step, and go to the column before it: step {previous_step:,}."

    def traceback_frame(self, end_columns: list[int]) -> Frame:
        """Return the frame for one step in tracing the best intervals back through the table for the error η.

        `end_columns` holds the last column of each interval found so far, from right to left. Each recent interval gets
        a bar for its own error τ.
        """
        current = end_columns[-1]
        is_excerpt = self.whole_eta is not None
        title = "The excerpt's intervals, from the end" if is_excerpt else "η's intervals, from the end"
        bars = []
        for end in end_columns[-MAX_BARS:]:
            winner = self.columns[end].winner
            tau = Segment("τ", winner.tau, style.ERROR)
            bars.append(Bar(self.interval_label(winner.first, end), [tau], strong=end == current))
        left = [
            *self.timeline_panels(title, end_columns, current),
            self.table_panel(filled_count=len(self.columns), current=current, used=end_columns),
        ]
        return Frame(self.describe_traceback(end_columns), left, [frames.bars_panel(bars, title=title)])


def of_scenario(scenario: Scenario, best: Partition, near: int = 0) -> Diagram:
    """Return a diagram that fills the dynamic programming table for the error η, and then traces it back.

    `best` is the partition of time that attains η, which must be defined. If the input is too long for one table, the
    diagram shows an excerpt that starts with the interval that holds the step `near`, and every frame says so.
    """
    start, stop = excerpt(scenario.arrivals, scenario.prediction, best, near)
    is_excerpt = (start, stop) != (0, scenario.steps)
    tabulated = scenario.changed(arrivals=scenario.arrivals[start:stop], prediction=scenario.prediction[start:stop])
    table = _EtaTable(tabulated, start, best.value if is_excerpt else None)
    diagram_frames = [table.fill_frame(index) for index in range(len(table.columns))]
    if table.columns[-1].winner.is_legal:  # an excerpt may have no valid partition to trace back
        end_columns = backtrack(table.columns, len(table.columns) - 1)
        diagram_frames += [table.traceback_frame(end_columns[:count]) for count in range(1, len(end_columns) + 1)]
    if is_excerpt:
        diagram_frames = frames.label_as_excerpt(diagram_frames, start, stop, scenario.steps)
    return Diagram("η's table, with the candidates for the last interval", diagram_frames)
