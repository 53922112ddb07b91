from functools import partial

import numpy as np
import streamlit as st

from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import proofs as pictures
from dapviz.charts import timeline
from dapviz.teaching import proofs
from dapviz.teaching.proofs import margin
from dapviz.teaching.proofs.adaptive import BREAKS_THE_THIRD_LINK
from dapviz.ui import components, controls, editing, jobs, shell, text
from dapviz.ui.session import state
from dapviz.wording import in_acks, span

LETTERS = "abcd"

shell.enter()
kept = state.scenario()
scenario = components.previewed("proof", kept)
focus = state.unforked_focus()
name = focus if focus in proofs.PROVERS else "adaptive"


def choose(other: str) -> None:
    state.remember("focus", other)
    state.forget("proof.")


with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.title("Why the bound holds", anchor=False)
    labels = {each: BUILT_IN[each].label for each in proofs.PROVERS}
    looks = {"options": list(labels), "format_func": labels.get, "required": True, "label_visibility": "collapsed"}
    controls.bound(st.segmented_control, "Algorithm", "proof-of", name, choose, **looks)
    editing.undo_buttons()
if not scenario.arrivals.any():
    text.notice("info", "With no requests there is nothing to prove. Draw some.")
    components.timeline(timeline.Timeline(scenario, [timeline.arrivals_row()], "The arrivals"), "proof")
    shell.stop()

with st.container(key="waits"):
    proof = jobs.needed(
        jobs.result("proof", (name, scenario), lambda: proofs.prove(name, scenario), "Working out the proof")
    )
cost = proof.run.cost
at = f"d = {scenario.parameters.d:g}" + f" and λ = {scenario.parameters.lam:g}" * (name not in proofs.WITHOUT_LAMBDA)
st.markdown(
    f"**{proof.statement}.** On your scenario, at {at}, that is {in_acks(proof.bound)}, and it pays {in_acks(cost)}."
)
tabs = {
    letter: f"Link ({letter}){' fails' * bool(len(link.failures))}"
    for letter, link in zip(LETTERS, proof.links, strict=False)
}
with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    letter = controls.choice("Link", "proof.link", tabs, segments=True, label_visibility="collapsed")
    st.caption("The argument is a chain. Each link says that one number is at most another.")
    if name == "adaptive" and letter == "c" and kept != BREAKS_THE_THIRD_LINK:
        story = "A case in which the paper's step (c) fails."
        view: dict = {"example": True, "focus": name, "proof.link": "c"}
        controls.button("Open a case where it fails", partial(state.load, BREAKS_THE_THIRD_LINK, story, **view))
link = proof.links[LETTERS.index(letter)]

# Of a link with an inequality for each stretch, the one that was clicked is told, or else the most telling.
telling = link.failures[0] if len(link.failures) else np.argmax(link.slacks)
clicked = np.searchsorted(link.edges, state.setting("proof.step", -1), side="right") - 1
piece = int(clicked if 0 <= clicked < len(link.left) and link.parts is None else telling)
start, stop = link.edges[piece : piece + 2] if link.parts is None else link.edges[[0, -1]]
left, right, fails = link.left[piece], link.right[piece], piece in link.failures
with st.container(border=True, gap="xsmall"):
    st.markdown(f"**{link.title}.** {link.claim} :gray[{link.source}]")
    where = f"In {span(start, stop)}" if start < stop else "Here there are no such steps"
    sides = f"{where}: {in_acks(left)} ({link.left_name}) {'>' if fails else '≤'} {in_acks(right)} ({link.right_name})."
    outcome = (
        f"It fails, by {in_acks(left - right)}. {link.if_it_fails}"
        if fails
        else f"It holds, with a slack of {in_acks(right - left)}."
    )
    text.notice("error" if fails else "good", f"{sides} {outcome}")

is_whole = (start, stop) == (0, scenario.steps)
components.timeline(
    timeline.Timeline(
        scenario,
        pictures.rows(proof, link, piece if link.parts is None else None),
        "The stretch that this link is about",
        least_length=6,
    ),
    "proof",
    live=True,
    on_pick=lambda pick: state.remember("proof.step", int(pick.time)),
    pick="select a stretch",
    hint="Draw in the bars, and the proof follows." + " Click a stretch to see its numbers." * (len(link.left) > 1),
    spotlight=[] if is_whole or start == stop else [[int(start), int(stop)]],
    clock=state.clock(),
    reserve=400 + state.story_height(),
)
if name != "greedy" and (kept.parameters.fallback != "greedy" or kept.parameters.threshold is not None):
    st.caption("The proofs are about the greedy fallback and the paper's ε, so this page uses those.")

st.subheader(f"Why the bound is {in_acks(proof.bound)} and the cost {in_acks(cost)}", anchor=False)
st.markdown(
    f"{proof.together}\n\nA proof must cover the worst case of every link at once. What each has to spare here, "
    "counted as often as the bound uses it, adds up to the gap."
)
gaps = {"What it really pays": cost}
for each, other in zip(LETTERS, proof.links, strict=False):
    counted = f", times {other.weight:,.3g}" * (other.weight != 1)
    gaps[f"The slack of link ({each}){' in all stretches' * (len(other.left) > 1)}{counted}"] = other.gap
text.shares(gaps, proof.run.algorithm.colour, in_acks)

if "lam" in proof.run.algorithm.uses:
    st.subheader("What λ trades", anchor=False)
    st.markdown(
        "A larger λ means looser budgets, so a perfect prediction costs more. A smaller λ means that a smaller error "
        "breaks a budget, so each unit of η has a higher price in the bound, and robust gives up on the prediction "
        "sooner. The vertical line is your λ."
    )
    key = (kept.series_digest, kept.parameters.d)
    tables = jobs.result("margin", key, lambda: margin.as_lambda_moves(kept), "Trying every λ") or {}
    for place, (column, (title, table)) in enumerate(zip(st.columns(2), tables.items(), strict=False)):
        with column:
            figure = pictures.lambda_figure(title, table, kept.parameters.lam)
            components.chart(figure, f"lambda-{place}", "The bound's two parts and the costs, against λ")
