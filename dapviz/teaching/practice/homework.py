"""Mark the links that students hand in, and check their seeds."""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import NamedTuple

from dapviz.refusal import Refusal
from dapviz.sharing import urls
from dapviz.sharing.scenario_file import View
from dapviz.sharing.settings import EXERCISE_ANSWER, EXERCISE_KIND, EXERCISE_SEED
from dapviz.teaching import practice
from dapviz.teaching.practice.class_list import Submission


class Result(NamedTuple):
    name: str
    kind: str  # The kind and the seed are empty if the link holds no exercise.
    seed: str
    score: float | None  # None if the submission could not be marked, in which case `feedback` says why.
    feedback: str


def mark_submission(submission: Submission) -> Result:
    """Mark the answer in a submitted link.

    The exercise is generated again from its kind and seed, because a student could have edited the link's numbers.
    """
    kind = seed = ""
    try:
        view = _read_exercise_view(submission.link)
        kind, seed = str(view[EXERCISE_KIND.name]), str(view[EXERCISE_SEED.name])
        exercise = practice.exercise(view[EXERCISE_KIND.name], view[EXERCISE_SEED.name])
        answer_setting = EXERCISE_ANSWER.of(kind).name
        if answer_setting not in view:
            return Result(submission.name, kind, seed, 0.0, "The link holds the exercise, but no answer.")
        mark = exercise.mark(view[answer_setting])
        return Result(submission.name, kind, seed, mark.score, mark.feedback)
    except Refusal as problem:
        return Result(submission.name, kind, seed, None, f"Not marked: {problem}.")


def _read_exercise_view(link: str) -> View:
    """Return the settings in a link. Raise `Refusal` unless they include an exercise's kind and seed."""
    if not urls.is_link(link):
        raise Refusal("there is no link")
    if urls.token_in(link) is None:
        raise Refusal("the link holds no exercise: it lacks ?s=. It must be copied whole from the Practice page")
    view = urls.parse_link(link).saved.view
    if EXERCISE_KIND.name not in view or EXERCISE_SEED.name not in view:
        raise Refusal("the link holds no exercise. It must come from the Practice page")
    return view


def has_assigned_seed(submission: Submission, result: Result) -> bool | None:
    """Return whether the link's seed is the one assigned to the student, or None if there is nothing to compare.

    There is nothing to compare if no seed column was chosen, or if the link holds no exercise (`kind` is empty).
    """
    if submission.assigned_seed is None or not result.kind:
        return None
    return bool(submission.assigned_seed) and result.seed.strip() == submission.assigned_seed


def describe_problems(submissions: Sequence[Submission], results: Sequence[Result]) -> list[str]:
    """Return a message for each submission that could not be marked or that has the wrong seed."""
    messages = []
    for submission, result in zip(submissions, results, strict=True):
        location = f"Row {submission.row}, {submission.name!r:.80}"
        if submission.position:
            location += f", {submission.position}"
        if result.score is None:
            messages.append(f"{location}. {result.feedback}")
        if has_assigned_seed(submission, result) is False:
            expected = f"has {submission.assigned_seed!r:.80}" if submission.assigned_seed else "is empty"
            messages.append(f"{location}. The link's seed is {result.seed!r:.80}, but the seed column {expected}.")
    return messages


def describe_shared_seeds(submissions: Sequence[Submission], results: Sequence[Result]) -> list[str]:
    """Return a message for each seed that several students hand in. A student who hands in twice counts once.

    A seed determines the exercise, so students who share one could have copied each other's answer.
    """
    students_by_seed: dict[str, dict[Hashable, Submission]] = defaultdict(dict)
    for submission, result in zip(submissions, results, strict=True):
        if result.score is not None:
            students_by_seed[result.seed.strip()].setdefault(_student_key(submission), submission)
    messages = []
    for seed, students in students_by_seed.items():
        if len(students) > 1:
            names = ", ".join(f"{student.name!r:.80} (row {student.row})" for student in students.values())
            messages.append(f"{len(students):,} students hand in the same seed {seed!r:.80}: {names}.")
    return messages


def _student_key(submission: Submission) -> Hashable:
    """Return a key that is equal for all submissions of one student. Each anonymous row counts as its own student."""
    if submission.name or any(submission.identifiers):
        return submission.name.casefold(), submission.identifiers
    return submission.row
