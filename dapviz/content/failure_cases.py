"""The Failure cases page: a card for each case of the chosen topic."""

from functools import partial
from typing import NamedTuple

from dapviz.charts import annotations, timeline
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content.changes import open_scenario
from dapviz.content.parts import Button, Heading, Menu
from dapviz.content.pictures import Drawing
from dapviz.engine.scores import Race
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import View
from dapviz.teaching.gallery import TOPICS, Case
from dapviz.wording import SYMBOLS

HEADING = Heading(
    "Failure cases",
    "Each card shows a small input on which an algorithm does badly, and points at the mistake. ▼ is an ack, and pink "
    "marks where the prediction is wrong. A failure **lasts** if the ratio to OPT stays nearly as high when the input "
    "is repeated many times. Otherwise the failure **fades**.",
)
TOPIC = settings.GALLERY_TOPIC.among({name: topic.label for name, topic in TOPICS.items()})


class Card(NamedTuple):
    """Everything that the card of one failure case shows."""

    title: str
    badge: str
    is_serious: bool  # the failure lasts, or grows
    picture: Drawing
    story: str
    button: Button
    small_print: str


def topics(view: View) -> Menu:
    return Menu.of("Topic", TOPIC, view)


def moral(view: View) -> str:
    """Return the selected topic's conclusion, in bold."""
    return f"**{TOPICS[TOPIC.read(view)].moral}**"


def cases(view: View) -> tuple[Case, ...]:
    """Return the cases of the selected topic."""
    return tuple(TOPICS[TOPIC.read(view)].cases)


def _picture(case: Case, race: Race) -> Drawing:
    """Return a card's static timeline, with an annotation that points at the failing algorithm's main mistake."""
    series_rows = [timeline.arrivals_row(30, editable=False), timeline.prediction_row(30, editable=False)]
    rows = [row | {"note": "", "numbered": True} for row in series_rows]
    mistake = case.main_mistake(race)
    for lane in timeline.race_rows(race):
        # A card is narrow, so the annotation can span several acks. A ring shows which ack it describes.
        has_early_ack = lane["name"] == case.failing_algorithm and mistake.is_early
        rows.append(lane | {"height": 32, "note": "", "ringed": [mistake.steps.start] if has_early_ack else []})
    annotation = annotations.for_mistake(case.failing_algorithm, mistake)
    options: TimelineOptions = {"still": True, "uncut": True, "annotations": [annotation]}
    return Drawing(case.name, timeline.Timeline(case.scenario, rows, case.title, min_length=1), options)


def card(case: Case) -> Card:
    """Run a failure case, and assemble its card: the picture, the story, and the button that opens the case.

    The badge says whether the failure matters on long inputs. Some failures grow with the size of the scenario. For
    the others, the scenario is repeated many times, and the bad ratio either lasts or fades.
    """
    race = case.race()
    figures = case.figures(race)  # the numbers that the story quotes, by name
    used_parameters = race.runs[0].algorithm.uses
    story, step = case.story.format(**figures), figures["step"]
    parameter_texts = [f"{symbol} = {figures[name]:g}" for name, symbol in SYMBOLS.items() if name in used_parameters]
    small_print = ", ".join([f"d = {case.scenario.parameters.d:g}", *parameter_texts]) + "."
    grows_with_size = bool(case.larger)
    if grows_with_size:
        badge = "grows with its size"
    else:
        badge = f"{case.failing_algorithm}'s failure {'lasts' if case.persistence.lasts else 'fades'}"
        whose = f"{case.failing}'s" if case.failing else "the"
        small_print += f" Repeated {case.persistence.copies[-1]} times, {whose} ratio is {figures['repeated']:.2f}."
    open_case = partial(
        open_scenario,
        scenario=case.scenario,
        story=f"**{case.title}.** {story}",
        new=lineup.settings_to_show(case.algorithms) | settings.STEP.to(step),
        page="step_through",
        is_example=True,
    )
    button = Button(f"Open at step {step}", open_case, f"open-{case.name}", icon="play_circle")
    is_serious = grows_with_size or case.persistence.lasts
    return Card(case.title, badge, is_serious, _picture(case, race), story, button, small_print)
