"""The contents of a page's sidebar, which on Explore is the Settings panel. Each host only lays them out."""

from typing import NamedTuple

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content import markup, parameters
from dapviz.content.pages import Page
from dapviz.content.parameters import AlgorithmPicker, Control, ParameterControls
from dapviz.content.parts import Html
from dapviz.sharing.scenario_file import Saved

TITLE = "Settings"
SUMMARIES = "What they do"
# The panel's first line on Explore. settings_panel.js handles the click.
PANEL_TITLE = Html(
    f'<div class="dv-settings-title"><b>{TITLE}</b>'
    '<button type="button" data-closes-settings aria-label="Hide this panel">&times;</button></div>'
)


class Sidebar(NamedTuple):
    picker: AlgorithmPicker | None
    summaries: Html | None  # a sentence about each algorithm in the picker's second menu
    main: list[Control]
    randomness: list[Control]  # shown in a collapsed section


def contents(page: Page, saved: Saved) -> Sidebar:
    """Return the algorithm picker and the parameter controls that the page asks for."""
    picker = parameters.algorithm_picker(saved.view) if page.picks_algorithms else None
    summaries = markup.summaries(ALGORITHMS[name] for name in picker.others.options) if picker else None
    main, randomness = page.other_parameters(saved) if page.other_parameters else ParameterControls([], [])
    if page.has_d:
        main = [parameters.d_field(saved.scenario.parameters), *main]
    return Sidebar(picker, summaries, main, randomness)
