"""OPT's table, filled column by column and then read backwards."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Part
from dapviz.core.cost import priced
from dapviz.core.scenario import Scenario
from dapviz.teaching.workings.opt_table import Candidate, excerpt, fill
from dapviz.teaching.workings.tables import way_back
from dapviz.wording import counted, in_acks, span

MOST_CANDIDATES = 5
MOST_STEPS_DRAWN = 400  # every frame carries its own copy of them


class _Table:
    """Steps are numbered from `origin`, where these arrivals stand in a longer input."""

    def __init__(self, scenario: Scenario, origin: int) -> None:
        self.scenario, self.origin = scenario, origin
        self.columns = fill(scenario.arrivals, scenario.parameters.d)
        self.steps = [origin + column.step for column in self.columns]

    def batch_words(self, first: int, last: int) -> str:
        return span(self.steps[first], self.steps[last] + 1)

    def cells(self, filled: int, now: int, used: list[int]) -> Panel:
        known, blank = self.columns[:filled], [""] * (len(self.columns) - filled)
        rows = {
            "Step": [f"{step:,}" for step in self.steps],
            "Requests": [f"{column.requests:,.4g}" for column in self.columns],
            "Best total": [in_acks(column.winner.cost) for column in known] + blank,
            "Last batch from": [f"{self.steps[column.winner.first]:,}" for column in known] + blank,
        }
        return frames.table(rows, now, used)

    def lane(self, label: str, acked: list[int], first: int, last: int) -> list[Panel]:
        """The schedule with acks at the columns `acked`, for the requests of the columns `first` to `last`."""
        if self.scenario.steps > MOST_STEPS_DRAWN:
            return []
        served = np.zeros_like(self.scenario.arrivals)
        shown = slice(self.columns[first].step, self.columns[last].step + 1)
        served[shown] = self.scenario.arrivals[shown]
        acks = np.array(sorted(self.columns[index].step for index in acked), np.int64)
        schedule = priced(served, acks, self.scenario.parameters.d)
        rows = [timeline.solution_row(label, None, schedule, series="served", height=60, bars=True)]
        picture = timeline.Timeline(self.scenario, rows, label, {"served": served}, least_length=1)
        return [frames.lanes(picture, origin=self.origin)]

    def bar(self, candidate: Candidate, last: int, strong: bool) -> Bar:
        before = Part("best total before it", candidate.before, style.PREDICTED)
        return Bar(self.batch_words(candidate.first, last), [before, *frames.batch(candidate.delay)], strong)

    def filling(self, last: int) -> Frame:
        column = self.columns[last]
        winner, shown = column.winner, frames.around(column.candidates, column.winner.first, MOST_CANDIDATES)
        title = "The last batch could be"
        if len(shown) < len(column.candidates):
            title += f" (leaving out {len(column.candidates) - len(shown)} that cost no less)"
        if last == 0:
            words = f"**Step {self.steps[0]:,}.** If the input ended here, one ack would do, with no waiting: 1.00."
        else:
            before = (
                f"{in_acks(winner.before)} from the table at step {self.steps[winner.first - 1]:,}"
                if winner.first
                else "nothing before it"
            )
            words = (
                f"**Step {self.steps[last]:,}.** If the input ended here, the cheapest last batch would be "
                f"{self.batch_words(winner.first, last)}: {before}, {in_acks(winner.delay)} for its waiting and 1 for "
                f"its ack. Write down **{in_acks(winner.cost)}**, and where the batch begins."
            )
        left = [
            self.cells(last + 1, last, [winner.first - 1]),
            *self.lane("Best so far", way_back(self.columns, last), 0, last),
        ]
        rows = [self.bar(candidate, last, candidate == winner) for candidate in shown]
        return Frame(words, left, [frames.bars(rows, title=title)])

    def going_back(self, acked: list[int]) -> Frame:
        """`acked` are the columns of the acks found so far, from the end."""
        now, end = acked[-1], len(self.columns) - 1
        first, total = self.columns[now].winner.first, self.columns[end].winner.cost
        opening = f"The last entry, {in_acks(total)}, is OPT. " if now == end else ""
        words = (
            f"**The way back.** {opening}Ack at step {self.steps[now]:,}. Its column says that this batch begins at "
            f"step {self.steps[first]:,}"
        )
        if first:
            words += f", so go to the column before that one: step {self.steps[first - 1]:,}."
        else:
            words += f", the first. That is all: {counted(len(acked), 'ack')}, for **{in_acks(total)}** in total."
        rows = [
            Bar(
                self.batch_words(self.columns[index].winner.first, index),
                frames.batch(self.columns[index].winner.delay),
                index == now,
            )
            for index in acked[-MOST_CANDIDATES:]
        ]
        left = [self.cells(end + 1, now, acked), *self.lane("OPT's acks, from the end", acked, first, end)]
        return Frame(words, left, [frames.bars(rows, title="OPT's batches, from the end")])


def of_scenario(scenario: Scenario, near: int = 0) -> Diagram:
    """It needs some requests. Of a long input it takes a part, which begins with OPT's batch at the step `near`."""
    start, stop = excerpt(scenario.arrivals, scenario.parameters.d, near)
    table = _Table(scenario.changed(arrivals=scenario.arrivals[start:stop], prediction=[]), start)
    acked = way_back(table.columns, len(table.columns) - 1)
    story = [table.filling(last) for last in range(len(table.columns))]
    story += [table.going_back(acked[: found + 1]) for found in range(len(acked))]
    if (start, stop) != (0, len(scenario.arrivals)):
        part = f"This input is long, so the table takes {span(start, stop)} as an input of their own. "
        story[0] = story[0]._replace(words=part + story[0].words)
    return Diagram("OPT's table, with the candidates for the last batch", story)
