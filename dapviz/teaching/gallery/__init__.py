"""Small scenarios in which something goes wrong, a few to a topic. Every number in their stories is computed."""

from dapviz.teaching.gallery.case import Case
from dapviz.teaching.gallery.topics import TOPICS

__all__ = ["CASES", "TOPICS", "Case"]

CASES = tuple(case for topic in TOPICS.values() for case in topic.cases)
