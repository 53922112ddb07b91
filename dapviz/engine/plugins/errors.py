"""The error that a plug-in causes, and how a page keeps that error from affecting the other algorithms."""

import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from dapviz.core.checks import Counts
from dapviz.engine.description import Algorithm
from dapviz.refusal import Refusal


class PluginError(Refusal):
    """A plug-in failed to load or to run. The plug-in's own exception, if there was one, is the `__cause__`.

    The message of a failed run names the step, the line and the input. The attributes are empty for a failed load.
    """

    algorithm_name = ""
    arrivals: Counts | None = None
    prediction: Counts | None = None


class Failure(NamedTuple):
    """A plug-in's error, together with what the page was computing when the error occurred.

    `trial` is empty if the plug-in failed on the scenario on screen. Otherwise `trial` names the other input in a
    phrase that can follow "failed in", such as "a hidden trial of the noise dial".
    """

    algorithm: Algorithm
    error: PluginError
    trial: str = ""

    def message(self) -> str:
        """Return text that says whether the plug-in keeps its lane (its row in the timeline), and then the error.

        `trial` names the other input on which the plug-in failed, and is empty if the scenario on screen failed.
        """
        label = self.algorithm.label
        if self.trial:
            return f"{label} works on this scenario and keeps its lane, but it failed in {self.trial}.\n{self.error}"
        return f"{label} is left out, because it failed on this scenario.\n{self.error}"


FailureHandler = Callable[[Failure], None]


def reraise(failure: Failure) -> None:
    """Raise the plug-in's error. This is the handler for callers that need a result for every algorithm."""
    raise failure.error


def ignore(failure: Failure) -> None:
    """Do nothing. This is the handler for callers whose failures are reported elsewhere."""


@contextmanager
def isolating(algorithm: Algorithm, on_failure: FailureHandler, trial: str = "") -> Iterator[None]:
    """Pass a `PluginError` from the block to `on_failure`, and continue after the block.

    `trial` names the other input that the block runs on, and is empty for the scenario on screen.
    """
    try:
        yield
    except PluginError as error:
        on_failure(Failure(algorithm, error, trial))


def describe_exception(error: BaseException) -> str:
    """Return the exception's type and message, followed by the last line that ran in the plug-in's file.

    The exception must have been caught by the function that called the plug-in, so that the second frame of the
    traceback is in the plug-in's file.
    """
    summary = f"{type(error).__name__}: {error}".removesuffix(": ")
    if isinstance(error, SystemExit):
        summary = f"a call of exit() raised {summary}"
    locations = [(frame.f_code.co_filename, line) for frame, line in traceback.walk_tb(error.__traceback__)]
    if isinstance(error, SyntaxError) or len(locations) < 2:
        return summary  # A SyntaxError names its own line. With only one frame, no line of the plug-in ran.
    plugin_file, _ = locations[1]
    last_line = [line for file, line in locations if file == plugin_file][-1]
    return f"{summary} ({Path(plugin_file).name}, line {last_line})"
