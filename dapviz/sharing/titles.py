"""A scenario's title and note. The user writes them, so they are only ever shown as plain text."""

import re

from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View

CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\ufffe\uffff]")  # not allowed in an SVG file
MAX_STEM_LENGTH = 60


def title_and_note_texts(view: View) -> dict[str, str]:
    """Return the scenario's title and note by name, without control characters."""
    return {
        setting.name: CONTROL_CODES.sub(" ", setting.read(view)).strip() for setting in (settings.TITLE, settings.NOTE)
    }


def file_stem(saved: Saved) -> str:
    """Return a file name without extension: the scenario's title or, if it has none, its length, d and digest."""
    scenario = saved.scenario
    untitled = f"dapviz {len(scenario.arrivals)} steps d{scenario.parameters.d:g} {scenario.series_digest[:4]}"
    title = title_and_note_texts(saved.view)["title"]
    title_words = re.findall(r"[^\W_]+", title.lower())  # runs of letters and digits
    words = title_words or untitled.split()
    return "-".join(words)[:MAX_STEM_LENGTH].rstrip("-")
