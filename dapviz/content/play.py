"""The Play page: the state of a match, which is stored in the view, the buttons for its moves, and its result."""

from functools import partial
from typing import NamedTuple

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import play as drawings
from dapviz.charts import style, why
from dapviz.charts.timeline_types import TimelineOptions
from dapviz.content import play_lessons
from dapviz.content.changes import Change, change_settings, open_scenario
from dapviz.content.host import DEFAULT_HOST, Host, require
from dapviz.content.parts import PAGE_DOWN, PAGE_UP, Button, Heading, Menu, Notice, store_in_setting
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
    MAX_OWN_STEPS,
    OWN,
    SHORT,
    SKIPPED_STEPS,
    YOU,
    Match,
    players,
)
from dapviz.wording import format_cost, format_count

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
MOVE_LABELS = {
    "wait": "Wait",
    "skip": f"Wait {SKIPPED_STEPS} steps",
    "ack": "Ack",
    "keep up": "Go on like this to the end",
    "take back": "Take back",
    "new game": "New game",
}
SHORTCUTS = {"wait": "W", "skip": "S", "ack": "A"}
CLICKER_KEYS = {"wait": PAGE_DOWN, "take back": PAGE_UP}  # the moves that a presentation clicker can make


class Ending(NamedTuple):
    """The scoreboard section below a finished game."""

    race: Race  # the other algorithms' runs on the game's arrivals
    others: dict[str, Solution]  # the player's acks by the player's name, unless the player is in `race`
    caveat: str
    step_through: Button


class GameState(NamedTuple):
    """Everything that the page shows of a game, whether it is in progress or finished."""

    story: str
    moves: list[Button]
    coin: Menu | None  # whether the adversary sees randomized's random draw
    status: Notice
    moral: Moral | None
    picture: Drawing
    ratio_so_far: Chart | None = None
    ending: Ending | None = None


def saved_match(saved: Saved) -> Match:
    return Match.from_view(saved.view, saved.scenario)


def make_move(saved: Saved, move: str) -> Change:
    """Make a move in the match, such as "ack" or "take back"."""
    return change_settings(saved, saved_match(saved).after(move).moves_as_view())


def _rewind(saved: Saved, step: int = 0) -> Change:
    """Take back the decision at `step` and all later decisions."""
    return change_settings(saved, saved_match(saved).back_at(step).moves_as_view())


def menus(match: Match, view: View) -> tuple[Menu, Menu]:
    """Return the menus for the opponent and for the player. Choosing another opponent restarts the game."""
    opponents = dict(OPPONENT.options)
    if match.against != SHORT:  # only older links still lead to the short game
        del opponents[SHORT]
    player_names = players(match.against, match.user_scenario.parameters)
    player_labels = {name: YOU if name == YOU else ALGORITHMS[name].label for name in player_names}
    return (
        Menu.of("Opponent", OPPONENT.among(opponents), view, store_in_setting(OPPONENT, _rewind)),
        Menu.of("Who plays", PLAYER.among(player_labels), view),
    )


def _move_buttons(match: Match, game: Game) -> list[Button]:
    """Return a button for each move that this kind of match has. A move that is not allowed now is dimmed."""
    labels = {move: label for move, label in MOVE_LABELS.items() if match.offers(move)}
    if match.is_randomized and match.against != HIDDEN and "new game" in labels:
        labels["new game"] = "Toss the coin again"
    return [
        Button(
            label,
            partial(make_move, move=move),
            key=move,
            disabled=not match.allows(move, game),
            look="primary" if move == "ack" else "secondary",
            shortcut=SHORTCUTS.get(move, ""),
            clicker=CLICKER_KEYS.get(move, 0),
        )
        for move, label in labels.items()
    ]


def _with_present_controls(picture: Drawing, text: str, moves: list[Button], match: Match) -> Drawing:
    """Add the status text and the move buttons to a picture, so that the game can be played in full screen."""
    buttons = [move._replace(label=f"{move.label} ({move.shortcut})") if move.shortcut else move for move in moves]
    return picture.with_options(words={"text": text, "ofScenario": match.against == OWN})._replace(buttons=buttons)


def _describe_waiting(game: Game) -> str:
    """Say how many requests are waiting, what their delay has cost, and what one more step would add."""
    if not game.waiting:
        return "nothing is waiting."
    return (
        f"{format_count(game.waiting, 'request')} waiting, "
        f"at a cost of {format_cost(game.waiting_delay)} so far. Waiting one "
        f"more step adds {format_cost(game.waiting / game.opponent.d)}."
    )


def _is_coin_game(match: Match) -> bool:
    """Return whether `randomized` plays the classic adversary, who may or may not see its random draw."""
    return match.against == LONG and match.is_randomized


