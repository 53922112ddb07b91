"""Marking the links that students hand in."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_KIND, EXERCISE_SEED
from dapviz.teaching import practice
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
        if urls.token_in(handed_in.link) is None:
            raise Refusal("the link holds no exercise: it lacks ?s=. It must be copied whole from the Practice page")
        view = urls.opened(handed_in.link).saved.view
        if EXERCISE_KIND.name not in view or EXERCISE_SEED.name not in view:
            raise Refusal("the link holds no exercise. It must come from the Practice page")
        kind, seed = str(view[EXERCISE_KIND.name]), str(view[EXERCISE_SEED.name])
        exercise = practice.exercise(view[EXERCISE_KIND.name], view[EXERCISE_SEED.name])
        if EXERCISE_ANSWER.of(kind).name not in view:
            return Result(handed_in.name, kind, seed, 0.0, "The link holds the exercise, but no answer.")
        mark = exercise.mark(view[EXERCISE_ANSWER.of(kind).name])
        return Result(handed_in.name, kind, seed, mark.score, mark.feedback)
    except Refusal as problem:
        return Result(handed_in.name, kind, seed, None, f"Not marked: {problem}.")


def shared_seeds(hand_ins: Sequence[HandIn], results: Sequence[Result]) -> Iterator[str]:
    """A sentence for each seed that several students hand in. One who hands in twice is still one student."""
    students: dict[str, dict[object, HandIn]] = defaultdict(dict)
    for each, result in zip(hand_ins, results, strict=True):
        if result.score is not None:
            student = (each.name.casefold(), each.identity) if each.name or any(each.identity) else each.row
            students[result.seed.strip()].setdefault(student, each)
    for seed, sharing in students.items():
        if len(sharing) > 1:
            named = ", ".join(f"{each.name!r:.80} (row {each.row})" for each in sharing.values())
            yield f"{len(sharing):,} students hand in the same seed {seed!r:.80}: {named}."
