import numpy as np
import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import style, timeline, why
from dapviz.core.error import Partition
from dapviz.engine import blame, running
from dapviz.refusal import Refusal
from dapviz.teaching import adversary
from dapviz.ui import components, controls, jobs, results, scoreboard, shell, text
from dapviz.ui.session import state
from dapviz.wording import counted

YOU = "you"
OPPONENTS = {"hidden": "Hidden arrivals", "classic": "The classic adversary", "lower_bound": "The paper's adversary"}
STORIES = {
    "hidden": "The arrivals are fixed, and the prediction is roughly right. Trust it, but watch what really comes.",
    "classic": "There is no prediction. An adversary makes up the arrivals as you play. Can you beat twice OPT?",
    "lower_bound": "The prediction says that one request comes, and no more. The opponent watches your acks.",
}

shell.enter()
parameters = state.scenario().parameters
text.heading(
    "You are the algorithm",
    "At each step, wait or ack. An ack costs 1, and each request costs 1/d for every step that it waits.",
)


# A game that was saved before predictions were made to pay must open as it was dealt.
pays = state.setting("play.pays", not {"play.decided", "play.seed"} & state.document().view.keys())


def record(decided: int, acks: list[int]) -> None:
    state.remember("play.decided", decided)
    state.remember("play.acks", acks)
    state.remember("play.pays", pays)


def decide(ack: bool) -> None:
    decided = state.setting("play.decided", 0)
    acks = state.whole_numbers("play.acks", decided)
    so_far = adversary.replay(opponent, decided, acks)
    if not so_far.over and (so_far.waiting or not ack):
        record(decided + 1, [*acks, decided] if ack else acks)


def take_back() -> None:
    decided = state.setting("play.decided", 0)
    so_far = adversary.replay(opponent, decided, state.whole_numbers("play.acks", decided))
    record(max(0, min(decided, len(so_far.arrivals)) - 1), so_far.acks)


def new_game() -> None:
    record(0, [])
    state.remember("play.seed", state.setting("play.seed", 0) + 1)
    state.remember("play.pays", True)


with st.container(horizontal=True, vertical_alignment="bottom"):
    kind = controls.choice("Opponent", "play.opponent", OPPONENTS, segments=True, then=lambda: record(0, []), wrap=True)
    deterministic = {name: each.label for name, each in ALGORITHMS.items() if not each.random_draw(parameters)}
    who = controls.choice("Who plays", "play.who", {YOU: YOU} | deterministic, width=150)
seed, decided = controls.number_in("play.seed", 0, 0, 2**32), controls.number_in("play.decided", 0, 0, 1000)
try:
    opponent = {
        "hidden": lambda: (adversary.paying_instance if pays else adversary.hidden_instance)(seed),
        "classic": adversary.classic,
        "lower_bound": lambda: adversary.lower_bound(parameters.lam),
    }[kind]()
except Refusal as error:
    text.notice("warning", text.as_sentence(error))
    shell.stop()
if who == YOU:
    game = adversary.replay(opponent, decided, state.whole_numbers("play.acks", decided))
else:
    key = (kind, seed, pays, who, parameters)
    game = jobs.needed(
        jobs.result("game", key, lambda: adversary.set_on(opponent, ALGORITHMS[who], parameters), "Playing")
    )
scenario = state.scenario().changed(arrivals=game.arrivals, prediction=opponent.prediction, d=opponent.d)
d, step, own, name = opponent.d, len(game.arrivals) - 1, game.solution, who.capitalize() if who == YOU else who
colour = style.YOURS if who == YOU else ALGORITHMS[who].colour

st.markdown(f"{STORIES[kind]} Here d = {d:.4g}.")
with st.container(horizontal=True, gap="xsmall"):
    if who == YOU:
        controls.button("Wait", decide, False, shortcut="W", idle=game.over, width=110)
        controls.button(
            "Ack", decide, True, shortcut="A", idle=game.over or not game.waiting, type="primary", width=110
        )
        controls.button("Take back", take_back, idle=not decided)
    controls.button("New game", new_game)

