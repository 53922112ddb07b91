"""The rule in the site's editor, loaded as a plug-in. Its code comes only from the editor, and is never in a link."""

import traceback
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, NamedTuple

from dapviz.algorithms import registry
from dapviz.content.changes import Change, change_settings
from dapviz.engine.plugins import loading
from dapviz.engine.plugins.errors import Failure, FailureHandler, PluginError
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.site.work import Halted

FILE_NAME = "my_rule.py"
HELD_MESSAGE = "Python had to be started again, so your rule is not running. Change it, or press Run."


class Draft(NamedTuple):
    """The editor's content, as editor.js sends it."""

    source: str
    run: int  # increases when the user asks to run the same text again
    is_held: bool  # True if the text must not run, because it may have made the previous worker hang


class Problem(NamedTuple):
    """A message for the editor, and the line of the rule to highlight."""

    words: str
    line: int | None = None


def line_in_rule(error: BaseException) -> int | None:
    """Return the line of the visitor's own code that caused the error, or None if that code did not cause it.

    `Halted` means that the user pressed Stop. Its `stuck_calls` are the calls that had been running for a while, so
    the result is a line of the endless loop, and not of a quick helper function that the loop happened to be calling.
    """
    cause = error.__cause__ or error
    if isinstance(cause, SyntaxError) and cause.filename == FILE_NAME:
        return cause.lineno
    calls = error.stuck_calls if isinstance(error, Halted) else traceback.walk_tb(cause.__traceback__)
    lines = [line for frame, line in calls if frame.f_code.co_filename == FILE_NAME]
    return lines[-1] if lines else None


def _problem_from(error: BaseException) -> Problem:
    """Turn an error in the visitor's code, or a press of Stop (`Halted`), into a message and a line for the editor."""
    line = line_in_rule(error)
    if isinstance(error, Halted):
        return Problem(f"Stopped at line {line}. Does a loop there never end?" if line else "Stopped.", line)
    return Problem(str(error), line)


