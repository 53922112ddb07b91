"""A slide is one scenario of an export. This module chooses its views, its title and its link to the app."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dapviz import limits
from dapviz.content import explore, prediction_error, proofs, stability, step_through
from dapviz.content.parts import Heading
from dapviz.content.practice_pictures import worked_diagram
from dapviz.core import error
from dapviz.engine import scores
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins.errors import Failure
from dapviz.export.views import (
    MAX_DIAL_STEPS,
    MAX_WHAT_IF_STEPS,
    ExerciseView,
    ExploreView,
    PlayerView,
    SlideView,
    StillView,
)
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings, urls
from dapviz.sharing.lanes import fixed_lanes
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.titles import title_and_note_texts
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching import practice
from dapviz.teaching.practice.base import PAGE as PRACTICE
from dapviz.teaching.practice.base import Exercise

EXPLORE, PLAYER = "explore", "step_through"
# The pages that can be exported. A link to any other page is exported as Explore.
PAGES = ("", EXPLORE, PLAYER, "prediction_error", "stability", "proofs", PRACTICE)


@dataclass(frozen=True, eq=False)
class Slide:
    """One scenario of an export, with the page that it was shared from.

    `algorithms` replaces the algorithms in the scenario's settings, which cannot name a notebook's classes.
    `app` is the address that "Open in the app" leads to, instead of the app that the scenario came from.
    """

    shared: LinkTarget
    algorithms: Sequence[Algorithm] | None = None
    app: str | None = None

    def __post_init__(self) -> None:
        steps = len(self.shared.saved.scenario.arrivals)
        if self.shared.page != PRACTICE and not 0 < steps <= limits.APP_STEPS:
            raise Refusal(f"an export takes 1 to {limits.APP_STEPS:,} steps, not {steps:,}")

    @cached_property
    def exercise(self) -> Exercise | None:
        return practice.exercise_in_view(self.shared.saved.view) if self.shared.page == PRACTICE else None

    @cached_property
    def views(self) -> list[SlideView]:
        """The views (tabs) that a reader can switch between. The first shows the page that the slide came from."""
        saved, page = self.shared.saved, self.shared.page
        scenario = saved.scenario
        if self.exercise:
            answer = practice.answer_in(saved.view, self.exercise)
            return [ExerciseView(self.exercise, answer), _worked_solution(self.exercise)]
        if page == "prediction_error":
            partition = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
            picture = prediction_error.picture(saved, partition, editable=False)
            return [StillView(picture, prediction_error.explanation(saved, partition))]
        if page == "stability":
            picture = stability.picture(saved, editable=False)
            return [StillView(picture, [stability.HEADING, *stability.explanation(saved)])]
        if page == "proofs" and scenario.arrivals.any():
            argument = proofs.select_proof(saved)
            return [StillView(proofs.picture(argument, saved.view, editable=False), proofs.explanation(argument))]
        overview = ExploreView(saved, self._choose_lanes(explore.lanes))
        player = PlayerView(saved, self._choose_lanes(step_through.lanes))
        return [player, overview] if page == PLAYER else [overview, player]

    def _choose_lanes(self, page_lanes: Callable[[Saved], Sequence[Algorithm]]) -> tuple[Algorithm, ...]:
        """Return the algorithms to draw, one to a lane, followed by any stored acks such as the user's own.

        The slide's own `algorithms` take priority. Otherwise `page_lanes` chooses from the saved settings, and the
        plug-ins that fail on this scenario are left out.
        """
        saved = self.shared.saved
        if self.algorithms is not None:
            own_lanes = (*self.algorithms, *fixed_lanes(saved))
            if own_lanes:
                return own_lanes
        failed = {failure.algorithm for failure in self._plugin_failures}
        return tuple(lane for lane in page_lanes(saved) if lane not in failed)

    @cached_property
    def _plugin_failures(self) -> list[Failure]:
        """The failures, on this scenario, of the plug-ins that its settings select."""
        saved = self.shared.saved
        failures: list[Failure] = []
        if self.algorithms is None:
            plugins = [algorithm for algorithm in lineup.algorithms(saved.view) if algorithm.is_plugin]
            if plugins:
                scores.race(saved.scenario, plugins, failures.append)  # Run them only to collect their failures.
        return failures

    def title_and_note(self) -> dict[str, Any]:
        """Return the slide's "title" and "note"."""
        if self.exercise:  # A title in an exercise's link belongs to whichever scenario was open in the app.
            return {"title": f"Exercise: {self.exercise.title}", "note": ""}
        return title_and_note_texts(self.shared.saved.view)

    @property
    def base(self) -> str | None:
        """The address of an app or site that readers can open, or None. A local address counts only as `app`."""
        if self.app:
            return self.app
        return None if urls.is_local(self.shared.base) else self.shared.base

    def link(self) -> str | None:
        """Return the link that opens this slide in the app, or None if there is no app or the scenario is too large."""
        if not self.base:
            return None
        saved = self.shared.saved
        if self.exercise:
            saved = self.exercise.shared(practice.answer_in(saved.view, self.exercise)).saved
        try:
            return urls.address(self.base, self.shared.page, saved, trailing_slash=True)
        except Refusal:
            return None

    def limitations(self, is_interactive: bool) -> Iterator[str]:
        """Yield a sentence for each thing that the app would show or do for this slide, but the export does not.

        `is_interactive` is true for an HTML export, and false for a figure.
        """
        saved, page = self.shared.saved, self.shared.page
        if page not in PAGES:
            yield f"the page {page} cannot be exported, so the link's scenario is shown as on Explore."
        if self.exercise:
            if is_interactive and self.exercise.choices is None:
                yield "this exercise is answered by drawing, which needs the app. The file only shows it."
            return
        if missing := lineup.missing_algorithms(saved.view):
            yield f"there is no algorithm called {', '.join(missing[:5])}. Add its file with --plugin."
        if page in ("", EXPLORE) and "weak" in settings.TOOLS.read(saved.view):
            yield "the map of weak spots needs the app, and is left out. There, the View menu saves it as SVG."
        if isinstance(self.views[0], StillView):  # A fixed picture has no plug-ins, noise dial or what-ifs.
            return
        yield from (failure.message() for failure in self._plugin_failures)
        if is_interactive and saved.scenario.steps > MAX_DIAL_STEPS:
            yield f"with over {MAX_DIAL_STEPS:,} steps, it gets no noise dial and no what-ifs."
        elif is_interactive and len(saved.scenario.arrivals) > MAX_WHAT_IF_STEPS:
            yield f"with over {MAX_WHAT_IF_STEPS:,} steps, it gets no what-ifs."


def _worked_solution(exercise: Exercise) -> SlideView:
    """Return the view that shows the exercise's solution, with the steps of the working if the exercise has any."""
    view = Slide(exercise.worked(answer=[])).views[0]
    view.name = "Worked solution"
    if isinstance(view, StillView) and (diagram := worked_diagram(exercise)):
        view.text = [Heading("The working"), *(frame.words for frame in diagram.frames)]
    return view
