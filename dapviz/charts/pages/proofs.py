"""The picture of Proofs: one link of a proof, worked out on the scenario."""

from typing import Any, NamedTuple

from dapviz.charts import proofs as pictures
from dapviz.charts.timeline import Timeline
from dapviz.lab.failures.what_if import FORKED
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.teaching import proofs
from dapviz.teaching.proofs.links import NEVER_FAILS, Link, Proof
from dapviz.wording import in_acks, span

LETTERS = "abcd"


class Picture(NamedTuple):
    timeline: Timeline
    options: dict[str, Any]
    link: Link
    letter: str
    inequality: int  # which of the link's is told
    fails: bool
    numbers: str  # that inequality, in words


def chosen(view: View) -> tuple[str, str]:
    """The algorithm, and which of its bounds."""
    focus = settings.value(view, "focus", "").removesuffix(FORKED)
    name = focus if focus in proofs.PROVERS else "adaptive"
    return name, settings.choice(view, "proof.bound", proofs.PROVERS[name])


def picture(saved: Saved, proof: Proof | None = None, editable: bool = True) -> Picture:
    """`proof` is the chosen one, where it has been worked out already. The scenario must have requests."""
    scenario, view = saved
    name, kind = chosen(view)
    proof = proof or proofs.prove(name, scenario, kind)
    links = dict(zip(LETTERS, proof.links, strict=False))
    letter = settings.choice(view, "proof.link", links)
    link = links[letter]
    index = link.inequality_at(settings.value(view, "proof.step", -1))
    start, stop = link.steps_of(index)
    numbers = _numbers(link, index)

    rows = pictures.rows(proof, link, index if link.parts is None else None, editable)
    is_part = start < stop and (start, stop) != (0, scenario.steps)
    text = f"**({letter}) {link.title}.** {link.claim}\n\n{numbers}"
    options = {
        "spotlight": [[start, stop]] if is_part else [],
        "words": {"title": proof.statement, "text": text, "ofScenario": True},
    }
    timeline = Timeline(scenario, rows, "The steps that this link is about", least_length=6)
    return Picture(timeline, options, link, letter, index, index in link.failures, numbers)


def _numbers(link: Link, index: int) -> str:
    (start, stop), left, right = link.steps_of(index), link.left[index], link.right[index]
    where = f"In {span(start, stop)}" if start < stop else "Here there are no such steps"
    if index in link.failures:
        sign, outcome = ">", f"It fails, by {in_acks(left - right)}. {NEVER_FAILS}"
    else:
        sign, outcome = "≤", f"It holds, with {in_acks(right - left)} to spare. {link.aside}".strip()
    return f"{where}: {in_acks(left)} ({link.left_name}) {sign} {in_acks(right)} ({link.right_name}). {outcome}"