def _story(match: Match) -> str:
    """Return the text that introduces the opponent."""
    story = COIN_STORY if _is_coin_game(match) else STORIES[match.against]
    story += f" Here d = {match.opponent.d:.4g}."
    if match.is_cut_short:
        story += f" The game takes the first {MAX_OWN_STEPS:,} steps."
    return story


def _player_name_and_colour(match: Match) -> tuple[str, str]:
    return (match.who, match.algorithm.colour) if match.algorithm else ("You", style.YOURS)


def game_state(saved: Saved, host: Host = DEFAULT_HOST) -> GameState:
    """Replay the Play page's match from the moves stored in the view, and return what the page shows of it.

    An algorithm's game runs through `host`, because it may be slow. A finished game is compared with the other
    algorithms on the same arrivals. Raise Refusal if the opponent is the user's own scenario and that scenario has no
    requests.
    """
    match = saved_match(saved)
    story = _story(match)
    game = require(host.run("game", match, match.game, "Playing")) if match.algorithm else match.game()
    coin_menu = Menu.of("The coin", SEES_COIN, saved.view) if _is_coin_game(match) else None
    if not game.over:
        return _game_in_progress(match, game, story, coin_menu)
    rivals = match.rivals(lineup.algorithms(saved.view))
    race = require(host.race(match.scenario_of(game), rivals))  # `require` ends the page if the job was stopped
    return _finished_game(match, game, story, coin_menu, race, host)


def _game_in_progress(match: Match, game: Game, story: str, coin_menu: Menu | None) -> GameState:
    """Show the steps so far and what is waiting. Against the classic adversary, also chart the ratio so far."""
    name, colour = _player_name_and_colour(match)
    moves, waiting = _move_buttons(match, game), _describe_waiting(game)
    game_timeline = drawings.game_in_progress_timeline(match.scenario_of(game), game, name, colour)
    picture = Drawing(KEY, game_timeline, {"cursor": game.step, "inputEnds": None})
    text = (
        f"**Step {game.step}:** {waiting} The total so far is {format_cost(game.paid)}, at d = {match.opponent.d:.4g}."
    )
    return GameState(
        story,
        moves,
        coin_menu,
        status=Notice("info", f"Step {game.step}: {waiting}"),
        moral=None,
        picture=_with_present_controls(picture, text, moves, match),
        ratio_so_far=play_lessons.ratio_chart(game, name, colour) if match.against == LONG and game.acks else None,
    )


def _finished_game(match: Match, game: Game, story: str, coin_menu: Menu | None, race: Race, host: Host) -> GameState:
    """Show the player's cost against OPT, where the player lost, and what the game teaches."""
    name, colour = _player_name_and_colour(match)
    moves, losses = _move_buttons(match, game), match.losses(game)
    cost, opt = game.solution.cost, race.best.cost
    verdict = f"{name} paid {format_cost(cost)} and OPT {format_cost(opt)}: a ratio of {ratio(cost, opt):.2f}."
    button_label = "Go to the costliest decision" if match.algorithm else "Play on from the costliest decision"
    options: TimelineOptions = {"hint": LANES_HINT, "caption": why.caption(name, colour, losses, button_label)}

    def go_to_decision(saved: Saved, step: int) -> Change:
        """Let a person play on from the step, or show an algorithm at that step on the Step through page."""
        if match.algorithm is None:
            return _rewind(saved, step)
        view = lineup.settings_to_show([match.who]) | STEP.to(step)
        return open_scenario(saved, race.scenario, "The arrivals of the game.", view, page="step_through")

    picture = Drawing(
        KEY, drawings.finished_game_timeline(race, losses, name, colour), options, on_costliest=go_to_decision
    )
    return GameState(
        story,
        moves,
        coin_menu,
        status=Notice("warning" if losses.total else "good", verdict),
        moral=play_lessons.moral(match, game, opt, name, colour, host),
        picture=_with_present_controls(picture, f"**{verdict}**", moves, match),
        ending=_ending(match, game, race, name),
    )


def _ending(match: Match, game: Game, race: Race, player_name: str) -> Ending:
    """Build the scoreboard under a finished game, with a caveat if an adversary tailored the arrivals to the player.

    `race` holds the algorithms' runs on the game's arrivals. The player is added unless it is one of them.
    """
    caveat = (
        "These arrivals were made against one player, so the others may have it easy. To set the adversary on one of "
        "them, choose it under Who plays."
    )
    player_is_in_race = any(run.algorithm.name == match.who for run in race.runs)
    open_game = partial(open_scenario, scenario=race.scenario, story="The arrivals of your game.", page="step_through")
    return Ending(
        race,
        others={} if player_is_in_race else {player_name: game.solution},
        caveat="" if match.against in (HIDDEN, OWN) else caveat,
        step_through=Button("Step through the algorithms on this game", open_game, icon="play_circle"),
    )
