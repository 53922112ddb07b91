"""One scenario of an export, and the views that it offers: its page's picture first."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dapviz import limits
from dapviz.content import explore, prediction_error, proofs, stability, step_through
from dapviz.content.parts import Heading
from dapviz.content.practice_pictures import worked_diagram
from dapviz.core import error
from dapviz.engine.description import Algorithm
from dapviz.export.views import DIAL_STEPS, WHAT_IF_STEPS, ExerciseView, ExploreView, PlayerView, SlideView, StillView
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings, urls
from dapviz.sharing.lanes import lanes_in
from dapviz.sharing.titles import titled
from dapviz.sharing.urls import Shared
from dapviz.teaching import practice
from dapviz.teaching.practice.base import PAGE as PRACTICE
from dapviz.teaching.practice.base import Exercise

EXPLORE, PLAYER = "explore", "step_through"
PAGES = ("", EXPLORE, PLAYER, "prediction_error", "stability", "proofs", PRACTICE)  # any other is shown as Explore


@dataclass(frozen=True, eq=False)
class Slide:
    shared: Shared
    algorithms: Sequence[Algorithm] | None = None  # in place of the view's, which cannot name a notebook's classes
    app: str | None = None  # where its link leads, in place of the app that it came from

    def __post_init__(self) -> None:
        steps = len(self.shared.saved.scenario.arrivals)
        if self.shared.page != PRACTICE and not 0 < steps <= limits.APP_STEPS:
            raise Refusal(f"an export takes 1 to {limits.APP_STEPS:,} steps, not {steps:,}")

    @cached_property
    def exercise(self) -> Exercise | None:
        return practice.in_view(self.shared.saved.view) if self.shared.page == PRACTICE else None

    @cached_property
    def views(self) -> list[SlideView]:
        saved, page = self.shared.saved, self.shared.page
        scenario = saved.scenario
        if self.exercise:
            worked = Slide(self.exercise.worked([])).views[0]
            worked.name = "Worked solution"
            if isinstance(worked, StillView) and (working := worked_diagram(self.exercise)):
                worked.page_words = [Heading("The working"), *(frame.words for frame in working.frames)]
            return [ExerciseView(self.exercise, practice.answer_in(saved.view, self.exercise)), worked]
        if page == "prediction_error":
            best = error.eta(scenario.arrivals, scenario.prediction, scenario.parameters.d)
            drawn = prediction_error.picture(saved, best, editable=False)
            return [StillView(drawn, prediction_error.explanation(saved, best))]
        if page == "stability":
            return [
                StillView(stability.picture(saved, editable=False), [stability.HEADING, *stability.explanation(saved)])
            ]
        if page == "proofs" and scenario.arrivals.any():
            argument = proofs.argument(saved)
            return [StillView(proofs.picture(argument, saved.view, editable=False), proofs.explanation(argument))]
        given = None if self.algorithms is None else (*self.algorithms, *lanes_in(saved))
        both = [
            ExploreView(saved, given or explore.lanes(saved)),
            PlayerView(saved, given or step_through.lanes(saved)),
        ]
        return both[::-1] if page == PLAYER else both

    def words(self) -> dict[str, Any]:
        if self.exercise:  # a title in its link is that of the scenario which the app had open
            return {"title": f"Exercise: {self.exercise.title}", "note": ""}
        return titled(self.shared.saved.view)

    @property
    def base(self) -> str | None:
        """The app that a reader can open. One on the author's own computer counts only if it was asked for."""
        return self.app or (None if urls.is_local(self.shared.base) else self.shared.base)

    def link(self) -> str | None:
        """Back to the app, where one can draw. None if there is no app, or the scenario is too large for a link."""
        saved, page, _ = self.shared
        if self.exercise:
            saved = self.exercise.shared(practice.answer_in(saved.view, self.exercise)).saved
        try:
            return urls.address(self.base, page, saved) if self.base else None
        except Refusal:
            return None

    def remarks(self, is_live: bool) -> Iterator[str]:
        """Where the export falls short of the app."""
        saved, page, _ = self.shared
        if page not in PAGES:
            yield f"the page {page} cannot be exported, so the link's scenario is shown as on Explore."
        if self.exercise:
            if is_live and self.exercise.choices is None:
                yield "this exercise is answered by drawing, which needs the app. The file only shows it."
            return
        if missing := lineup.missing_algorithms(saved.view):
            yield f"there is no algorithm called {', '.join(missing[:5])}. Add its file with --plugin."
        if page in ("", EXPLORE) and "weak" in settings.TOOLS.read(saved.view):
            yield "the map of weak spots needs the app, and is left out. There, the View menu saves it as SVG."
        if is_live and len(self.views) > 1 and saved.scenario.steps > DIAL_STEPS:
            yield f"with over {DIAL_STEPS:,} steps, it gets no noise dial and no what-ifs."
        elif is_live and len(self.views) > 1 and len(saved.scenario.arrivals) > WHAT_IF_STEPS:
            yield f"with over {WHAT_IF_STEPS:,} steps, it gets no what-ifs."
