"""The Play page: a match that is kept in the view, the buttons that make its moves, and what its end shows."""

from functools import partial
from typing import NamedTuple

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import play as drawings
from dapviz.charts import style, why
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content import play_lessons
from dapviz.content.changes import Change, opening, setting
from dapviz.content.host import PLAIN, Host, needed
from dapviz.content.parts import PAGE_DOWN, PAGE_UP, Button, Heading, Menu, Notice, storing
from dapviz.content.pictures import LANES_HINT, Chart, Drawing
from dapviz.content.play_lessons import Moral
from dapviz.core.cost import Solution, ratio
from dapviz.engine.scores import Race
from dapviz.sharing import lineup
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.settings import OPPONENT, PLAYER, SEES_COIN, STEP
from dapviz.teaching import adversary
from dapviz.teaching.adversary import LONG_REQUESTS, Game
from dapviz.teaching.match import (
    HIDDEN,
    LONG,
    LOWER_BOUND,
    MOST_OWN_STEPS,
    OWN,
    SHORT,
    SKIPPED_STEPS,
    YOU,
    Match,
    players,
)
from dapviz.wording import counted, in_acks

KEY = "game"
HEADING = Heading(
    "You are the algorithm",
    "At each step, wait or ack. An ack costs 1, and each request costs 1/d for every step that it waits.",
)
SCOREBOARD = "On the same arrivals"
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
SHORTCUTS = {"wait": "W", "skip": "S", "ack": "A"}
CLICKER = {"wait": PAGE_DOWN, "take back": PAGE_UP}


class Ending(NamedTuple):
    race: Race  # of the algorithms, on the same arrivals
    others: dict[str, Solution]  # the player, unless it is one of those
    caveat: str
    step_through: Button


class GameState(NamedTuple):
    story: str
    moves: list[Button]
    coin: Menu | None
    status: Notice
    moral: Moral | None
    picture: Drawing
    ratio_so_far: Chart | None = None
    ending: Ending | None = None


def match_in(saved: Saved) -> Match:
    return Match.saved_in(saved.view, saved.scenario)


def make(saved: Saved, move: str) -> Change:
    return setting(saved, match_in(saved).after(move).moves_as_view())


def go_back_to(saved: Saved, step: int = 0) -> Change:
    return setting(saved, match_in(saved).back_at(step).moves_as_view())


def menus(match: Match, view: View) -> tuple[Menu, Menu]:
    offered = {name: label for name, label in OPPONENT.options.items() if name != SHORT or match.against == SHORT}
    names = players(match.against, match.given.parameters)
    return (
        Menu.of("Opponent", OPPONENT.among(offered), view, storing(OPPONENT, go_back_to)),
        Menu.of(
            "Who plays", PLAYER.among({name: YOU if name == YOU else ALGORITHMS[name].label for name in names}), view
        ),
    )


def _moves(match: Match, game: Game) -> list[Button]:
    labels = {move: label for move, label in MOVES.items() if match.offers(move)}
    if match.has_coin and match.against != HIDDEN and "new game" in labels:
        labels["new game"] = "Toss the coin again"
    return [
        Button(
            label,
            partial(make, move=move),
            move,
            idle=not match.allows(move, game),
            look="primary" if move == "ack" else "secondary",
            shortcut=SHORTCUTS.get(move, ""),
            clicker=CLICKER.get(move, 0),
        )
        for move, label in labels.items()
    ]


def _presented(picture: Drawing, words: str, moves: list[Button], match: Match) -> Drawing:
    """So that the game goes on in Present."""
    buttons = [each._replace(label=f"{each.label} ({each.shortcut})") if each.shortcut else each for each in moves]
    return picture.with_options(words={"text": words, "ofScenario": match.against == OWN})._replace(buttons=buttons)


def _waiting(game: Game) -> str:
    if not game.waiting:
        return "nothing is waiting."
    return (
        f"{counted(game.waiting, 'request')} waiting, at a cost of {in_acks(game.waiting_delay)} so far. Waiting one "
        f"more step adds {in_acks(game.waiting / game.opponent.d)}."
    )


def state(saved: Saved, host: Host = PLAIN) -> GameState:
    """Refused if the opponent is a scenario with no requests."""
    match = match_in(saved)
    d = match.opponent.d
    game = needed(host.run("game", match, match.game, "Playing")) if match.algorithm else match.game()
    scenario, moves = match.scenario_of(game), _moves(match, game)
    name, colour = (match.who, match.algorithm.colour) if match.algorithm else ("You", style.YOURS)
    is_coin_game = match.against == LONG and match.has_coin
    cut = f" The game takes the first {MOST_OWN_STEPS:,} steps." if match.is_cut_short else ""
    story = f"{COIN_STORY if is_coin_game else STORIES[match.against]} Here d = {d:.4g}.{cut}"
    coin = Menu.of("The coin", SEES_COIN, saved.view) if is_coin_game else None

    if not game.over:
        picture = Drawing(KEY, drawings.so_far(scenario, game, name, colour), {"cursor": game.step, "inputEnds": None})
        words = f"**Step {game.step}:** {_waiting(game)} The total so far is {in_acks(game.paid)}, at d = {d:.4g}."
        so_far = play_lessons.ratio_chart(game, name, colour) if match.against == LONG and game.acks else None
        status = Notice("info", f"Step {game.step}: {_waiting(game)}")
        return GameState(story, moves, coin, status, None, _presented(picture, words, moves, match), so_far)

    race = needed(host.race(scenario, match.rivals(lineup.algorithms(saved.view))))
    cost, opt, lost = game.solution.cost, race.best.cost, match.losses(game)
    verdict = f"{name} paid {in_acks(cost)} and OPT {in_acks(opt)}: a ratio of {ratio(cost, opt):.2f}."
    button = "Go to the costliest decision" if match.algorithm else "Play on from the costliest decision"
    options: TimelineOptions = {"hint": LANES_HINT, "caption": why.caption(name, colour, lost, button)}

    def go_to(now: Saved, step: int) -> Change:
        """A person plays on from that step, and an algorithm is shown there in the player."""
        if match.algorithm is None:
            return go_back_to(now, step)
        view = lineup.showing([match.who]) | STEP.to(step)
        return opening(now, scenario, "The arrivals of the game.", view, page="step_through")

    picture = Drawing(KEY, drawings.finished(race, lost, name, colour), options, on_costliest=go_to)
    return GameState(
        story,
        moves,
        coin,
        Notice("warning" if lost.total else "good", verdict),
        play_lessons.moral(match, game, opt, name, colour, host),
        _presented(picture, f"**{verdict}**", moves, match),
        ending=_ending(match, game, race, name),
    )


def _ending(match: Match, game: Game, race: Race, name: str) -> Ending:
    caveat = (
        "These arrivals were made against one player, so the others may have it easy. To set the adversary on one of "
        "them, choose it under Who plays."
    )
    open_it = partial(opening, scenario=race.scenario, story="The arrivals of your game.", page="step_through")
    return Ending(
        race,
        {} if match.who in [run.algorithm.name for run in race.runs] else {name: game.solution},
        "" if match.against in (HIDDEN, OWN) else caveat,
        Button("Step through the algorithms on this game", open_it, icon="play_circle"),
    )
