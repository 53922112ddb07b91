"""A scenario's title and note. They are a user's words, so they are only ever shown as plain text."""

import re

from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View

CONTROL_CODES = re.compile(r"[\x00-\x09\x0b-\x1f\ufffe\uffff]")  # which no SVG file may hold
LONGEST_STEM = 60


def titled(view: View) -> dict[str, str]:
    return {each.name: CONTROL_CODES.sub(" ", each.read(view)).strip() for each in (settings.TITLE, settings.NOTE)}


def file_stem(saved: Saved) -> str:
    """To begin a download's name with: the scenario's title, or else what tells it from others."""
    scenario = saved.scenario
    untitled = f"dapviz {len(scenario.arrivals)} steps d{scenario.parameters.d:g} {scenario.series_digest[:4]}"
    words = re.findall(r"[^\W_]+", titled(saved.view)["title"].lower()) or untitled.split()
    return "-".join(words)[:LONGEST_STEM].rstrip("-")
