"""Marking the links that students hand in."""

from typing import NamedTuple

from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.teaching import practice
from dapviz.teaching.practice.base import ANSWERS, KIND, SEED
from dapviz.teaching.practice.class_list import HandIn


class Result(NamedTuple):
    name: str
    kind: str
    seed: str
    score: float | None  # None if it could not be marked, and then `feedback` says why
    feedback: str


def marked(handed_in: HandIn) -> Result:
    """Only the kind, the seed and the answer are taken from the link. Its numbers could have been changed."""
    kind = seed = ""
    try:
        if not urls.is_link(handed_in.link):
            raise Refusal("there is no link")
        view = urls.opened(handed_in.link).saved.view
        if KIND not in view or SEED not in view:
            raise Refusal("the link holds no exercise. It must come from the Practice page")
        kind, seed = str(view[KIND]), str(view[SEED])
        exercise = practice.exercise(view[KIND], view[SEED])
        if ANSWERS + kind not in view:
            return Result(handed_in.name, kind, seed, 0.0, "The link holds the exercise, but no answer.")
        mark = exercise.mark(view[ANSWERS + kind])
        return Result(handed_in.name, kind, seed, mark.score, mark.feedback)
    except Refusal as problem:
        return Result(handed_in.name, kind, seed, None, f"Not marked: {problem}.")
