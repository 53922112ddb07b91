"""A match on the Play page: the player, the opponent, the moves so far, and the effect of each move."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine import blame, running
from dapviz.engine.blame import Blame
from dapviz.engine.description import Algorithm
from dapviz.engine.rules import rules_for
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, settings
from dapviz.sharing.scenario_file import View
from dapviz.teaching import adversary
from dapviz.teaching.adversary import Game, Opponent
from dapviz.teaching.twice_opt import GUESSED_Z

YOU = "you"
# The page does not offer the short game, but older links ask for it.
HIDDEN, OWN, LONG, SHORT, LOWER_BOUND = settings.OPPONENT.options
MOVES = ("wait", "skip", "ack", "keep up", "take back", "new game")
SKIPPED_STEPS = 10
MAX_OWN_STEPS = 1000


@dataclass(frozen=True)
class Match:
    """The settings and moves from which a game is replayed. Each move returns a new `Match`."""

    user_scenario: Scenario  # It supplies the parameters, and for the opponent `OWN` also the series.
    against: str = HIDDEN  # The name of the opponent.
    who: str = YOU  # The player: `YOU`, or the name of an algorithm.
    seed: int = 0
    decided_steps: int = 0  # The number of steps that a human player has decided.
    acks: tuple[int, ...] = ()
    # Whether hidden arrivals are chosen so that the prediction helps. This is false in the oldest links.
    prediction_helps: bool = True
    sees_coin: bool = False  # Whether the adversary knows the threshold that `randomized` has drawn.
    algorithm: Algorithm | None = None  # The player's algorithm with the view's settings, or None for a human player.

    @classmethod
    def from_view(cls, view: View, given: Scenario) -> "Match":
        """Restore the match that the stored settings in `view` describe. `given` is the user's current scenario."""
        against = settings.OPPONENT.read(view)
        eligible_players = players(against, given.parameters)
        who = settings.PLAYER.among(eligible_players).read(view)
        decided = settings.GAME_DECIDED.read(view)  # The number of steps that the player has decided so far.
        if against == OWN:  # The arrivals are the user's own.
            fingerprint = _fingerprint(given)
            played_fingerprint = settings.GAME_SERIES.with_default(fingerprint).read(view)
            if played_fingerprint != fingerprint:
                decided = 0  # The moves were made on another scenario, and replaying them would reveal this one.
        # GAME_PAYS says whether random arrivals are chosen so that the prediction helps, as in every new game. A game
        # that has begun without that setting is from an old link, and must keep its old arrivals.
        has_begun = settings.GAME_DECIDED.is_in(view) or settings.GAME_SEED.is_in(view)
        prediction_helps = settings.GAME_PAYS.with_default(not has_begun).read(view)
        acks_in_decided_steps = tuple(settings.GAME_ACKS.below(view, decided))
        return cls(
            given,
            against,
            who,
            seed=settings.GAME_SEED.read(view),
            decided_steps=decided,
            acks=acks_in_decided_steps,
            prediction_helps=prediction_helps,
            sees_coin=settings.SEES_COIN.read(view),
            algorithm=None if who == YOU else lineup.algorithm(view, who),
        )

    def moves_as_view(self) -> View:
        """Return the settings that a move can change, with their current values."""
        return (
            settings.GAME_SEED.to(self.seed)
            | settings.GAME_DECIDED.to(self.decided_steps)
            | settings.GAME_ACKS.to(list(self.acks))
            | settings.GAME_PAYS.to(self.prediction_helps)
            | settings.GAME_SERIES.to(_fingerprint(self.user_scenario) if self.against == OWN else "")
        )

    @cached_property
    def opponent(self) -> Opponent:
        """The source of the game's arrivals: a random input, one of the adversaries, or the user's own scenario."""
        given = self.user_scenario
        if self.against == HIDDEN:
            return (
                adversary.instance_with_useful_prediction(self.seed)
                if self.prediction_helps
                else adversary.hidden_instance(self.seed)
            )
        if self.against == LONG:
            return adversary.classic()
        if self.against == SHORT:
            return adversary.short_classic()
        if self.against == LOWER_BOUND:
            return adversary.lower_bound(given.parameters.lam)
        arrivals = given.arrivals[:MAX_OWN_STEPS]
        if not arrivals.any():
            raise Refusal("there are no requests to play: draw some on Explore, or choose another opponent")
        prediction = given.prediction[:MAX_OWN_STEPS] if self.is_cut_short else given.prediction
        return adversary.from_arrivals(arrivals, prediction, given.parameters.d)

    @property
    def is_cut_short(self) -> bool:
        """Whether the user's scenario is too long to play, so that only its beginning is used."""
        return self.against == OWN and len(self.user_scenario.arrivals) > MAX_OWN_STEPS

    @property
    def is_randomized(self) -> bool:
        """Whether the player is the algorithm `randomized`."""
        return self.who == "randomized"

    @property
    def drawn_z(self) -> float:
        """The threshold z of `randomized`. Each new game draws a new threshold, unless the user has fixed z."""
        parameters = self.user_scenario.parameters
        seed = (parameters.seed + self.seed) % settings.GAME_SEED.maximum
        return rules_for(replace(parameters, seed=seed)).z

    @property
    def aimed_z(self) -> float:
        """The threshold that the classic adversary assumes when it chooses its arrivals."""
        return self.drawn_z if self.sees_coin else GUESSED_Z

    @property
    def parameters(self) -> Parameters:
        """The user's parameters, with the opponent's d and with the threshold that `randomized` has drawn."""
        parameters = replace(self.user_scenario.parameters, d=self.opponent.d)
        return replace(parameters, z=self.drawn_z) if self.is_randomized else parameters

    def game(self) -> Game:
        """Replay a human player's moves so far, or let the algorithm play the whole game."""
        opponent, parameters = self.opponent, self.parameters
        if self.algorithm is None:
            return adversary.replay(opponent, self.decided_steps, self.acks)
        if self.is_randomized and self.against == LONG:
            # The adversary must not learn the player's random threshold z from the acks. So it fixes all arrivals
            # beforehand, in a rehearsal against the threshold that it assumes.
            rehearsal = adversary.play_algorithm(opponent, self.algorithm, replace(parameters, z=self.aimed_z))
            opponent = adversary.from_arrivals(rehearsal.arrivals, opponent.prediction, opponent.d)
        return adversary.play_algorithm(opponent, self.algorithm, parameters)

    def scenario_of(self, game: Game) -> Scenario:
        return Scenario(game.arrivals, game.opponent.prediction, self.parameters)

    def rivals(self, chosen: Iterable[Algorithm]) -> list[Algorithm]:
        """Return the algorithms to compare with the player, omitting any that need a prediction if there is none."""
        has_prediction = len(self.opponent.prediction) > 0
        return [algorithm for algorithm in chosen if has_prediction or "prediction" not in algorithm.uses]

    def losses(self, game: Game) -> Blame:
        """Attribute the player's excess cost over OPT to the decisions that caused it."""
        scenario = self.scenario_of(game)
        if self.algorithm is None:
            return blame.of_acks(game.solution, scenario)
        return blame.of_run(running.run(self.algorithm, scenario))

    def back_at(self, step: int) -> "Match":
        """Return the match with the decisions at `step` and all later steps taken back."""
        step = max(0, step)
        return replace(self, decided_steps=step, acks=tuple(ack for ack in self.acks if ack < step))

    def offers(self, move: str) -> bool:
        """Return whether this kind of game has a button for the move at all, whatever the state of the game.

        Only long games have the shortcuts "skip", which waits several steps, and "keep up", which repeats the last
        wait.
        """
        if move == "new game":
            # Offer a new game only if it can differ: by a person's moves, random arrivals or a random threshold z.
            draws_new_threshold = self.is_randomized and self.user_scenario.parameters.z is None
            return self.who == YOU or self.against == HIDDEN or draws_new_threshold
        if move == "skip":
            return self.who == YOU and self.against in (LONG, OWN)
        if move == "keep up":
            return self.who == YOU and self.against == LONG
        return self.who == YOU and move in MOVES

    def allows(self, move: str, game: Game) -> bool:
        """Return whether the move can be made in the current state of the game."""
        if not self.offers(move):
            return False
        if move == "new game":
            return True
        if move == "take back":
            return self.decided_steps > 0
        if game.over:
            return False
        if move == "ack":
            return game.waiting > 0
        if move == "keep up":  # This move repeats the wait before the last ack, so there must be an ack.
            return bool(game.acks)
        return True

    def after(self, move: str) -> "Match":
        """Return the match after a move.

        A move that is not allowed changes nothing, because a quick press can arrive before its button is disabled.
        """
        if not self.offers(move):
            return self
        if move == "new game":
            return replace(self.back_at(0), seed=self.seed + 1, prediction_helps=True)
        game = self.game()
        if not self.allows(move, game):
            return self
        if move == "take back":
            played_steps = min(self.decided_steps, len(game.arrivals))  # A skip may have passed the game's end.
            return self.back_at(played_steps - 1)
        if move == "ack":
            return replace(self, decided_steps=self.decided_steps + 1, acks=(*self.acks, self.decided_steps))
        if move == "wait":
            return replace(self, decided_steps=self.decided_steps + 1)
        return self._skip_ahead() if move == "skip" else self._repeat_last_wait(game)

    def _skip_ahead(self) -> "Match":
        """Return the match after waiting `SKIPPED_STEPS` steps, or only until the next requests arrive."""
        skipped_game = adversary.replay(self.opponent, self.decided_steps + SKIPPED_STEPS, self.acks)
        current_step = self.decided_steps  # Steps count from 0, so this is the first undecided step.
        upcoming_arrivals = skipped_game.arrivals[current_step + 1 :]
        distances_to_requests = np.flatnonzero(upcoming_arrivals) + 1
        steps_to_skip = int(distances_to_requests[0]) if len(distances_to_requests) else SKIPPED_STEPS
        return replace(self, decided_steps=current_step + steps_to_skip)

    def _repeat_last_wait(self, game: Game) -> "Match":
        """Finish a game against the classic adversary, letting each request wait as long as the last acked one did."""
        acks = list(game.acks)
        # Each request arrives one step after an ack, so equal waits mean equal gaps between acks. The first request
        # arrives at step 0, as if after an ack at step -1.
        previous_ack = acks[-2] if len(acks) > 1 else -1
        gap = acks[-1] - previous_ack
        current_step = self.decided_steps
        acks.append(max(current_step, acks[-1] + gap))  # The current request may have waited longer already.
        while len(acks) < adversary.LONG_REQUESTS:
            acks.append(acks[-1] + gap)
        return replace(self, decided_steps=acks[-1] + 1, acks=tuple(acks))


def _fingerprint(scenario: Scenario) -> str:
    """Return a short hash of the scenario's arrivals and prediction."""
    return scenario.series_digest[:8]


def players(against: str, parameters: Parameters) -> list[str]:
    """Return the names of the players that can face the opponent `against`.

    `randomized` cannot play the short game or the paper's adversary, whose claims hold only for deterministic players.
    """
    deterministic = [name for name, algorithm in ALGORITHMS.items() if not algorithm.random_draw(parameters)]
    return [YOU, *deterministic] if against in (SHORT, LOWER_BOUND) else [YOU, *deterministic, "randomized"]
