"""The list of pages, and which of the shared controls each page shows."""

from collections.abc import Callable
from typing import NamedTuple

from dapviz.content import parameters
from dapviz.content.parameters import ParameterControls
from dapviz.sharing.scenario_file import Saved

HOME = "explore"
PAPER = "Online Dynamic Acknowledgement with Learned Predictions", "https://arxiv.org/abs/2305.18227"
ABOUT = (
    "A TCP receiver must choose between many acknowledgements and late ones. “The paper” is Im, Moseley, Xu and Zhang,"
)


class Page(NamedTuple):
    """A page's entry in the navigation, and the controls in its sidebar."""

    name: str  # the name of the page's file and its URL, which must never change
    title: str
    icon: str
    shows_scenario: bool = False
    picks_algorithms: bool = False
    has_d: bool = False
    other_parameters: Callable[[Saved], ParameterControls] | None = None

    @property
    def has_sidebar(self) -> bool:
        return self.picks_algorithms or self.has_d or self.other_parameters is not None

    @property
    def shows_examples(self) -> bool:
        """Whether an opened example stays on this page. It stays on pages that inspect a scenario, but not Explore."""
        return (self.shows_scenario and self.name != HOME) or self.name == "lesson"


MAIN = [  # the pages in the navigation bar; the others are in its More menu
    Page(HOME, "Explore", "draw", True, picks_algorithms=True, has_d=True, other_parameters=parameters.for_lanes),
    Page("lesson", "Lesson", "school"),
    Page(
        "step_through",
        "Step through",
        "play_circle",
        True,
        picks_algorithms=True,
        has_d=True,
        other_parameters=parameters.for_lanes,
    ),
    Page("prediction_error", "Prediction error", "difference", True),
    Page("stability", "Stability", "balance", True),
    Page("failure_cases", "Failure cases", "report"),
    Page("practice", "Practice", "edit_note"),
]
MORE = [
    Page("proofs", "Proofs", "link", True, has_d=True, other_parameters=parameters.for_proofs),
    Page("play", "Play", "sports_esports", picks_algorithms=True, other_parameters=parameters.for_play),
    Page("experiments", "Experiments", "science"),
    Page("search", "Search", "troubleshoot", has_d=True, other_parameters=parameters.for_search),
    Page(
        "learn",
        "Learn a prediction",
        "model_training",
        picks_algorithms=True,
        has_d=True,
        other_parameters=parameters.for_lanes,
    ),
    Page("your_data", "Your data", "upload_file"),
]
PAGES = {page.name: page for page in (*MAIN, *MORE)}
