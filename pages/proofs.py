from functools import partial

import streamlit as st

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import proofs as pictures
from dapviz.charts import timeline
from dapviz.charts.diagrams import price
from dapviz.charts.pages.proofs import LETTERS, chosen, picture
from dapviz.core.scenario import Scenario
from dapviz.sharing.scenario_file import Saved
from dapviz.teaching import proofs
from dapviz.teaching.lesson.price import ONE_ROUND
from dapviz.teaching.proofs import margin
from dapviz.ui import components, controls, diagram, editing, jobs, presenting, shell, text
from dapviz.ui.session import state
from dapviz.wording import in_acks

shell.enter()
kept, view = state.saved()
scenario = components.previewed("proof", kept)
name, kind = chosen(view)


def choose(other: str) -> None:
    state.remember("focus", other)
    state.forget("proof.")


with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title("Why the bound holds", anchor=False)
    labels = {each: BUILT_IN[each].label for each in proofs.PROVERS}
    looks = {"options": list(labels), "format_func": labels.get, "required": True, "label_visibility": "collapsed"}
    controls.bound(st.segmented_control, "Algorithm", "proof-of", name, choose, wrap=True, **looks)
    editing.undo_buttons()
if not scenario.arrivals.any():
    text.notice("info", "With no requests there is nothing to prove. Draw some.")
    components.timeline(timeline.Timeline(scenario, [timeline.arrivals_row()], "The arrivals"), "proof")
    shell.stop()

with st.container(key="waits"):
    proof = jobs.needed(
        jobs.result(
            "proof", (name, kind, scenario), lambda: proofs.prove(name, scenario, kind), "Working out the proof"
        )
    )
shown = picture(Saved(scenario, view), proof)
link, cost, parameters = shown.link, proof.run.cost, proof.run.scenario.parameters
links = dict(zip(LETTERS, proof.links, strict=False))
is_about_error = (name, kind) == ("adaptive", "consistency")
has_bars = is_about_error and shown.letter == "a" and kept.prediction.any()


def offer_example(label: str, example: Scenario, story: str) -> None:
    opened: dict = {"example": True, "focus": name, "proof.bound": kind, "proof.link": shown.letter}
    controls.button(label, partial(state.load, example, story, **opened))


def show_budget_bars() -> None:
    """Of the kept scenario: if the bars followed a stroke, their height would move the picture under the pointer."""
    if not kept.arrivals.any():
        return
    index = shown.inequality if scenario == kept else picture(Saved(kept, view)).inequality
    if bars := jobs.result("price", (kept, index), lambda: price.of_round(kept, index), "Drawing the budget"):
        diagram.show(bars, f"price-{index}", "proof.frame", aside=True, words=shown.options["words"])


def pick(step: int) -> None:
    state.remember("proof.step", step)
    state.forget("proof.frame")


def turn(by: int) -> None:
    letters = list(links)
    place = letters.index(controls.choice_in("proof.link", letters)) + by
    if 0 <= place < len(letters):
        state.remember("proof.link", letters[place])


at = f"d = {parameters.d:g}" if name in proofs.WITHOUT_LAMBDA else f"d = {parameters.d:g} and λ = {parameters.lam:.3g}"
st.markdown(
    f"**{proof.statement}.** On your scenario, at {at}, that is {in_acks(proof.bound)}, and it pays {in_acks(cost)}. "
    "The proof is a chain of links, and each says that one number is at most another."
)
if other_parameters := proofs.as_proven(name, scenario)[1]:
    st.caption(other_parameters)
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    if len(proofs.PROVERS[name]) > 1:
        controls.choice(
            "Bound",
            "proof.bound",
            proofs.KINDS,
            segments=True,
            then=lambda: state.forget("proof.link", "proof.step"),
            label_visibility="collapsed",
        )
    tabs = {
        letter: f"Link ({letter}) fails" if len(each.failures) else f"Link ({letter})" for letter, each in links.items()
    }
    controls.choice("Link", "proof.link", tabs, segments=True, label_visibility="collapsed")
    if has_bars and link.telling is None:
        offer_example("Open a round that overspends", ONE_ROUND, "A round that pays more than its budget.")
with st.container(border=True, gap="xsmall"):
    st.markdown(f"**{link.title}.** {link.claim} :gray[Source: {link.source}]")
    text.notice("error" if shown.fails else "good", shown.numbers)
    if has_bars:
        show_budget_bars()

hint = "Draw in the bars, and the proof follows."
components.timeline(
    shown.timeline,
    "proof",
    live="proofs",
    on_pick=lambda click: pick(int(click.time)),
    pick=f"select a {link.piece}",
    hint=f"{hint} Click a {link.piece} to see its numbers." if len(link.left) > 1 else hint,
    clock=state.clock(),
    buttons=[
        presenting.own_button("Previous link", partial(turn, -1), link is proof.links[0], presenting.PAGE_UP),
        presenting.own_button("Next link", partial(turn, 1), link is proof.links[-1], presenting.PAGE_DOWN),
    ],
    reserve=(560 if has_bars else 420) + state.story_height(),
    **shown.options,
)

st.subheader(f"Why the bound is {in_acks(proof.bound)} and the cost {in_acks(cost)}", anchor=False)
st.markdown(
    f"{proof.together}\n\nA bound must allow for every link being at its worst at once. Here the links have some to "
    "spare. Add that to the cost, each as many times as the bound uses the link, and you get the bound."
)
gaps = {"What it really pays": cost}
for letter, each in links.items():
    where = f" in every {each.piece}" if len(each.left) > 1 else ""
    times = f", times {each.weight:,.3g}" if each.weight != 1 else ""
    gaps[f"What link ({letter}) has to spare{where}{times}"] = each.gap
if proof.rounded_up:
    gaps["What the bound adds to keep its form simple"] = proof.rounded_up
text.shares(gaps, proof.run.algorithm.colour, in_acks)

if is_about_error or name == "robust":
    st.subheader("Should λ be large or small?", anchor=False)
    st.markdown(
        "A large λ gives large budgets, so even a perfect prediction costs more. A small λ gives budgets that a small "
        "error can break, so the price of an error is high, and robust gives up on the prediction sooner. The broken "
        "lines are the two parts of adaptive's bound, and the vertical line is your λ."
    )
    key = (kept.series_digest, kept.parameters.d)
    tables = jobs.result("margin", key, lambda: margin.as_lambda_moves(kept), "Trying every λ") or {}
    for place, (column, (title, table)) in enumerate(zip(st.columns(2), tables.items(), strict=False)):
        with column:
            figure = pictures.lambda_figure(title, table, kept.parameters.lam)
            components.chart(figure, f"lambda-{place}", "The bound's two parts and the costs, against λ")
