"""The slow figures of the failure cases, precomputed when the site is built because they are the same for everyone."""

import json
from functools import cache
from pathlib import Path

from dapviz.teaching.gallery import TOPICS, Case

FILE = Path(__file__).with_suffix(".json")  # only in the copy of dapviz that the site carries


def as_json() -> bytes:
    """Compute the slow figures of every failure case, and return them as JSON."""
    return json.dumps({case.name: case.precompute() for topic in TOPICS.values() for case in topic.cases}).encode()


@cache
def _load_figures() -> dict:
    return json.loads(FILE.read_bytes()) if FILE.exists() else {}


def with_precomputed_figures(case: Case) -> Case:
    """Return the case with its precomputed figures, or unchanged if the build stored none."""
    return case.with_precomputed(**_load_figures()[case.name]) if case.name in _load_figures() else case
