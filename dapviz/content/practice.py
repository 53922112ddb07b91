"""The Practice page: generating an exercise, taking the answer, and revealing the mark and the solution."""

from functools import partial
from typing import NamedTuple

from dapviz.content import edits, practice_pictures
from dapviz.content.changes import Change, change_settings
from dapviz.content.host import DEFAULT_HOST, Host
from dapviz.content.parts import PAGE_DOWN, Button, Field, Menu, Notice
from dapviz.content.pictures import Action, Drawing, Pick, Playback, Slideshow
from dapviz.content.practice_pictures import RuleCard
from dapviz.sharing.scenario_file import LONGEST_NAME, Saved, View
from dapviz.sharing.settings import EXERCISE_ANSWER, OWN_SEED, WORKED_FRAME
from dapviz.teaching import practice
from dapviz.teaching.practice import seeds
from dapviz.teaching.practice.base import Exercise, Marked
from dapviz.teaching.practice.breaking import MAX_ANSWER_COUNT

# These are the names of temporary notes. They are not settings, because a link must not reveal the solution.
CHECKED, WORKED = "practice checked", "practice worked"
SEED_HELP = "Any text, such as your student number. It decides the numbers."


class PracticePage(NamedTuple):
    """Everything that the Practice page shows."""

    title: str
    kinds: Menu
    back: Button | None  # leaves the worked solution, which is too tall for buttons below it
    seed: Field
    task: str
    picture: Drawing | Playback | Slideshow
    feedback: Notice | None
    buttons: list[Button]
    rule: RuleCard | None
    handing_in: str


def current(view: View) -> tuple[Exercise, list[int]]:
    """Return the exercise that the view selects, and the student's answer to it so far."""
    exercise = practice.exercise_in_view(view)
    return exercise, practice.answer_in(view, exercise)


def own_seed(view: View) -> str:
    """Return the seed that the student typed, even while they are doing an extra exercise with another seed."""
    return OWN_SEED.with_default(practice.exercise_in_view(view).seed).read(view)


def _switch_seed(saved: Saved, seed: str) -> Saved:
    """Switch to the exercises for another seed. The answers for the current seed are kept for later."""
    current_seed = practice.exercise_in_view(saved.view).seed
    return Saved(saved.scenario, seeds.switch_seed(saved.view, current_seed, practice.as_seed(seed)))


def choose_seed(saved: Saved, seed: str) -> Change:
    """Make `seed` the student's own seed, and show its exercise."""
    return change_settings(_switch_seed(saved, seed), {}, forget=(OWN_SEED.name,))


def show_extra_exercise(saved: Saved) -> Change:
    """Show an extra exercise with the next seed, and remember the student's own seed."""
    following = seeds.next_seed(practice.exercise_in_view(saved.view).seed)
    return change_settings(_switch_seed(saved, following), OWN_SEED.to(own_seed(saved.view)))


def return_to_own_seed(saved: Saved) -> Change:
    return choose_seed(saved, own_seed(saved.view))


