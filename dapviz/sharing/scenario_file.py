"""The scenario file: a JSON document with the actual numbers. A link holds the same document, compressed.

Every version that was ever released must stay readable. To change the format, raise VERSION and make `loads` migrate
each older version. Version 1 lacks the timer's `count` and `timeout`, so their defaults apply. In versions 1 and 2, the
text in a view is always short and printable.
"""

import json
import math
import re
from dataclasses import asdict
from typing import Any, NamedTuple

from dapviz import io, limits
from dapviz.core.checks import plain_numbers
from dapviz.core.scenario import PARAMETER_NAMES, Scenario
from dapviz.refusal import Refusal
from dapviz.wording import format_count

FORMAT, VERSION = "dapviz-scenario", 3
MAX_SETTINGS = 200
LONGEST_TEXT = 2_000  # characters in a text setting
LONGEST_NAME = 200  # characters in a setting's name, or in a text item of a list
MAX_BRACKETS = 10_000  # generous, because a note may contain brackets too
# A view's lists hold steps, such as acks and cuts. The spare items are for the lesson, a game and the search.
ITEMS_PER_STEP, SPARE_ITEMS = 4, 10_000
BYTES_PER_ITEM = 64  # an upper estimate of the memory that one list item takes

View = dict[str, Any]  # the pages' settings by name; each is a plain value or a list of them


class Saved(NamedTuple):
    """A scenario with all the settings: the content of a scenario file or a link."""

    scenario: Scenario
    view: View


def dumps(saved: Saved) -> str:
    """Return the text of the scenario file, with one top-level key on each line."""
    scenario = saved.scenario
    document = {
        "format": FORMAT,
        "version": VERSION,
        "parameters": asdict(scenario.parameters),
        "view": saved.view,
        "arrivals": plain_numbers(scenario.arrivals),
        "prediction": plain_numbers(scenario.prediction),
    }
    lines = (f'"{key}":{json.dumps(value, separators=(",", ":"))}' for key, value in document.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def loads(data: bytes, max_steps: int = limits.LIBRARY_STEPS) -> Saved:
    """Parse and validate a scenario file. Raise `Refusal`, naming the cause, if it is damaged or too large."""
    if len(data) > limits.FILE_BYTES:
        raise Refusal(f"the scenario file is over the limit of {limits.FILE_BYTES // 10**6} MB")
    # Check the size before parsing, because parsed JSON takes many times as much memory as its text.
    max_commas = 3 * max_steps + 10_000  # for the two series and the lists in the settings, with a margin
    if data.count(b",") > max_commas or data.count(b"[") + data.count(b"{") > MAX_BRACKETS:
        raise Refusal(f"the scenario holds too much: the limit is {max_steps:,} steps")
    try:
        document = json.loads(data)
    except (ValueError, RecursionError) as error:
        raise Refusal(f"the scenario is damaged: it is not valid JSON ({error})") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise Refusal(f'this JSON is not a dapviz scenario: it lacks "format": "{FORMAT}"')
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise Refusal("the scenario is damaged: its format version is missing or not a whole number")
    if version > VERSION:
        raise Refusal(
            f"the scenario has format version {version}, but this dapviz reads up to {VERSION}: upgrade dapviz"
        )
    parameters = document.get("parameters", {})
    if not isinstance(parameters, dict) or not parameters.keys() <= set(PARAMETER_NAMES):
        raise Refusal(f"the scenario's parameters may only be {', '.join(PARAMETER_NAMES)}")
    arrivals = _validate_series(document.get("arrivals"), "arrivals", max_steps)
    prediction = _validate_series(document.get("prediction", []), "prediction", max_steps)
    view = document.get("view", {})
    _check_view_size(view, max(len(arrivals), len(prediction)))
    check_view_values(view)
    return Saved(Scenario.of(arrivals, prediction, **parameters), view)


def _validate_series(values: Any, name: str, max_steps: int) -> list[float]:
    """Return `values`, the series called `name`. Raise `Refusal` unless it is a short enough list of numbers."""
    if not isinstance(values, list) or not set(map(type, values)) <= {int, float}:
        raise Refusal(f"the scenario's {name} must be a list of numbers")
    if len(values) > max_steps:
        raise Refusal(f"the scenario has {len(values):,} steps; the limit is {max_steps:,}")
    return values


def _count_values(view: View) -> int:
    """Count the values in a view, counting each item of a list."""
    return sum(len(value) if isinstance(value, list) else 1 for value in view.values())


def bytes_of_view(view: View) -> int:
    """Return an upper estimate of the memory that a view takes."""
    text_lists = [value for value in view.values() if isinstance(value, list) and str in map(type, value)]
    characters = sum(len(str(item)) for items in text_lists for item in items)
    return BYTES_PER_ITEM * _count_values(view) + characters


def is_text(text: str) -> bool:
    """Return whether a setting can hold the text. A lone surrogate is excluded, because no browser could receive it."""
    return len(text) <= LONGEST_TEXT and not re.search("[\ud800-\udfff]", text)


def _check_view_size(view: Any, steps: int) -> None:
    """Raise `Refusal` unless `view`, a file's settings, is a dictionary small enough for a scenario of `steps`."""
    if not isinstance(view, dict) or len(view) > MAX_SETTINGS:
        raise Refusal("the scenario is damaged: its view is not a table of settings")
    max_values = SPARE_ITEMS + ITEMS_PER_STEP * steps
    if _count_values(view) > max_values:
        longest = max(view, key=lambda name: _count_values({name: view[name]}))
        raise Refusal(
            f"the scenario's settings list {_count_values(view):,} values, most of them under {longest!r:.40}; "
            f"the limit for {format_count(steps, 'step')} is {max_values:,}"
        )


def _is_plain(value: Any) -> bool:
    """Return whether a value is None, a finite number, or short printable text."""
    if isinstance(value, str):
        return len(value) <= LONGEST_NAME and value.isprintable()
    return value is None or (isinstance(value, int | float) and abs(value) < math.inf)


def check_view_values(view: View) -> None:
    """Raise `Refusal` unless every setting is valid text, a plain value, or a list of plain values."""
    for name, value in view.items():
        if isinstance(value, str) and len(value) > LONGEST_TEXT:
            raise Refusal(f"the scenario's setting {name!r:.40} is over the limit of {LONGEST_TEXT:,} characters")
        if isinstance(value, str):
            is_valid = is_text(value)
        elif isinstance(value, list):
            is_valid = all(map(_is_plain, value))
        else:
            is_valid = _is_plain(value)
        if not (_is_plain(name) and is_valid):
            raise Refusal(f"the scenario is damaged: its setting {name!r:.40} is not a plain value")


def is_scenario(data: bytes) -> bool:
    """Return whether a file is meant to be a scenario file, even a damaged one, and not a record of traffic.

    It is if its start has the format's name, or if it is a single JSON object with a list of arrivals or predictions.
    """
    # Dropping zero bytes and byte order marks lets the same patterns match UTF-8 and UTF-16.
    start = data[:200_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    has_sequence_of_objects = re.search(rb"[\[\n,]\s*\{", start)  # as in a JSON log, with an object for each request
    is_single_object = start.startswith(b"{") and not has_sequence_of_objects
    # This matches a key such as "arrivals" with a flat list, whose first item is neither a list nor an object.
    has_series = re.search(rb'"(?:arrivals|prediction)"\s*:\s*\[\s*[^\s[{]', start)
    names_format = re.search(io.SCENARIO_SIGNATURE.encode(), start[:2000])
    return bool(names_format or (is_single_object and has_series))
