import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import play as pictures
from dapviz.charts import style, why
from dapviz.core.cost import ratio
from dapviz.core.error import Partition
from dapviz.engine.description import RANDOMIZED_RATIO
from dapviz.refusal import Refusal
from dapviz.teaching import adversary, twice_opt
from dapviz.teaching.adversary import LONG_REQUESTS
from dapviz.teaching.match import HIDDEN, LONG, LOWER_BOUND, MOST_OWN_STEPS, OWN, SHORT, SKIPPED_STEPS, YOU, players
from dapviz.ui import components, controls, jobs, play, results, scoreboard, sharing, shell, text
from dapviz.ui.session import state
from dapviz.wording import counted, in_acks

OPPONENTS = {
    HIDDEN: "Hidden arrivals",
    OWN: "Your scenario",
    LONG: "The classic adversary",
    SHORT: "Its short game",
    LOWER_BOUND: "The paper's adversary",
}
STORIES = {
    HIDDEN: "The arrivals are fixed, and the prediction is roughly right. Trust it, but watch what really comes.",
    OWN: "These are the arrivals and the prediction from Explore. The arrivals show only as they come.",
    LONG: f"There is no prediction. The adversary sends {LONG_REQUESTS} requests, each just after the last one is "
    "acked. How far below 2 can the ratio stay?",
    SHORT: "There is no prediction. The adversary sends a request just after each ack. A game this short can force a "
    f"ratio of {adversary.SHORT_RATIO:g}, but not 2.",
    LOWER_BOUND: "The prediction says that one request comes, and no more. The adversary watches the acks, and may "
    "send another.",
}
COIN_STORY = (
    f"The adversary sends {LONG_REQUESTS} requests, and wants each to come just after an ack. But randomized tosses "
    "a coin first: it draws a random threshold z, which decides how long it waits."
)
MOVES = {
    "wait": "Wait",
    "skip": f"Wait {SKIPPED_STEPS} steps",
    "ack": "Ack",
    "keep up": "Go on like this to the end",
    "take back": "Take back",
    "new game": "New game",
}
LESSON_ON_TWO, LESSON_ON_COINS = 27, 29

shell.enter()
match = play.current()
text.heading(
    "You are the algorithm",
    "At each step, wait or ack. An ack costs 1, and each request costs 1/d for every step that it waits.",
)
st.html("<style>.st-key-players [role=radio] { min-height: 2.5rem; }</style>")  # as tall as the menu beside them
with st.container(horizontal=True, vertical_alignment="bottom", key="players"):
    offered = {name: label for name, label in OPPONENTS.items() if name != SHORT or match.against == SHORT}
    controls.choice("Opponent", "play.opponent", offered, segments=True, then=play.start_over, wrap=True)
    names = players(match.against, match.given.parameters)
    controls.choice("Who plays", "play.who", {n: n if n == YOU else ALGORITHMS[n].label for n in names}, width=150)
try:
    d = match.opponent.d
except Refusal as refusal:
    text.notice("warning", text.as_sentence(refusal))
    shell.stop()
game = jobs.needed(jobs.result("game", match, match.game, "Playing")) if match.algorithm else match.game()
scenario, cost = match.scenario_of(game), game.solution.cost
name, colour = (match.who, match.algorithm.colour) if match.algorithm else ("You", style.YOURS)
is_coin_game = match.against == LONG and match.has_coin

story = COIN_STORY if is_coin_game else STORIES[match.against]
cut = f" The game takes the first {MOST_OWN_STEPS:,} steps." if match.is_cut_short else ""
with st.container():
    if match.against == OWN:
        sharing.title_and_note()
    st.markdown(f"{story} Here d = {d:.4g}.{cut}")

moves = {move: label for move, label in MOVES.items() if match.offers(move)}
if match.has_coin and match.against != HIDDEN and "new game" in moves:
    moves["new game"] = "Toss the coin again"
with st.container(horizontal=True, vertical_alignment="center"):
    play.buttons(moves, match, game)
    if is_coin_game:
        views = {False: "The coin is secret", True: "The adversary sees it"}
        controls.choice("The coin", "play.sees_coin", views, segments=True, label_visibility="collapsed")
# The picture keeps its place when the game ends. If it moved it would start afresh, and leave Present.
above, picture_place = st.container(), st.container()


def show_ratio_so_far() -> None:
    figure = pictures.ratio_figure(twice_opt.ratios_so_far(game), name, colour)
    components.chart(figure, "ratio", "The ratio to OPT after each request, and the least that anyone can have")


if not game.over:
    status = "nothing is waiting."
    if game.waiting:
        status = (
            f"{counted(game.waiting, 'request')} waiting, at a cost of {in_acks(game.waiting_delay)} so far. Waiting "
            f"one more step adds {in_acks(game.waiting / d)}."
        )
    with above:
        text.notice("info", f"Step {game.step}: {status}")
    with picture_place:
        words = f"**Step {game.step}:** {status} The total so far is {in_acks(game.paid)}, at d = {d:.4g}."
        presented = play.presented(words, moves, match, game)
        so_far = pictures.so_far(scenario, game, name, colour)
        components.timeline(so_far, "game", cursor=game.step, inputEnds=None, **presented)
    if match.against == LONG and game.acks:
        show_ratio_so_far()
    shell.stop()


