"""Random use of every control on the teaching pages, compared with a plain list of the earlier states.

The site's session draws the pages, because that finds each page's real controls without a browser.
"""

import pytest
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from dapviz.content.pages import PAGES
from dapviz.sharing.setting_types import Scope
from dapviz.sharing.settings import in_scope
from dapviz.site.drawing import LAYOUTS, PageDrawing
from dapviz.site.session import Session
from dapviz.site.work import Work
from tests.site.rendered import controls_in
from tests.site.tour import drawn

WORK = Work(lambda _: None)
STEPS = st.integers(0, 11)
UNDO, REDO, NEW_SAMPLE = "do-Undo", "do-Redo", "do-New-sample"
BACK_FROM_EXAMPLE, KEEP_EXAMPLE = "do-Back-to-my-scenario", "do-Edit-it-on-Explore"
BACK = "do-Back-to-the-last-scenario"
DOWNLOADS = ("do-Offline", "do-Scenario-file")
TYPED_VALUES = ["1", "3", "12", "0.5", "2 0 5 1", "words"]


def without_cursor(snapshot):
    return snapshot.scenario, in_scope(snapshot.settings, Scope.SCENARIO), snapshot.story, snapshot.is_example


class UndoMachine(RuleBasedStateMachine):
    """`past` and `future` are the model: the states that Undo and Redo must lead to, with the next one last."""

    @initialize(page=st.sampled_from(list(LAYOUTS)))
    def open_page(self, page):
        self.session = Session(WORK, page)
        self.session.load_tab()
        self.past, self.future, self.gesture = [], [], None

    @property
    def present(self):
        return self.session.document.history.present

    def post(self, name, /, **details):
        action = {"id": self.session.document.last_action_id + 1, "to": name, **details}
        self.session.apply_actions([action], PageDrawing(self.session, lambda _: None).send_blocks)

    def move_model(self, current, source, target):
        """Take one step through the model's history, and return the state that it leads to."""
        if not source:
            return current
        target.append(current)
        return source.pop()

    def navigate(self, name, /, **details):
        """Post an action that only moves through the history, and check the state that it reaches."""
        expected, preferences = self.present, self.session.document.preferences
        if name == UNDO:
            expected = self.move_model(expected, self.past, self.future)
        elif name == REDO:
            expected = self.move_model(expected, self.future, self.past)
        elif name == BACK:
            story = expected.story
            while self.past and expected.story == story:
                expected = self.move_model(expected, self.past, self.future)
        else:
            while expected.is_example:
                expected = self.move_model(expected, self.past, self.future)
        self.post(name, **details)
        self.gesture = None
        assert self.present == expected and self.session.document.preferences == preferences

    def perform(self, name, /, **details):
        """Post any action, and update the model by comparing the states before and after."""
        if name in (UNDO, REDO, BACK, BACK_FROM_EXAMPLE):
            return self.navigate(name)
        before, saved, page = self.present, self.session.document.saved(), self.session.page
        self.post(name, **details)
        has_changed_page = self.session.page != page
        if name == KEEP_EXAMPLE:
            assert self.session.document.saved() == saved and not self.present.is_example
            self.gesture = None
        elif before.is_example and has_changed_page and not self.session.page.shows_examples:
            while before.is_example:
                before = self.move_model(before, self.past, self.future)
            assert self.present == before
            self.gesture = None
        elif without_cursor(self.present) != without_cursor(before):
            gesture = name if name == NEW_SAMPLE else details.get("drag")
            if gesture is None or gesture != self.gesture:
                self.past.append(before)
            self.future, self.gesture = [], gesture
        elif self.session.document.saved() != saved:
            self.gesture = None

    @rule(page=st.sampled_from(list(LAYOUTS)))
    def go_to(self, page):
        self.perform("go-to", page=page)
        assert self.session.page == PAGES[page]

    @rule(data=st.data(), presses=st.integers(1, 3))
    def use_controls(self, data, presses):
        for _ in range(presses):
            controls = [each for each in controls_in(drawn(self.session)) if not each.name.startswith(DOWNLOADS)]
            control = data.draw(st.sampled_from(controls))
            if control.kind == "button":
                self.perform(control.name)
            elif control.options:
                self.perform(control.name, chosen=[data.draw(st.sampled_from(control.options))])
            elif control.kind == "slider":
                drag = self.session.document.last_action_id + 1
                for value in ("0.3", "0.45"):
                    self.perform(control.name, value=value, drag=drag)
            else:
                self.perform(control.name, value=data.draw(st.sampled_from(TYPED_VALUES)))

    @rule(data=st.data(), step=STEPS, count=st.integers(0, 5))
    def use_a_picture(self, data, step, count):
        pictures = [picture for block in drawn(self.session) for picture in block.get("pictures", {}).values()]
        for picture in pictures[:1]:
            kind, shown = picture["kind"], picture["data"]
            if kind == "timeline":
                row = data.draw(st.sampled_from([None, *(row.get("name", "") for row in shown["rows"])]))
                if row is None:
                    self.perform(shown["strokesTo"], name="arrivals", cells={str(step): count})
                else:
                    self.perform(shown["key"], time=step + 0.5, row=row)
            elif kind == "player" and count % 2:
                self.perform(shown["key"], fork=True, name="greedy", step=step, ack=count > 1, undo=count > 4)
            elif kind == "player":
                self.perform(shown["key"], step=step, focus="greedy", jumpCount=shown.get("jumpCount"))
                self.perform("hide-future", hideFuture=count > 0)
            elif kind == "diagram":
                self.perform(shown["key"], frame=count)

    @rule(rate=st.sampled_from([None, 0.0, 0.5]), noise=st.sampled_from(["paper", "jitter"]))
    def turn_the_dial(self, rate, noise):
        self.perform("stroke", rate=rate, noise=noise)

    @rule(presses=st.integers(1, 3))
    def sample(self, presses):
        self.perform("go-to", page="explore")
        for _ in range(presses):
            self.perform(NEW_SAMPLE)

    @rule(name=st.sampled_from([UNDO, REDO]), presses=st.integers(1, 3))
    def undo_or_redo(self, name, presses):
        for _ in range(presses):
            self.navigate(name)

    @rule()
    def reload(self):
        old, self.session = self.session, Session(WORK, self.session.page.name)
        self.session.load_tab(backup=old.write_backup(), is_new_link=False)
        assert self.session.document.history == old.document.history
        assert self.session.document.saved() == old.document.saved() and not self.session.notices

    @invariant()
    def the_history_is_the_models(self):
        history = self.session.document.history
        assert (list(history.past), list(history.future)) == (self.past, self.future[::-1])

    def teardown(self):
        """Undo visits every earlier state exactly, and Redo returns."""
        if not hasattr(self, "session"):
            return
        last, steps = self.session.document.saved(), len(self.past)
        for name in [UNDO] * steps + [REDO] * steps:
            self.navigate(name)
        assert self.session.document.saved() == last


UndoMachine.TestCase.settings = settings(
    max_examples=40, stateful_step_count=25, deadline=None, derandomize=True, suppress_health_check=list(HealthCheck)
)
TestUndoMachine = pytest.mark.heavy(UndoMachine.TestCase)
