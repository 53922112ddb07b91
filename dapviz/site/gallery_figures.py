"""The failure cases, with their slow figures worked out when the site is built. They are the same for everyone."""

import json
from functools import cache
from pathlib import Path

from dapviz.teaching.gallery import TOPICS, Case

FILE = Path(__file__).with_suffix(".json")  # only in the copy of dapviz that the site carries


def as_json() -> bytes:
    return json.dumps({case.name: case.slow_figures() for topic in TOPICS.values() for case in topic.cases}).encode()


@cache
def _known() -> dict:
    return json.loads(FILE.read_bytes()) if FILE.exists() else {}


def quickened(case: Case) -> Case:
    return case.given(**_known()[case.name]) if case.name in _known() else case
