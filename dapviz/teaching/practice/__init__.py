"""Exercises that deal and mark themselves. One file a kind.

A kind and a seed must give the same exercise in every release, or homework that was set could not be marked. So
nothing that `draft` and `is_worthwhile` do may change, down to the order of the draws. Add a new kind instead.
"""

from functools import lru_cache
from numbers import Integral

from dapviz.core.checks import as_choice
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import LONGEST_TEXT, Saved, View, is_text
from dapviz.sharing.urls import Shared
from dapviz.teaching.practice.base import PAGE, Exercise
from dapviz.teaching.practice.breaking import Breaking
from dapviz.teaching.practice.cheapest import Cheapest
from dapviz.teaching.practice.cutting import Cutting
from dapviz.teaching.practice.dice import Dice
from dapviz.teaching.practice.following import FollowingAdaptive, FollowingGreedy
from dapviz.teaching.practice.stabilising import Stabilising

KINDS: dict[str, type[Exercise]] = {
    each.kind: each for each in (Cheapest, FollowingGreedy, FollowingAdaptive, Cutting, Stabilising, Breaking)
}
KIND = settings.EXERCISE_KIND.among({kind: each.title for kind, each in KINDS.items()})


def exercise(kind: str, seed: str | int) -> Exercise:
    """An exercise: `.task`, `.arrivals`, `.prediction`, `.d`, `.lam`, `.link(base)` and `.mark(answer)`.

    The kinds are opt, greedy, adaptive, eta, stable and break. The seed is any text, such as a student number.
    Spaces around it do not count, and 7 is "7". The same kind and seed give the same exercise in every release.
    """
    return _dealt(as_choice(kind, "kind of exercise", KINDS), as_seed(seed))


def as_seed(seed: object) -> str:
    if isinstance(seed, bool) or not isinstance(seed, str | Integral):
        raise Refusal(f"the seed must be text or a whole number, not {type(seed).__name__}")
    text = str(seed).strip()
    if len(text) > LONGEST_TEXT:
        raise Refusal(f"the seed has {len(text):,} characters; the limit is {LONGEST_TEXT:,}")
    if not is_text(text):
        raise Refusal("the seed is not valid Unicode")
    return text


@lru_cache(maxsize=1024)
def _dealt(kind: str, seed: str) -> Exercise:
    dice = Dice(kind, seed)
    while True:
        draft = KINDS[kind].draft(seed, dice)
        if draft.is_worthwhile():
            return draft


def in_view(view: View) -> Exercise:
    """The exercise that the Practice page shows."""
    number = view.get(settings.EXERCISE_SEED.name)
    return exercise(KIND.read(view), number if type(number) is int else settings.EXERCISE_SEED.read(view))


def answer_in(view: View, dealt: Exercise) -> list[int]:
    """A link can hold anything, so what is no answer to this exercise counts as none."""
    try:
        return dealt.as_answer(view.get(settings.EXERCISE_ANSWER.of(dealt.kind).name, dealt.blank))
    except Refusal:
        return dealt.blank


def linked(view: View) -> Saved:
    """What the Practice page's link holds: the exercise and the answers, and nothing of the student's own scenario."""
    scenario, naming = in_view(view).shared().saved
    return Saved(scenario, {name: value for name, value in view.items() if name.startswith(settings.PRACTICE)} | naming)


def shown_by(shared: Shared) -> Saved:
    """What a link is about. The numbers in one from the Practice page need not be those of its exercise."""
    if shared.page != PAGE:
        return shared.saved
    dealt = in_view(shared.saved.view)
    return dealt.worked(answer_in(shared.saved.view, dealt)).saved
