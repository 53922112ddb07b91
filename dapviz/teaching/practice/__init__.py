"""Exercises that are generated from a seed and that mark their own answers. Each kind has its own module.

A kind and a seed must give the same exercise in every release, or homework that was already set could not be marked.
The behaviour of `draft` and `is_worthwhile` must therefore never change, including the order of the random draws. Add a
new kind instead.
"""

from functools import lru_cache
from numbers import Integral

from dapviz.core.checks import as_choice
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import LONGEST_TEXT, Saved, View, is_text
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching.practice.base import PAGE, Exercise
from dapviz.teaching.practice.breaking import Breaking
from dapviz.teaching.practice.cheapest import Cheapest
from dapviz.teaching.practice.cutting import Cutting
from dapviz.teaching.practice.dice import Dice
from dapviz.teaching.practice.following import FollowingAdaptive, FollowingGreedy
from dapviz.teaching.practice.stabilising import Stabilising

KINDS: dict[str, type[Exercise]] = {
    exercise_type.kind: exercise_type
    for exercise_type in (Cheapest, FollowingGreedy, FollowingAdaptive, Cutting, Stabilising, Breaking)
}
KIND = settings.EXERCISE_KIND.among({kind: exercise_type.title for kind, exercise_type in KINDS.items()})


def exercise(kind: str, seed: str | int) -> Exercise:
    """Generate a practice exercise that can mark answers to itself.

    The same kind and seed give the same exercise in every release.

    Parameters
    ----------
    kind : {"opt", "greedy", "adaptive", "eta", "stable", "break"}
        The task that the student is set.

        - "opt": place the cheapest acks.
        - "greedy", "adaptive": place the acks that this algorithm sends.
        - "eta": place the cuts that expose the most error. A cut is given as the step that follows it.
        - "stable": add the cheapest acks that make OPT's schedule λ-stable.
        - "break": choose arrivals on which the algorithm `rule` pays at least `target` times OPT.
    seed : str or int
        Any text, such as a student number. Surrounding spaces are ignored, capitals matter, and 7 is the same as "7".

    Returns
    -------
    Exercise
        An object with these attributes and methods.

        - `task`: the instructions, as plain text.
        - `arrivals`, `prediction`, `d`, `lam`: the instance. `prediction` is empty if the task needs none.
        - `solution`: one answer that earns full marks.
        - `mark(answer)`: a result with a `score` from 0 to 1 and a `feedback` text. The answer is a list of steps,
          counted from 0. For "break" it is a list with the number of requests at each step.
        - `link(base, trailing_slash=False)`: the link that opens the exercise in the app at the address `base`. Pass
          `trailing_slash=True` for a static site.

    Raises
    ------
    ValueError
        If the kind is unknown, or if the seed is too long or is neither text nor a whole number.

    Examples
    --------
    >>> import dapviz
    >>> homework = dapviz.exercise("greedy", "s1234567")
    >>> homework.arrivals
    [3, 0, 0, 0, 3, 0, 0, 3, 2, 1, 4, 0]
    >>> homework.solution
    [3, 7, 10]
    >>> homework.mark([3, 7, 10]).score
    1.0
    >>> homework.mark([3, 8]).score
    0.25
    >>> homework.link("https://example.org/dapviz").partition("?")[0]
    'https://example.org/dapviz/practice'
    """
    return _generate(as_choice(kind, "kind of exercise", KINDS), as_seed(seed))


def as_seed(seed: object) -> str:
    """Validate a seed, and return it as text without surrounding spaces."""
    if isinstance(seed, bool) or not isinstance(seed, str | Integral):
        raise Refusal(f"the seed must be text or a whole number, not {type(seed).__name__}")
    text = str(seed).strip()
    if len(text) > LONGEST_TEXT:
        raise Refusal(f"the seed has {len(text):,} characters; the limit is {LONGEST_TEXT:,}")
    if not is_text(text):
        raise Refusal("the seed is not valid Unicode")
    return text


@lru_cache(maxsize=1024)
def _generate(kind: str, seed: str) -> Exercise:
    """Draw random instances from the seed, and return the first that makes a worthwhile exercise."""
    dice = Dice(kind, seed)
    while True:
        draft = KINDS[kind].draft(seed, dice)
        if draft.is_worthwhile():
            return draft


def exercise_in_view(view: View) -> Exercise:
    """Return the exercise that the Practice page shows for these settings."""
    stored_seed = view.get(settings.EXERCISE_SEED.name)
    # The setting accepts only text, but a link may hold the seed as a whole number.
    seed = stored_seed if type(stored_seed) is int else settings.EXERCISE_SEED.read(view)
    return exercise(KIND.read(view), seed)


def answer_in(view: View, current: Exercise) -> list[int]:
    """Return the view's answer to the exercise. A missing or invalid answer, which a link can hold, counts as blank."""
    try:
        return current.as_answer(view.get(settings.EXERCISE_ANSWER.of(current.kind).name, current.blank))
    except Refusal:
        return current.blank


def link_contents(view: View) -> Saved:
    """Return the contents of the Practice page's link: the exercise and the answers, but not the user's scenario.

    `view` holds the app's settings, of which only those of the Practice page go into the link.
    """
    scenario, kind_and_seed = exercise_in_view(view).shared().saved
    practice_settings = {name: value for name, value in view.items() if name.startswith(settings.PRACTICE)}
    return Saved(scenario, practice_settings | kind_and_seed)


def scenario_to_display(shared: LinkTarget) -> Saved:
    """Return the scenario and view to display for a link.

    For a link to the Practice page, this is the worked solution of the exercise. The exercise is generated again from
    its seed, because the numbers in the link need not be those of the exercise.
    """
    if shared.page != PAGE:
        return shared.saved
    current = exercise_in_view(shared.saved.view)
    return current.worked(answer_in(shared.saved.view, current)).saved
