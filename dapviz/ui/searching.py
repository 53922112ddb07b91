"""The Search page's workings: the request that stands, the case that it leads to, and the pictures of a case."""

import contextlib
from dataclasses import dataclass
from functools import partial

import streamlit as st

from dapviz.charts import timeline, why
from dapviz.content.changes import Change, opening
from dapviz.content.host import needed
from dapviz.content.pictures import LANES_HINT, Drawing
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Parameters, Scenario
from dapviz.engine import scores
from dapviz.lab import effort
from dapviz.lab.failures import findings, search
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.findings import Finding, Look, Recall, Request, headline
from dapviz.refusal import Refusal
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.settings import SEARCH_SERIES, STEP
from dapviz.ui import components, controls, jobs, text
from dapviz.ui.session import state

LONGEST_KEPT = 200


@dataclass(frozen=True)
class Searching:
    """A request stands for as long as all of these stay as they were."""

    aim: Aim
    parameters: Parameters
    method: object

    def ask(self, request: Request) -> None:
        jobs.forget("search")
        state.scratch()["search-request"] = self, request

    def _request(self) -> Request | None:
        asker, request = state.scratch().get("search-request", (None, None))
        return request if asker == self else None

    def finding(self) -> Finding:
        """The answer to the request; without one the last case, or else a first look."""
        if request := self._request():
            found = self._answer(request)
            self._keep(found.case)
            return found
        if last := self._last_case():
            return Finding(last, "The last case, with these settings")
        work = search.work_of(self.aim, self.parameters, findings.FIRST_LOOK)
        return self._answer(Look(), effort.warning("A first look", work))

    def _answer(self, request: Request, warning: str = "") -> Finding:
        watcher = None if isinstance(request, Look) else self._show_so_far
        found = jobs.result(
            "search",
            (self, request),
            lambda: request.answer(self.aim, self.parameters),
            request.doing,
            watcher,
            ask=warning,
        )
        if found is None and (so_far := jobs.partial("search")):
            return Finding(so_far.scenario, "The best before it stopped")
        return needed(found)

    def _keep(self, case: Scenario) -> None:
        """In the view, so that it outlasts a reload and can be tried on other settings."""
        kept = {SEARCH_SERIES.of(name).name: plain_numbers(getattr(case, name)) for name in SERIES}
        view = state.document().view
        if case.steps <= LONGEST_KEPT and any(view.get(name, []) != counts for name, counts in kept.items()):
            view.update(kept)
            st.rerun()  # the address bar was written before the page

    def _last_case(self) -> Scenario | None:
        with contextlib.suppress(Refusal):
            arrivals, prediction = (state.read(SEARCH_SERIES.of(name))[:LONGEST_KEPT] for name in SERIES)
            case = Scenario.of(arrivals, arrivals if self.aim.perfect else prediction, **vars(self.parameters))
            return case if len(case.arrivals) else None
        return None

    def _measured(self, case: Scenario, job: str) -> Candidate | None:
        aim = self.aim
        warning = (
            "" if self._request() else effort.warning("Measuring this case", aim.work(case.steps, self.parameters))
        )
        return jobs.result(
            job,
            (aim, case),
            lambda: Candidate(case, aim.measure(self.parameters)(case.arrivals, case.prediction)),
            "Measuring the case",
            ask=warning,
        )

    def tell(self, found: Finding) -> Candidate:
        aim, case, request = self.aim, found.case, self._request()
        measured = needed(self._measured(case, "measure"))
        lines = [headline(found.lead, aim, measured)]
        if jobs.result("limit", (aim, case), lambda: aim.grows_without_limit(case), "Trying larger counts"):
            lines[0] += " This has no limit: make the counts larger, and it grows with them."
        if found.held_back:
            lines.append(f"{found.held_back} “See how it grows” searches longer cases.")
        worst = self._worst_seen(measured)
        if found.certainty:
            lines += [found.certainty, findings.caveat(aim, measured, worst)]
        if request and request.start and (before := self._measured(request.start, "measure-before")):
            lines.append(headline("Before", aim, before))
        with st.container(horizontal=True, vertical_alignment="center"):
            text.notice("good" if found.certainty and worst is measured else "info", "\n".join(lines))
            if found.certainty and worst is not measured:
                controls.button("Back to the worse case", self.ask, Recall(worst.scenario), icon=":material/undo:")
        return measured

    def _worst_seen(self, shown: Candidate) -> Candidate:
        """Of the cases that the page has shown for this aim and these parameters, by any method."""
        settings, seen = state.scratch().get("search-worst", (None, None))
        worst = findings.worse_of(seen if settings == (self.aim, self.parameters) else None, shown)
        state.scratch()["search-worst"] = (self.aim, self.parameters), worst
        return worst

    def open_in_player(self, found: Candidate, saved: Saved, step: int = 0) -> Change:
        story = text.as_markdown(headline("From the search", self.aim, found))
        view = lineup.showing([algorithm.name for algorithm in self.aim.algorithms]) | STEP.to(step)
        return opening(saved, found.scenario, story, view, page="step_through")

    def _rows(self, race: scores.Race) -> list[timeline.Row]:
        series = [timeline.arrivals_row(48, editable=False)]
        if self.aim.needs_prediction or race.scenario.prediction.any():
            series.append(timeline.prediction_row(48, editable=False))
        return series + timeline.race_rows(race)

    def _show_so_far(self, found: Candidate) -> None:
        text.notice("info", headline("So far", self.aim, found))
        if found.scenario.steps <= LONGEST_KEPT:  # this runs where it cannot be stopped
            rows = self._rows(scores.race(found.scenario, self.aim.algorithms))
            picture = timeline.Timeline(found.scenario, rows, "The worst so far", least_length=1)
            components.timeline(picture, f"so-far-{hash(found)}", still=True)

    def draw(self, found: Candidate) -> scores.Race:
        algorithm, race = self.aim.algorithm, needed(jobs.host().race(found.scenario, self.aim.algorithms))
        blames = jobs.host().blames(race.runs[:1])
        rows = why.with_strips(self._rows(race), blames, algorithm.name)
        picture = timeline.Timeline(found.scenario, rows, "The worst case found", least_length=1)
        caption = why.caption(algorithm.label, algorithm.colour, blames[algorithm.name]) if blames else None
        options = {"hint": LANES_HINT, "caption": caption}
        components.show(Drawing("found", picture, options, on_costliest=partial(self.open_in_player, found)))
        return race
