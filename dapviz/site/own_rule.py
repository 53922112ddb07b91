"""The rule in the visitor's editor, as a plug-in. Its code comes from that editor alone, and goes into no link."""

import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from dapviz.algorithms import registry
from dapviz.content.changes import Change, setting
from dapviz.engine.plugins import loading
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.site.work import Halted

FILE = "my_rule.py"
HELD = "Python had to be started again, so your rule is not running. Change it, or press Run."


class Draft(NamedTuple):
    """What the editor holds."""

    source: str
    run: int  # rises when the same text is to be tried again
    is_held: bool  # it may be what made the last worker hang


class Problem(NamedTuple):
    words: str
    line: int | None = None


def line_in_rule(error: BaseException) -> int | None:
    """The last line of the rule that was running, or that could not be compiled."""
    cause = error.__cause__ or error
    if isinstance(cause, SyntaxError) and cause.filename == FILE:
        return cause.lineno
    lines = [line for frame, line in traceback.walk_tb(cause.__traceback__) if frame.f_code.co_filename == FILE]
    return lines[-1] if lines else None


class OwnRule:
    def __init__(self) -> None:
        self.draft: Draft | None = None
        self.problem: Problem | None = None
        self.names: list[str] = []
        self._listed: list[type] = []
        self._worked: list[type] = []  # the last classes with which a whole page was drawn
        self._every_name: set[str] = set()  # an undo may bring an old one back into the view

    def follow(self, draft: Draft | None, interruptibly: Callable[[Callable[[], Any]], Any]) -> None:
        """List the classes of the `draft`, or none if the editor is closed. If this gives way, nothing has changed."""
        if draft == self.draft:
            return
        if draft is None or draft.is_held:
            self._worked, self.problem = [], Problem(HELD) if draft else None
            self._list([])
        else:
            try:
                self._list(interruptibly(partial(loading.classes_in, draft.source, FILE)))
                self.problem = None
            except (Refusal, Halted) as error:
                self._fall_back(error)
        self.draft = draft

    def _list(self, classes: list[type]) -> None:
        self.names, self._listed = registry.replace_plugins(self.names, classes), classes
        self._every_name |= set(self.names) - registry.BUILT_IN.keys()

    def _fall_back(self, error: BaseException) -> None:
        line = line_in_rule(error)
        words = f"Stopped at line {line}. Does a loop there never end?" if line else "Stopped."
        self.problem = Problem(words if isinstance(error, Halted) else str(error), line)
        self._list(self._worked)
        registry.mark_outdated(self.names)

    def has_worked(self) -> None:
        self._worked = self._listed

    def has_failed(self, error: BaseException) -> None:
        """In a run. The version that worked may fail too, on another input, and then no lane is left."""
        if self._listed is self._worked:
            self._worked = []
        first = self.problem
        self._fall_back(error)
        self.problem = first or self.problem  # which is about the text that the editor shows

    def report(self) -> Problem | None:
        if self.problem and self.names:
            return self.problem._replace(words=f"{self.problem.words}\n{registry.ABOUT_OUTDATED}")
        return self.problem

    def shown(self, saved: Saved, new_names: list[str]) -> Change:
        """With a lane for each class. A new one takes the focus, so that the losses and the weak spots are its own."""
        chosen = settings.ALGORITHMS.to(list(dict.fromkeys([*lineup.algorithm_names(saved.view), *self.names])))
        return setting(saved, chosen | (settings.FOCUS.to(new_names[0]) if new_names else {}))

    def left_out_of(self, saved: Saved) -> Saved:
        """For others, who do not have the rule: without the settings that name it."""
        names = self._every_name
        if not names:
            return saved

        def is_about_it(key: str, value: Any) -> bool:
            if key in (settings.FOCUS.name, settings.PLAYER.name):
                return str(value).removesuffix(lineup.FORKED) in names
            owners = settings.PLUGIN_PARAMETER.owners_in(key) or settings.FORK.owners_in(key)
            return bool(owners) and owners[0] in names

        view = {key: value for key, value in saved.view.items() if not is_about_it(key, value)}
        if settings.ALGORITHMS.is_in(view):
            view |= settings.ALGORITHMS.to([name for name in settings.ALGORITHMS.read(view) if name not in names])
        return Saved(saved.scenario, view)
