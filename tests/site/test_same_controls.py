"""The app and the site render the same controls, with the same options, on every page that both have."""

import pytest
from streamlit.testing.v1.element_tree import Widget

from dapviz.content import frame
from dapviz.content.parts import handler_name
from dapviz.core.scenario import Scenario
from dapviz.sharing import link, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.site.drawing import LAYOUTS
from dapviz.site.session import Session
from dapviz.site.work import Work
from dapviz.teaching.examples import OPENING
from tests.site import tour
from tests.site.rendered import controls_in
from tests.ui import apps
from tests.ui.conftest import no_search_for_packaged_components  # noqa: F401 (this fixture speeds up every AppTest)

pytestmark = pytest.mark.heavy

# The intended differences. The site opens its Share dialog in the browser, without an action.
SHARE = handler_name("do", frame.SHARE)
ONLY_IN_THE_APPS_DIALOG = {
    "do-write",  # opens the fields for the title and the note
    "field-link-presents",  # the site has this checkbox too, but handles it in the browser
    "do-Traces-CSV",
    "do-Scoreboard-CSV",
    "do-Python-snippet",
    "field-setting-picture_format",
}
ONLY_IN_THE_SITES_DIALOG = {"field-title", "field-note"}


class BothHosts:
    """The same page, opened with the same link in the app and on the site."""

    def __init__(self, page, view=None, scenario=OPENING.scenario):
        view = OPENING.view | (view or {})
        self.app = apps.opened(page, scenario, **view)
        self.site = Session(Work(lambda _: None), page)
        self.site.load_tab(link.encode(Saved(scenario, view)))

    def app_controls(self):
        """Return the labels of each control's options, by the control's name."""
        assert not self.app.exception
        widgets = [element for element in self.app if isinstance(element, Widget)]
        # A field's key is its name, followed by "--" and a version.
        return {
            (widget.key or widget.label).partition("--")[0]: set(getattr(widget, "options", ())) for widget in widgets
        }

    def site_controls(self, in_dialog=False):
        """Return the same as `app_controls`, for the page or for its Share dialog."""
        blocks = [block for block in tour.drawn(self.site) if (block.get("name") == "share") == in_dialog]
        return {control.name: set(control.option_labels) for control in controls_in(blocks)}

    def compare(self):
        """Check that both hosts show the same controls, and return those controls."""
        controls = self.site_controls()
        assert controls
        assert self.app_controls() == controls | {SHARE: set()}
        return controls

    def press(self, name):
        self.app.button(name).click().run()
        action = {"id": self.site.document.last_action_id + 1, "to": name}
        self.site.apply_actions([action], lambda: tour.drawn(self.site))


STATES = [
    *((page, view) for page, view in tour.stops() if page in LAYOUTS),
    ("explore", settings.TOOLS.to(list(settings.TOOLS.options))),
    ("explore", settings.OVERLAYS.to(list(settings.OVERLAYS.options))),
    ("step_through", settings.HIDE_FUTURE.to(True)),
    ("step_through", settings.DETAILS.to(["guarantees"])),
    *(("proofs", settings.PROOF_BOUND.to(bound)) for bound in settings.PROOF_BOUND.options),
    ("play", settings.OPPONENT.to("long") | settings.PLAYER.to("randomized")),
]


@pytest.mark.parametrize(("page", "view"), STATES, ids=str)
def test_a_page_has_the_same_controls_on_both_hosts(page, view):
    BothHosts(page, view).compare()


@pytest.mark.parametrize("page", LAYOUTS)
def test_an_empty_scenario_has_the_same_controls_on_both_hosts(page):
    BothHosts(page, scenario=Scenario.of([])).compare()


@pytest.mark.parametrize("page", LAYOUTS)
def test_each_button_leads_to_the_same_controls_on_both_hosts(page):
    """This reaches Undo, the story of an example, a checked exercise and a game in progress."""
    buttons = [name for name in BothHosts(page).compare() if name.startswith("do-")]
    for name in buttons:
        hosts = BothHosts(page)
        hosts.press(name)
        if hosts.site.page.name in LAYOUTS:
            hosts.compare()


def test_a_finished_game_has_the_same_controls_on_both_hosts():
    hosts = BothHosts("play", settings.OPPONENT.to("own"), Scenario.of([1, 1]))
    for _ in range(2):
        hosts.compare()
        hosts.press("do-ack")
    assert "field-setting-details" in hosts.compare()  # the scoreboard's menu


def test_the_share_dialogs_differ_only_as_intended():
    hosts = BothHosts("explore")
    on_the_page = set(hosts.app_controls())
    hosts.app.button(SHARE).click().run()
    in_app, on_site = set(hosts.app_controls()) - on_the_page, set(hosts.site_controls(in_dialog=True))
    assert in_app - on_site == ONLY_IN_THE_APPS_DIALOG
    assert on_site - in_app == ONLY_IN_THE_SITES_DIALOG
