"""The failure cases: small scenarios in which an algorithm or a measure does badly, grouped by topic."""

from dapviz.teaching.gallery.case import Case
from dapviz.teaching.gallery.topics import TOPICS

__all__ = ["CASES", "TOPICS", "Case"]

CASES = tuple(case for topic in TOPICS.values() for case in topic.cases)