def explain_classic() -> None:
    st.markdown(
        "Whatever a player does, the next request comes just too late to share the ack. A short wait wastes acks, and "
        f"a long one wastes waiting. Over {LONG_REQUESTS} requests that forces a ratio of at least "
        f"**{twice_opt.forced_ratio(LONG_REQUESTS, d):.2f}** on every player, and an endless game forces "
        f"{twice_opt.endless_ratio(d):.2f}. The last bit is missing because the adversary answers a whole step late, "
        "which matters less at a larger d."
    )
    show_ratio_so_far()
    with st.container(horizontal=True):
        play.lesson_button("Why no deterministic rule beats 2", LESSON_ON_TWO)
        controls.button("Let randomized play", state.remember, "play.who", "randomized", icon=":material/casino:")


def explain_coin() -> None:
    drawn, coin = match.drawn_z, play.over_thresholds(scenario)
    if match.sees_coin:
        st.markdown(
            f"randomized drew z = {drawn:.2f}, and the adversary saw it. With z known, randomized is just another "
            "deterministic rule, so the adversary aims at that very threshold. Toss again: the peak follows the coin, "
            f"and the ratio never falls below **{twice_opt.forced_ratio(LONG_REQUESTS, d):.2f}**."
        )
    else:
        st.markdown(
            f"The adversary must fix all arrivals without seeing z or the acks, so it guesses z = {match.aimed_z:g}. "
            f"randomized drew z = {drawn:.2f}. Only thresholds at or just under the guess pay nearly 2, and the "
            f"average over all draws is **{coin.mean:.2f}**. No input fixed in advance lifts that average above "
            f"{RANDOMIZED_RATIO:.2f}."
        )
    figure = pictures.coin_figure(coin, match.aimed_z, drawn, ratio(cost, opt), with_mean=not match.sees_coin)
    components.chart(figure, "coin", "The ratio of randomized on these arrivals, at each threshold")
    play.lesson_button(f"Why randomized gets {RANDOMIZED_RATIO:.2f}", LESSON_ON_COINS)


def explain_dilemma(error: Partition) -> None:
    lam, turning_step = scenario.parameters.lam, adversary.STEPS_TO_LAMBDA - 1
    margin = 1 + lam - 1 / d
    if game.arrivals.sum() == 1:
        outcome = (
            "This ack came late, so the adversary sent nothing more. The prediction was perfect, and still the cost is "
            f"**{cost:.3f} ≥ (1 + λ − 1/d) × OPT = {margin * opt:.3f}**."
        )
    else:
        outcome = (
            "This ack came early, so the adversary sent a second request just after it. The prediction's error is "
            f"only η = {error.value:.3f}, and still the cost is **{cost:.3f} ≥ OPT + η/λ = {opt:.3f} + "
            f"{error.value:.3f}/{lam:g} = {opt + error.value / lam:.3f}**."
        )
    st.markdown(
        f"{outcome}\n\nNo deterministic player escapes both traps. Ack before step {turning_step}, and a tiny error η "
        f"costs at least 1/λ = {1 / lam:,.3g} times its size. Ack at step {turning_step} or later, and a perfect "
        f"prediction costs at least {margin:.3f} times OPT. So the better a player does on a perfect prediction, the "
        "higher its price of an error."
    )


race = jobs.needed(results.race(scenario, match.rivals(state.algorithms())))
opt, lost = race.best.cost, match.losses(game)
verdict = f"{name} paid {in_acks(cost)} and OPT {in_acks(opt)}: a ratio of {ratio(cost, opt):.2f}."
with above:
    text.notice("warning" if lost.total else "good", verdict)
    if is_coin_game:
        explain_coin()
    elif match.against == LONG:
        explain_classic()
    elif match.against == SHORT:
        st.markdown("The longer game against the classic adversary, with finer steps, forces a ratio close to 2.")
    elif match.against == LOWER_BOUND and (partition := results.eta(scenario)):
        explain_dilemma(partition)

button = "Go to the costliest decision" if match.algorithm else "Play on from the costliest decision"
with picture_place:
    components.timeline(
        pictures.finished(race, lost, name, colour),
        "game",
        hint=components.LANES_HINT,
        caption=why.caption(name, colour, lost, button),
        on_costliest=lambda step: play.go_to(step, match, scenario),
        **play.presented(f"**{verdict}**", moves, match, game),
    )

st.subheader("On the same arrivals", anchor=False)
if match.against not in (HIDDEN, OWN):
    st.caption(
        "These arrivals were made against one player, so the others may have it easy. To set the adversary on one of "
        "them, choose it under Who plays."
    )
scoreboard.show(race, {} if match.who in [run.algorithm.name for run in race.runs] else {name: game.solution})
opened = ("step_through", scenario, "The arrivals of your game.")
controls.button("Step through the algorithms on this game", shell.open_in, *opened, icon=":material/play_circle:")
