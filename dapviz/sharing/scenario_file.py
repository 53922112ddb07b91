"""The scenario file: JSON with the actual numbers. A link holds the same document, compressed.

Every version that was ever released must stay readable. To change the format, raise VERSION, and have
`loads` bring each older document up to it. Version 1 lacks the timer's `count` and `timeout`, whose defaults serve.
Versions 1 and 2 have only short, printable text in a view.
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
from dapviz.wording import counted

FORMAT, VERSION = "dapviz-scenario", 3
MOST_SETTINGS = 200
LONGEST_TEXT, LONGEST_NAME = 2_000, 200  # of a setting that is text; of a setting's name, and of text in a list
MOST_BRACKETS = 10_000  # a note may have some too
# Lists in a view name steps, such as acks and cuts. The spare ones serve the lesson, a game and the search.
ITEMS_PER_STEP, SPARE_ITEMS, BYTES_PER_ITEM = 4, 10_000, 64

View = dict[str, Any]  # the pages' settings by name; each is a plain value or a list of them


class Saved(NamedTuple):
    scenario: Scenario
    view: View


def dumps(saved: Saved) -> str:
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
    if len(data) > limits.FILE_BYTES:
        raise Refusal(f"the scenario file is over the limit of {limits.FILE_BYTES // 10**6} MB")
    # Counted first, because parsed JSON takes many times the room of its text.
    if data.count(b",") > 3 * max_steps + 10_000 or data.count(b"[") + data.count(b"{") > MOST_BRACKETS:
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
    arrivals = _series(document.get("arrivals"), "arrivals", max_steps)
    prediction = _series(document.get("prediction", []), "prediction", max_steps)
    view = _view(document.get("view", {}), max(len(arrivals), len(prediction)))
    return Saved(Scenario.of(arrivals, prediction, **parameters), view)


def _series(values: Any, name: str, max_steps: int) -> list[float]:
    if not isinstance(values, list) or not set(map(type, values)) <= {int, float}:
        raise Refusal(f"the scenario's {name} must be a list of numbers")
    if len(values) > max_steps:
        raise Refusal(f"the scenario has {len(values):,} steps; the limit is {max_steps:,}")
    return values


def _items(view: View) -> int:
    return sum(len(value) if isinstance(value, list) else 1 for value in view.values())


def bytes_of_view(view: View) -> int:
    """At most about this much memory."""
    words = [value for value in view.values() if isinstance(value, list) and str in map(type, value)]
    return BYTES_PER_ITEM * _items(view) + sum(len(str(item)) for listed in words for item in listed)


def is_text(text: str) -> bool:
    """Can a setting hold it? Half of a surrogate pair could not be sent to a browser."""
    return len(text) <= LONGEST_TEXT and not re.search("[\ud800-\udfff]", text)


def _view(view: Any, steps: int) -> View:
    def is_plain(value: Any) -> bool:
        if isinstance(value, str):
            return len(value) <= LONGEST_NAME and value.isprintable()
        return value is None or (isinstance(value, int | float) and abs(value) < math.inf)

    if not isinstance(view, dict) or len(view) > MOST_SETTINGS:
        raise Refusal("the scenario is damaged: its view is not a table of settings")
    if _items(view) > (most := SPARE_ITEMS + ITEMS_PER_STEP * steps):
        longest = max(view, key=lambda name: _items({name: view[name]}))
        raise Refusal(
            f"the scenario's settings list {_items(view):,} values, most of them under {longest!r:.40}; "
            f"the limit for {counted(steps, 'step')} is {most:,}"
        )
    for name, value in view.items():
        if isinstance(value, str) and len(value) > LONGEST_TEXT:
            raise Refusal(f"the scenario's setting {name!r:.40} is over the limit of {LONGEST_TEXT:,} characters")
        items = value if isinstance(value, list) else [value]
        if not is_plain(name) or not (is_text(value) if isinstance(value, str) else all(map(is_plain, items))):
            raise Refusal(f"the scenario is damaged: its setting {name!r:.40} is not a plain value")
    return view


def is_scenario(data: bytes) -> bool:
    """Is this meant as a scenario file, even a damaged one? Other JSON is traffic."""
    opening = data[:200_000].replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    one_object = opening.startswith(b"{") and not re.search(rb"[\[\n,]\s*\{", opening)
    own_series = one_object and re.search(rb'"(?:arrivals|prediction)"\s*:\s*\[\s*[^\s[{]', opening)
    return bool(own_series or re.search(io.SCENARIO_MARK.encode(), opening[:2000]))