def pick(saved: Saved, clicked: Pick) -> Change:
    """Add the clicked step to the answer, or remove it. A step that the exercise does not offer is ignored."""
    exercise, answer = current(saved.view)
    # A cut goes at the nearest boundary between steps, and an ack in the step under the pointer.
    step = round(clicked.time) if exercise.is_between_steps else int(clicked.time // 1)
    if step not in (exercise.choices or ()):
        return Change(saved)
    toggled_answer = sorted(set(answer) ^ {step})
    return change_settings(saved, EXERCISE_ANSWER.of(exercise.kind).to(toggled_answer))


def draw(saved: Saved, stroke: Action) -> Change:
    """Apply a drag over the bars (`stroke`) to the answer, in an exercise whose answer is a series of arrivals."""
    exercise, answer = current(saved.view)
    if exercise.choices is not None:  # the answer is a set of steps, and cannot be drawn
        return Change(saved)
    answer_scenario = exercise.scenario.changed(arrivals=answer)
    drawn_arrivals = edits.apply_stroke(answer_scenario, stroke).arrivals[: exercise.steps]
    new_answer = [min(round(count), MAX_ANSWER_COUNT) for count in drawn_arrivals]
    return change_settings(saved, EXERCISE_ANSWER.of(exercise.kind).to(new_answer))


def start_again(saved: Saved) -> Change:
    """Clear the answer to the current exercise."""
    return change_settings(saved, {}, forget=(EXERCISE_ANSWER.of(practice.exercise_in_view(saved.view).kind).name,))


def reveal(saved: Saved, note_name: str) -> Change:
    """Reveal the mark or the worked solution, until the exercise or the answer changes."""
    return change_settings(saved, {}, forget=(WORKED_FRAME.name,), notes={note_name: current(saved.view)})


def scored(mark: Marked) -> str:
    """Return the feedback with the score as a percentage."""
    return f"{mark.feedback} Score: {mark.score:.0%}."


def spotlight(exercise: Exercise, mark: Marked) -> list[list[float]]:
    """Return the time range to highlight for the first mistake: its step or, for a cut, the line before its step."""
    if mark.step is None:
        return []
    return [[mark.step - 0.2, mark.step + 0.2] if exercise.is_between_steps else [mark.step, mark.step + 1]]


CHECK = Button("Check", partial(reveal, note_name=CHECKED), look="primary", clicker=PAGE_DOWN)
BACK = Button("Back to the exercise", partial(Change, notes={WORKED: None}), icon="undo")


def _question(exercise: Exercise, answer: list[int], mark: Marked | None) -> Drawing:
    """Return the timeline in which the student answers.

    `mark` is the grade of a checked answer. With a mark, the timeline also shows the correct answer and highlights the
    first mistake.
    """
    options = practice_pictures.answer_options(exercise) | {
        "spotlight": spotlight(exercise, mark) if mark else [],
        "words": {"title": exercise.title, "text": f"{exercise.task}\n{scored(mark) if mark else ''}"},
    }
    drawn = practice_pictures.picture(exercise, answer, checked=mark is not None)
    return Drawing("practice", drawn, options, pick, on_draw=draw, buttons=[] if mark else [CHECK])


def page(saved: Saved, host: Host = DEFAULT_HOST) -> PracticePage:
    """Assemble the Practice page, which shows the question, the checked answer or the worked solution."""
    exercise, answer = current(saved.view)
    # A note records for which exercise and answer the student pressed the button, so any change hides the result.
    is_checked = host.notes.get(CHECKED) == (exercise, answer)
    is_worked = host.notes.get(WORKED) == (exercise, answer)
    mark = exercise.mark(answer) if is_checked else None
    feedback = None
    if is_worked:
        buttons = []
    elif mark:
        feedback = Notice("good" if mark.score == 1 else "warning", scored(mark))
        buttons = [Button("Worked solution", partial(reveal, note_name=WORKED), icon="play_circle")]
    else:
        buttons = [CHECK, Button("Start again", start_again, disabled=answer == exercise.blank)]
    buttons.append(
        Button("Another exercise", show_extra_exercise, help="The same kind with another seed. Your answers are kept.")
    )
    handing_in = "For homework, hand in this page's link. It holds the kind, the seed and your answer."
    if own_seed(saved.view) != exercise.seed:
        buttons.append(Button("Back to my seed", return_to_own_seed, icon="undo"))
        handing_in = "This is an extra exercise. For homework, go back to your seed, where your answers are kept."
    max_length = max(LONGEST_NAME, len(exercise.seed))
    return PracticePage(
        title="Practice",
        kinds=Menu.of("Exercise", practice.KIND, saved.view),
        back=BACK if is_worked else None,
        seed=Field("Seed", "seed", exercise.seed, choose_seed, "text", maximum=max_length, help=SEED_HELP),
        task=exercise.task,
        picture=practice_pictures.worked(exercise, answer) if is_worked else _question(exercise, answer, mark),
        feedback=feedback,
        buttons=buttons,
        rule=practice_pictures.pseudocode_card(exercise),
        handing_in=handing_in,
    )
