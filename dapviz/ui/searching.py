"""The logic of the Search page: remembering the user's request, answering it, and reporting the result."""

from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from dapviz.charts import timeline
from dapviz.content.changes import change_settings
from dapviz.content.host import require
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import SERIES, Parameters, Scenario
from dapviz.engine import scores
from dapviz.lab import effort
from dapviz.lab.failures import annealing, findings
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.findings import Finding, FirstLook, Recall, Request, Shrink, headline
from dapviz.refusal import Refusal
from dapviz.sharing.settings import SEARCH_KEEP, SEARCH_SERIES
from dapviz.ui import components, controls, found_case, jobs, text
from dapviz.ui.session import state, tab

SEARCH_JOB = "search"
REQUEST_KEY, WORST_SEEN_KEY = "search-request", "search-worst"  # in the tab's scratch state
MAX_STORED_STEPS = 200  # a longer case is neither stored in the link nor previewed during a search
NO_LIMIT = "This has no limit: make the counts larger, and it grows with them."


@dataclass(frozen=True)
class SearchSettings:
    """The settings that a request is made under. The request is dropped as soon as any of them changes."""

    aim: Aim
    parameters: Parameters
    method_options: object  # the number of evaluations, or the cases to try exhaustively

    def submit(self, request: Request) -> None:
        """Replace the current request, and cancel the job that was answering it."""
        jobs.forget(SEARCH_JOB)
        state.notes()[REQUEST_KEY] = self, request

    def _current_request(self) -> Request | None:
        """Return the user's last request, or None if there is none or it was made under other settings."""
        request_settings, request = state.notes().get(REQUEST_KEY, (None, None))
        if request_settings != self:
            return None
        if isinstance(request, Shrink):  # a shrunk case follows the menu that says how much of the effect to keep
            return replace(request, keep=state.read(SEARCH_KEEP))
        return request

    def finding(self) -> Finding:
        """Return the answer to the current request. Without a request, use the last case or run a brief search."""
        if request := self._current_request():
            finding = self._run_request(request)
            _store_case(finding.case)
            return finding
        if last_case := self._stored_case():
            return Finding(last_case, "The last case, with these settings")
        work = annealing.estimate_work(self.aim, self.parameters, findings.FIRST_LOOK_EVALUATIONS)
        return self._run_request(FirstLook(), effort.warning("A first look", work))

    def _run_request(self, request: Request, warning: str = "") -> Finding:
        """Run the requested search as a job, and return its case. If the user stops it, return its best case so far.

        If there is a `warning` about the size of the work, the search starts only after the user confirms.
        """
        show_partial = None if isinstance(request, FirstLook) else self._show_best_so_far
        finding = jobs.result(
            SEARCH_JOB,
            (self, request),
            lambda: request.answer(self.aim, self.parameters),
            request.progress_label,
            show_partial,
            ask=warning,
        )
        if finding is None and (best_so_far := jobs.partial_result(SEARCH_JOB)):
            return Finding(best_so_far.scenario, "The best before it stopped")
        return require(finding)

    def _show_best_so_far(self, best: Candidate) -> None:
        """Show the worst input that a running search has found so far, with its timeline if the input is short."""
        text.notice("info", headline("So far", self.aim, best))
        if best.scenario.steps <= MAX_STORED_STEPS:  # these runs are outside any job, so they cannot be stopped
            rows = found_case.timeline_rows(self.aim, scores.race(best.scenario, self.aim.algorithms))
            picture = timeline.Timeline(best.scenario, rows, "The worst so far", min_length=1)
            components.timeline(picture, f"so-far-{hash(best)}", still=True)

    def _stored_case(self) -> Scenario | None:
        """Return the last found case, which the page's settings store, at the current parameters.

        Return None if no valid case is stored. A search for a perfect prediction uses the arrivals as the prediction.
        """
        arrivals, prediction = (state.read(SEARCH_SERIES.of(name))[:MAX_STORED_STEPS] for name in SERIES)
        try:
            case = Scenario.of(arrivals, arrivals if self.aim.perfect else prediction, **vars(self.parameters))
        except Refusal:
            return None
        return case if len(case.arrivals) else None

    def _evaluate(self, case: Scenario, job_name: str) -> Candidate | None:
        """Compute, in a job, the quantity that the search maximises (the aim) on one case. Return None if that fails.

        A case that the user did not request may come from a link, so a slow evaluation needs the user's agreement.
        """
        is_requested = self._current_request() is not None
        work = self.aim.estimate_work(case.steps, self.parameters)
        return jobs.result(
            job_name,
            (self.aim, case),
            lambda: Candidate(case, self.aim.value_function(self.parameters)(case.arrivals, case.prediction)),
            "Measuring the case",
            ask="" if is_requested else effort.warning("Measuring this case", work),
        )

    def report(self, finding: Finding) -> Candidate:
        """Show a notice that says how bad the found case is, and return the case with its measured value.

        The notice also says if larger counts or longer cases would be worse, what an exhaustive search has made
        certain, and how bad the starting case was. If an earlier case beats an exhaustive search, a button leads back
        to it.
        """
        aim, case, request = self.aim, finding.case, self._current_request()
        candidate = require(self._evaluate(case, "measure"))
        lines = [headline(finding.origin, aim, candidate)]
        if jobs.result("limit", (aim, case), lambda: aim.grows_without_limit(case), "Trying larger counts"):
            lines[0] += f" {NO_LIMIT}"
        if finding.held_back:  # a sentence, if the limit on length kept the search from a worse case
            lines.append(f"{finding.held_back} “See how it grows” searches longer cases.")
        worst_seen = self._update_worst_seen(candidate)
        was_exhaustive = bool(finding.certainty)  # `certainty` is a sentence if an exhaustive search ran to its end
        if finding.certainty:
            lines += [finding.certainty, findings.caveat(aim, candidate, worst_seen)]
        starting_case = request.start if request else None  # the case that the search began from, if there was one
        if starting_case and (before := self._evaluate(starting_case, "measure-before")):
            lines.append(headline("Before", aim, before))
        was_earlier_case_worse = worst_seen is not candidate
        with st.container(horizontal=True, vertical_alignment="center"):
            text.notice("good" if was_exhaustive and not was_earlier_case_worse else "info", "\n".join(lines))
            if was_exhaustive and was_earlier_case_worse:
                recall = Recall(worst_seen.scenario)
                controls.button("Back to the worse case", self.submit, recall, icon=":material/undo:")
        return candidate

    def _update_worst_seen(self, candidate: Candidate) -> Candidate:
        """Record `candidate`, and return the worst case that any search has shown for this objective and parameters."""
        key = self.aim, self.parameters
        previous_key, previous_worst = state.notes().get(WORST_SEEN_KEY, (None, None))
        worst = findings.worse_of(previous_worst if previous_key == key else None, candidate)
        state.notes()[WORST_SEEN_KEY] = key, worst
        return worst


def _store_case(case: Scenario) -> None:
    """Store a short found case in the page's settings, so that it survives a reload and a change of parameters."""
    if case.steps > MAX_STORED_STEPS:
        return
    series = {SEARCH_SERIES.of(name).name: plain_numbers(getattr(case, name)) for name in SERIES}
    view = state.document().view
    if any(view.get(name, []) != counts for name, counts in series.items()):
        with tab.changing():
            state.act(partial(change_settings, new=series))
        st.rerun()  # the address bar is written before the page is drawn, so it needs another run