class OwnRule:
    """Keeps the registry's plug-ins in step with the editor.

    When an edit breaks a class, the last version of that class that worked takes its place. A class that fails with no
    such version stays registered: it has no lane on this scenario, and gets its lane back on a scenario where it works.
    """

    def __init__(self) -> None:
        self.draft: Draft | None = None
        self._classes: dict[str, type] = {}  # the registered classes, by algorithm name
        self._last_working: dict[str, type] = {}  # the classes that did not fail in the last complete drawing
        self._outdated_names: set[str] = set()  # the registered classes that come from an earlier text
        self._names_ever_used: set[str] = set()  # An undo can bring any of these back into the view.
        self._draft_problem: Problem | None = None  # why the editor's text is not in use, until the next edit
        self._failures: list[Failure] = []  # from the last complete drawing
        self._new_failures: list[Failure] = []  # from the drawing in progress

    @property
    def names(self) -> list[str]:
        return list(self._classes)

    def load(self, draft: Draft | None, interruptibly: Callable[[Callable[[], Any]], Any]) -> None:
        """Run the editor's code in `draft`, and register its classes as algorithms. None unregisters them all.

        A held draft, which may have hung an earlier worker, is not run. If the code fails, the last classes that worked
        are registered instead. `interruptibly` calls a function so that Stop or a newer request can interrupt it, and
        after a newer request this object stays unchanged.
        """
        if draft == self.draft:
            return
        if draft is None or draft.is_held:
            self._last_working = {}
            self._register([])
            self._draft_problem = Problem(HELD_MESSAGE) if draft else None
        else:
            try:
                self._register(interruptibly(partial(loading.classes_in, draft.source, FILE_NAME)))
                self._draft_problem = None
            except (Refusal, Halted) as error:
                self._register([], outdated=self._last_working)
                self._draft_problem = _problem_from(error)
        self.draft, self._failures = draft, []

    def _register(self, current: list[type], outdated: Mapping[str, type] = {}) -> None:
        """Replace the registered classes with `current` and `outdated`, and label the latter as old versions."""
        classes = [*current, *outdated.values()]
        self._classes = dict(zip(registry.replace_plugins(self.names, classes), classes, strict=True))
        self._outdated_names = set(outdated)
        registry.mark_outdated(outdated)
        self._names_ever_used |= self._classes.keys() - registry.BUILT_IN.keys()

    def begin_drawing(self) -> FailureHandler:
        """Return the `on_failure` handler for the host of a new drawing of the page."""
        self._new_failures = []
        return self._on_failure

    def _on_failure(self, failure: Failure) -> None:
        """Record a class's first failure in this drawing of the page, or abandon the drawing by raising the error.

        The error is raised if the class failed on the scenario on screen, and an older version can take its place.
        """
        name = failure.algorithm.name
        failed_on_screen = not failure.trial  # a trial is a run on some other input
        if failed_on_screen and self._older_versions({name}):
            raise failure.error
        if all(earlier.algorithm.name != name for earlier in self._new_failures):
            self._new_failures.append(failure)

    def finish_drawing(self) -> bool:
        """Record which of the visitor's classes worked while the page was drawn, and which failed.

        Return whether the error messages have changed, in which case the page must be drawn again to show them.
        """
        old_messages = [failure.message() for failure in self._failures]
        self._failures = self._new_failures
        failed_names = self._names_without_a_lane()
        self._last_working = {name: cls for name, cls in self._classes.items() if name not in failed_names}
        return old_messages != [failure.message() for failure in self._failures]

    def _names_without_a_lane(self) -> set[str]:
        return {failure.algorithm.name for failure in self._failures if not failure.trial}

    def _older_versions(self, failed_names: set[str]) -> dict[str, type]:
        """Return the last working version of each class that has failed since an edit, or that is no longer loaded.

        The second case covers an edit that renamed the class.
        """
        older_versions = {}
        for name, last_working in self._last_working.items():
            if name not in self._classes:
                older_versions[name] = last_working
            elif name in failed_names:
                was_edited = self._classes[name] is not last_working
                if was_edited:
                    older_versions[name] = last_working
        return older_versions

    def handle_failure(self, error: PluginError | Halted) -> None:
        """Unregister the visitor's class that raised or hung while the page was drawn, and restore its older version.

        The other classes stay registered, and the error becomes the editor's message unless it already has one.
        """
        failed_names = self._names_responsible_for(error)
        # Sort the classes to keep into those from the editor's current text, and those from an earlier text.
        current = []
        outdated = self._older_versions(failed_names)
        for name, cls in self._classes.items():
            if name in failed_names:
                continue
            if name in self._outdated_names:
                outdated[name] = cls
            else:
                current.append(cls)
        self._register(current, outdated)
        self._last_working = {name: cls for name, cls in self._last_working.items() if name in self._classes}
        # The first problem is kept, because it is about the text that the editor shows.
        self._draft_problem = self._draft_problem or _problem_from(error)

    def _names_responsible_for(self, error: PluginError | Halted) -> set[str]:
        """Return the name of the class that failed or hung, or all registered names if that class is unknown."""
        if isinstance(error, PluginError):
            names = {error.algorithm_name} & self._classes.keys()
        else:
            # The user pressed Stop, so look for the classes whose methods were on the stack and not returning.
            running_classes = [type(frame.f_locals.get("self")) for frame, _ in error.stuck_calls]
            names = {name for name, cls in self._classes.items() if cls in running_classes}
        return names or set(self._classes)

    def editor_message(self, view: View) -> Problem | None:
        """Return the error message for the code editor, or None if the visitor's code works.

        A problem with the editor's current text comes before failures in a run. If an older version of the code is
        drawn in its place, the message says so.
        """
        if self._draft_problem:
            names_with_a_lane = set(lineup.algorithm_names(view)) - self._names_without_a_lane()
            if self._outdated_names & names_with_a_lane:
                return self._draft_problem._replace(words=f"{self._draft_problem.words}\n{registry.ABOUT_OUTDATED}")
            return self._draft_problem
        if self._failures:
            words = "\n".join(failure.message() for failure in self._failures)
            return Problem(words, line_in_rule(self._failures[0].error))
        return None

    def add_lanes(self, saved: Saved, new_names: list[str]) -> Change:
        """Return a change that gives each class a lane, and focuses a new class so that its losses are explained."""
        # An older version keeps its place in the list, in case it must stand in for a class that was renamed.
        names = dict.fromkeys([*lineup.algorithm_names(saved.view), *self._classes, *self._last_working])
        focus = settings.FOCUS.to(new_names[0]) if new_names else {}
        return change_settings(saved, settings.ALGORITHMS.to(list(names)) | focus)

    def remove_from(self, saved: Saved) -> Saved:
        """Return `saved` without the settings that name the visitor's own algorithms, which other people lack."""
        names = self._names_ever_used
        if not names:
            return saved

        def names_the_rule(key: str, value: Any) -> bool:
            if key in (settings.FOCUS.name, settings.PLAYER.name):
                return str(value).removesuffix(lineup.WHAT_IF_SUFFIX) in names
            # The keys "plugin.NAME.PARAMETER" and "fork.NAME" contain an algorithm's name, which is `owners[0]`.
            owners = settings.PLUGIN_PARAMETER.owners_in(key) or settings.FORK.owners_in(key)
            return bool(owners) and owners[0] in names

        view = {key: value for key, value in saved.view.items() if not names_the_rule(key, value)}
        if settings.ALGORITHMS.is_in(view):
            view |= settings.ALGORITHMS.to([name for name in settings.ALGORITHMS.read(view) if name not in names])
        return Saved(saved.scenario, view)
