"""η's table, filled column by column and then read backwards."""

import numpy as np

from dapviz.charts import style, timeline
from dapviz.charts.diagrams import frames
from dapviz.charts.diagrams.frames import Bar, Diagram, Frame, Panel, Part
from dapviz.core import error
from dapviz.core.error import Partition
from dapviz.core.scenario import Scenario
from dapviz.teaching.workings.eta_table import LastInterval, excerpt, fill
from dapviz.teaching.workings.tables import way_back
from dapviz.wording import acks_and_waiting, counted, in_acks, span

MOST_CANDIDATES = 6
LANE_NOTE = "▼ is an ack of its OPT in that interval, beside what the waiting cost"
MOST_STEPS_DRAWN = 400  # every frame carries its own copy of them


class _EtaTable:
    """Steps are numbered from `origin`, where these series stand in a longer input."""

    def __init__(self, scenario: Scenario, origin: int) -> None:
        self.scenario, self.origin, d = scenario, origin, scenario.parameters.d
        self.high, self.low = error.envelope(scenario.arrivals, scenario.prediction)
        self.columns = fill(self.high, self.low, d, error.eta(scenario.arrivals, scenario.prediction, d))
        self.steps = [origin + column.step for column in self.columns]

    def interval_words(self, first: int, last: int) -> str:
        return span(self.steps[first], self.steps[last] + 1)

    def cells(self, filled: int, now: int, used: list[int]) -> Panel:
        winners, blank = [column.winner for column in self.columns[:filled]], [""] * (len(self.columns) - filled)
        rows = {
            "Up to step": [f"{step:,}" for step in self.steps],
            "Largest sum": [in_acks(each.total) if each.is_legal else "none" for each in winners] + blank,
            "Last interval from": [f"{self.steps[each.first]:,}" if each.is_legal else "" for each in winners] + blank,
        }
        title = "The table, with a column for each step that has requests"
        return frames.table(rows, now, used, title)

    def lanes(self, label: str, ends: list[int], now: int) -> list[Panel]:
        """The intervals that end at the columns `ends`, over the max and the min series."""
        if self.scenario.steps > MOST_STEPS_DRAWN:
            return []
        ends = sorted(ends)
        edges = [self.columns[self.columns[end].winner.first].step for end in ends]
        edges.append(self.columns[ends[-1]].step + 1)
        cut = error.partition_at(self.high, self.low, np.array(edges), self.scenario.parameters.d)
        illegal = np.flatnonzero(~cut.legal).tolist()
        band = timeline.partition_row(
            cut, label=label, note="", shortNote="", selected=ends.index(now), flagged=illegal
        )
        # Only what the intervals hold is drawn, since each of its requests must have an ack.
        inside = (edges[0] <= np.arange(self.scenario.steps)) & (np.arange(self.scenario.steps) < edges[-1])
        part = self.scenario.changed(arrivals=self.high * inside, prediction=self.low * inside)
        lanes, series = timeline.partition_lanes(part, cut, height=50)
        rows = [band, *(lane | {"numbered": True, "note": LANE_NOTE, "shortNote": ""} for lane in lanes)]
        picture = timeline.Timeline(part, rows, label, series, least_length=1)
        return [frames.lanes(picture, origin=self.origin)]

    def bar(self, candidate: LastInterval, last: int, is_winner: bool) -> Bar:
        label = self.interval_words(candidate.first, last)
        if not candidate.is_legal:
            where = "before it" if candidate.low else "in it"
            return Bar(label, [], figure="not legal", remark=f"no step {where} has requests in both series")
        parts = [Part("largest sum before it", candidate.before, style.NEUTRAL), Part("τ", candidate.tau, style.ERROR)]
        return Bar(label, parts, is_winner)

    def filling_words(self, last: int) -> str:
        winner, opening = self.columns[last].winner, f"**Step {self.steps[last]:,}.**"
        if not winner.is_legal:
            return f"{opening} No step so far has requests in both series, so no legal interval can end here."
        steps = np.array([self.columns[winner.first].step, self.columns[last].step + 1])
        high, low = (
            acks_and_waiting(cost, len(error.interval_acks(series, steps, self.scenario.parameters.d)))
            for cost, series in ((winner.high, self.high), (winner.low, self.low))
        )
        interval = self.interval_words(winner.first, last)
        words = f"{opening} If the input ended here, the best last interval would be {interval}. "
        words += f"There OPT of the max series is {high}, and of the min series {low}, so τ = {in_acks(winner.tau)}. "
        if winner.first:
            words += f"Add {in_acks(winner.before)} from the table at step {self.steps[winner.first - 1]:,}. "
        return f"{words}Write down **{in_acks(winner.total)}**, and where the interval begins."

    def filling(self, last: int) -> Frame:
        column = self.columns[last]
        winner, shown = column.winner, frames.around(column.candidates, column.winner.first, MOST_CANDIDATES)
        title = "The last interval could be"
        if len(shown) < len(column.candidates):
            title += f" (leaving out {len(column.candidates) - len(shown)} that give no more)"
        left = [
            *self.lanes("The best cuts so far", way_back(self.columns, last), last),
            self.cells(last + 1, last, [winner.first - 1]),
        ]
        rows = [self.bar(candidate, last, candidate == winner and winner.is_legal) for candidate in shown]
        return Frame(self.filling_words(last), left, [frames.bars(rows, title=title)])

    def going_back(self, ends: list[int]) -> Frame:
        """`ends` are the last columns of the intervals found so far, from the end."""
        now, end = ends[-1], len(self.columns) - 1
        first, total = self.columns[now].winner.first, self.columns[end].winner.total
        opening = f"The last entry, {in_acks(total)}, is η. " if now == end else ""
        words = (
            f"**The way back.** {opening}The column of step {self.steps[now]:,} says that its interval begins at step "
            f"{self.steps[first]:,}"
        )
        if first:
            words += f". So cut before that step, and go to the column before it: step {self.steps[first - 1]:,}."
        else:
            words += f", the first. That is all: {counted(len(ends), 'interval')}, for **η = {in_acks(total)}**."
        winners = {index: self.columns[index].winner for index in ends[-MOST_CANDIDATES:]}
        rows = [
            Bar(self.interval_words(winner.first, index), [Part("τ", winner.tau, style.ERROR)], index == now)
            for index, winner in winners.items()
        ]
        left = [*self.lanes("η's intervals, from the end", ends, now), self.cells(end + 1, now, ends)]
        return Frame(words, left, [frames.bars(rows, title="η's intervals, from the end")])


def of_scenario(scenario: Scenario, best: Partition, near: int = 0) -> Diagram:
    """`best` is η's partition, which must be defined. Of a long input it takes a part, from the interval at `near`."""
    start, stop = excerpt(scenario.arrivals, scenario.prediction, best, near)
    part = scenario.changed(arrivals=scenario.arrivals[start:stop], prediction=scenario.prediction[start:stop])
    table = _EtaTable(part, start)
    story = [table.filling(last) for last in range(len(table.columns))]
    if table.columns[-1].winner.is_legal:
        ends = way_back(table.columns, len(table.columns) - 1)
        story += [table.going_back(ends[: found + 1]) for found in range(len(ends))]
    if (start, stop) != (0, scenario.steps):
        taken = f"This input is long, so the table takes {span(start, stop)} as an input of their own. "
        story[0] = story[0]._replace(words=taken + story[0].words)
    return Diagram("η's table, with the candidates for the last interval", story)
