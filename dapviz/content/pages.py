"""The pages, and what surrounds each of them."""

from collections.abc import Callable
from typing import NamedTuple

from dapviz.content import parameters
from dapviz.content.document import Document
from dapviz.content.parameters import ParameterControls
from dapviz.content.parts import Notice
from dapviz.sharing.scenario_file import Saved

HOME = "explore"
PAPER = "Online Dynamic Acknowledgement with Learned Predictions", "https://arxiv.org/abs/2305.18227"
ABOUT = (
    "A TCP receiver must choose between many acknowledgements and late ones. “The paper” is Im, Moseley, Xu and Zhang,"
)


class Page(NamedTuple):
    name: str  # of its file and in its URL, which must not change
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
        """An example stays for the pages that look into a scenario, and leaves where the user makes their own."""
        return (self.shows_scenario and self.name != HOME) or self.name == "lesson"


MAIN = [  # each has a link on every page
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


def arrive_at(page: Page, document: Document) -> Notice | None:
    """Put away an example that does not belong on this page, and say so where that would puzzle."""
    if not document.shows_example or page.shows_examples:
        return None
    document.put_example_away()
    return (
        Notice("info", "This is your own scenario again. Redo brings the example here.") if page.name == HOME else None
    )