rows = [timeline.arrivals_row(56, editable=False) | {"atLeast": 2}]
rows += [timeline.prediction_row(56, editable=False, behind=False)] * bool(len(opponent.prediction))
if not game.over:
    delay = own.batch_delays[-1] if game.waiting else 0.0
    so_far = own.cost - (game.waiting > 0)
    status = (
        f"{counted(game.waiting, 'request')} waiting, at a cost of {delay:.2f} so far. Waiting one more step "
        f"adds {game.waiting / d:.2f}."
    )
    text.notice("info", f"Step {step}: {status if game.waiting else 'nothing is waiting.'}")
    notes = {"note": f"cost so far {so_far:.2f}", "delays": timeline.rounded(own.batch_delays)}
    rows.append(timeline.lane_row(name, colour, np.array(game.acks), 56, **notes))
    components.timeline(
        timeline.Timeline(scenario, rows, "The game so far", least_length=opponent.room),
        "game",
        cursor=step,
        still=True,
    )
    shell.stop()

race = jobs.needed(results.race(scenario, state.algorithms()))
opt = race.best.cost
lost = blame.of_acks(own, scenario) if who == YOU else blame.of_run(running.run(ALGORITHMS[who], scenario, opt))
verdict = f"{name} paid {own.cost:.2f} and OPT {opt:.2f}: a ratio of {own.cost / opt:.2f}."
text.notice("warning" if lost.total else "good", verdict)


def to_costliest(step: int) -> None:
    if who == YOU:
        record(step, [ack for ack in game.acks if ack < step])
    else:
        shell.open_in("step_through", scenario, "The arrivals of the game.", algorithms=[who], focus=who, step=step)


def dilemma(error: Partition) -> str:
    lam, tick = parameters.lam, 1 / d
    if game.arrivals.sum() == 1:
        return (
            f"The ack came late, so the opponent sent nothing more. The prediction was perfect, and still the cost is "
            f"**{own.cost:.3f} ≥ (1 + λ − 1/d) × OPT = {(1 + lam - tick) * opt:.3f}**. An ack before step "
            f"{adversary.STEPS_TO_LAMBDA - 1} would have met a second request, and cost at least OPT + η/λ."
        )
    return (
        "The ack came early, so the opponent sent a second request just after it. The error is only η = "
        f"{error.value:.3f}, and the cost is **{own.cost:.3f} ≥ OPT + η/λ = {opt:.3f} + {error.value:.3f}/{lam:g} = "
        f"{opt + error.value / lam:.3f}**. Waiting until step {adversary.STEPS_TO_LAMBDA - 1} would have cost (1 + λ "
        f"− 1/d) × OPT = {1 + lam - tick:.3f} on a perfect prediction."
    )


if kind == "lower_bound" and (partition := results.eta(scenario)):
    st.markdown(
        f"**Every deterministic algorithm pays at least (1 + λ − 1/d) OPT here, or at least OPT + η/λ.** "
        f" {dilemma(partition)}"
    )
elif kind == "classic":
    st.markdown(
        "This opponent sends a request just after each ack, and nothing while you wait. So acking early wastes acks, "
        f"and acking late wastes waiting. It forces at least {adversary.FORCED_RATIO:g} here, and comes as close to 2 "
        "as you like with a larger d and a longer game."
    )
best, *others = timeline.race_rows(race)
rows += [best, timeline.solution_row(name, colour, own, opt)]
rows += [row for row in others if row["name"] != name]
button = "Play on from the costliest decision" if who == YOU else "Go to the costliest decision"
components.timeline(
    timeline.Timeline(scenario, why.with_strips(rows, {name: lost}, name), "The finished game", least_length=1),
    "game",
    hint=components.LANES_HINT,
    caption=why.caption(name, colour, lost, button),
    on_costliest=to_costliest,
)

st.subheader("On the same arrivals", anchor=False)
if kind != "hidden":
    st.caption(
        "These arrivals were made against one player, so the others have it easy. Set the opponent on them under Who "
        "plays."
    )
scoreboard.show(race, {} if who in [run.algorithm.name for run in race.runs] else {name: own})
controls.button(
    "Step through the algorithms on this game",
    shell.open_in,
    "step_through",
    scenario,
    "The arrivals of your game.",
    icon=":material/play_circle:",
)
