"""Drawing a case that a search has found, and opening the case on another page."""

from dataclasses import dataclass
from functools import partial

import streamlit as st

from dapviz.charts import timeline, why
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content.changes import Change, open_scenario
from dapviz.content.host import Unfinished, require
from dapviz.content.pages import HOME
from dapviz.content.pictures import LANES_HINT, Drawing
from dapviz.core.scenario import Scenario
from dapviz.engine.scores import Race
from dapviz.lab.failures import findings
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import components, controls, jobs, text
from dapviz.ui.session import state

SERIES_ROW_HEIGHT = 48  # pixels
PLAYER_PAGE = "step_through"


def run_on_case(aim: Aim, case: Scenario, job_name: str = "race") -> Race:
    """Run OPT and the search's algorithms on the case, in a job. Raise `Unfinished` if a plug-in fails."""
    race = require(jobs.host().race(case, aim.algorithms, job_name))
    if len(race.runs) < len(aim.algorithms):
        raise Unfinished
    return race


def timeline_rows(aim: Aim, race: Race) -> list[timeline.Row]:
    """Return the rows for the arrivals, for the prediction if it matters, and for OPT and each algorithm."""
    rows = [timeline.arrivals_row(SERIES_ROW_HEIGHT, editable=False)]
    if aim.needs_prediction or race.scenario.prediction.any():
        rows.append(timeline.prediction_row(SERIES_ROW_HEIGHT, editable=False))
    return rows + timeline.race_rows(race)


def open_case(saved: Saved, aim: Aim, race: Race, summary: str, page: str = HOME, step: int = 0) -> Change:
    """Return the change that opens a case found by a search on `page`, at `step`, with the search's algorithms.

    `race` holds the case and the runs on it. The banner above the page starts with the plain-text `summary` of what the
    search measured. The page shows a single run, so the banner also explains how that run differs from the summary.
    """
    story = f"{summary} {findings.describe_single_run(aim, race)}".strip()
    view = lineup.settings_to_show([algorithm.name for algorithm in aim.algorithms]) | settings.STEP.to(step)
    if aim.copies > 1:  # the search repeated the case, so open the section "Does it last when repeated?"
        view |= settings.DETAILS.to(["lasts"])
    return open_scenario(saved, race.scenario, text.escape_underscores(story), view, page=page)


@dataclass(frozen=True)
class FoundCase:
    """A case on the Search page, with the runs of the aim's algorithms on it."""

    aim: Aim
    candidate: Candidate
    race: Race

    @classmethod
    def run(cls, aim: Aim, candidate: Candidate) -> "FoundCase":
        return cls(aim, candidate, run_on_case(aim, candidate.scenario))

    def draw(self) -> None:
        """Draw the case's timeline, marking the decisions with which the examined algorithm lost against OPT."""
        if note := findings.describe_single_run(self.aim, self.race):
            st.caption(text.escape_underscores(note))
        algorithm = self.aim.algorithm
        blames = jobs.host().blames(self.race.runs[:1])  # the losses of the first run, since any second is a rival's
        rows = why.with_strips(timeline_rows(self.aim, self.race), blames, algorithm.name)
        picture = timeline.Timeline(self.race.scenario, rows, "The worst case found", min_length=1)
        caption = why.caption(algorithm.label, algorithm.colour, blames[algorithm.name]) if blames else None
        options: TimelineOptions = {"hint": LANES_HINT, "caption": caption}
        components.show(Drawing("found", picture, options, on_costliest=partial(self._open, page=PLAYER_PAGE)))

    def show_open_buttons(self) -> None:
        controls.button("Open in Explore", state.act, partial(self._open, page=HOME), icon=":material/draw:")
        open_in_player = partial(self._open, page=PLAYER_PAGE)
        controls.button("Open in the player", state.act, open_in_player, icon=":material/play_circle:")

    def _open(self, saved: Saved, step: int = 0, *, page: str) -> Change:
        summary = findings.headline("From the search", self.aim, self.candidate)
        return open_case(saved, self.aim, self.race, summary, page, step)
