"""A match on the Play page: who plays whom, the moves so far, and what each move makes of them."""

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
# Only a link can still ask for the short game.
HIDDEN, OWN, LONG, SHORT, LOWER_BOUND = settings.OPPONENT.options
MOVES = ("wait", "skip", "ack", "keep up", "take back", "new game")
SKIPPED_STEPS = 10
MOST_OWN_STEPS = 1000


@dataclass(frozen=True)
class Match:
    """All that a game is made from. `given` is the user's scenario: its parameters, and for `OWN` its series too."""

    given: Scenario
    against: str = HIDDEN
    who: str = YOU
    seed: int = 0
    decided: int = 0  # how many steps a person has decided
    acks: tuple[int, ...] = ()
    pays: bool = True  # False in the oldest links, whose hidden arrivals were dealt with no regard to the prediction
    sees_coin: bool = False
    algorithm: Algorithm | None = None  # `who`, at the view's settings; None while a person plays

    @classmethod
    def saved_in(cls, view: View, given: Scenario) -> "Match":
        against, decided = settings.OPPONENT.read(view), settings.GAME_DECIDED.read(view)
        if against == OWN and settings.GAME_SERIES.with_default(_fingerprint(given)).read(view) != _fingerprint(given):
            decided = 0  # the moves were made on another scenario, and would give this one away
        who = settings.PLAYER.among(players(against, given.parameters)).read(view)
        has_begun = settings.GAME_DECIDED.is_in(view) or settings.GAME_SEED.is_in(view)
        return cls(
            given,
            against,
            who,
            settings.GAME_SEED.read(view),
            decided,
            tuple(settings.GAME_ACKS.below(view, decided)),
            settings.GAME_PAYS.with_default(not has_begun).read(view),
            settings.SEES_COIN.read(view),
            None if who == YOU else lineup.algorithm(view, who),
        )

    def moves_as_view(self) -> View:
        """The settings that a move can change."""
        return (
            settings.GAME_SEED.to(self.seed)
            | settings.GAME_DECIDED.to(self.decided)
            | settings.GAME_ACKS.to(list(self.acks))
            | settings.GAME_PAYS.to(self.pays)
            | settings.GAME_SERIES.to(_fingerprint(self.given) if self.against == OWN else "")
        )

    @cached_property
    def opponent(self) -> Opponent:
        given = self.given
        if self.against == HIDDEN:
            return adversary.paying_instance(self.seed) if self.pays else adversary.hidden_instance(self.seed)
        if self.against == LONG:
            return adversary.classic()
        if self.against == SHORT:
            return adversary.short_classic()
        if self.against == LOWER_BOUND:
            return adversary.lower_bound(given.parameters.lam)
        arrivals = given.arrivals[:MOST_OWN_STEPS]
        if not arrivals.any():
            raise Refusal("there are no requests to play: draw some on Explore, or choose another opponent")
        prediction = given.prediction[:MOST_OWN_STEPS] if self.is_cut_short else given.prediction
        return adversary.fixed(arrivals, prediction, given.parameters.d)

    @property
    def is_cut_short(self) -> bool:
        return self.against == OWN and len(self.given.arrivals) > MOST_OWN_STEPS

    @property
    def has_coin(self) -> bool:
        return self.who == "randomized"

    @property
    def drawn_z(self) -> float:
        """The threshold of `randomized`. Each new game tosses the coin again, unless the user has fixed z."""
        parameters = self.given.parameters
        return rules_for(replace(parameters, seed=(parameters.seed + self.seed) % settings.GAME_SEED.most)).z

    @property
    def aimed_z(self) -> float:
        """The threshold that the classic adversary makes its arrivals for."""
        return self.drawn_z if self.sees_coin else GUESSED_Z

    @property
    def parameters(self) -> Parameters:
        parameters = replace(self.given.parameters, d=self.opponent.d)
        return replace(parameters, z=self.drawn_z) if self.has_coin else parameters

    def game(self) -> Game:
        opponent, parameters = self.opponent, self.parameters
        if self.algorithm is None:
            return adversary.replay(opponent, self.decided, self.acks)
        if self.has_coin and self.against == LONG:
            # Seeing the acks would give the coin away, so the adversary fixes all arrivals beforehand.
            rehearsal = adversary.set_on(opponent, self.algorithm, replace(parameters, z=self.aimed_z))
            opponent = adversary.fixed(rehearsal.arrivals, opponent.prediction, opponent.d)
        return adversary.set_on(opponent, self.algorithm, parameters)

    def scenario_of(self, game: Game) -> Scenario:
        return Scenario(game.arrivals, game.opponent.prediction, self.parameters)

    def rivals(self, chosen: Iterable[Algorithm]) -> list[Algorithm]:
        """Those to compare with. One that needs a prediction says nothing where there is none."""
        return [each for each in chosen if len(self.opponent.prediction) or "prediction" not in each.uses]

    def losses(self, game: Game) -> Blame:
        scenario = self.scenario_of(game)
        if self.algorithm is None:
            return blame.of_acks(game.solution, scenario)
        return blame.of_run(running.run(self.algorithm, scenario))

    def back_at(self, step: int) -> "Match":
        """With that step's decision, and all later ones, still to be made."""
        step = max(0, step)
        return replace(self, decided=step, acks=tuple(ack for ack in self.acks if ack < step))

    def offers(self, move: str) -> bool:
        """Is it a move of this kind of game? The shortcuts are for long ones."""
        if move == "new game":
            return self.who == YOU or self.against == HIDDEN or (self.has_coin and self.given.parameters.z is None)
        if move == "skip":
            return self.who == YOU and self.against in (LONG, OWN)
        if move == "keep up":
            return self.who == YOU and self.against == LONG
        return self.who == YOU and move in MOVES

    def allows(self, move: str, game: Game) -> bool:
        if not self.offers(move):
            return False
        if move == "new game":
            return True
        if move == "take back":
            return self.decided > 0
        if game.over:
            return False
        if move == "ack":
            return game.waiting > 0
        if move == "keep up":
            return bool(game.acks)
        return True

    def after(self, move: str) -> "Match":
        """A move that is not allowed changes nothing: quick presses can outrun the buttons."""
        if not self.offers(move):
            return self
        if move == "new game":
            return replace(self.back_at(0), seed=self.seed + 1, pays=True)
        if not self.allows(move, game := self.game()):
            return self
        if move == "take back":
            return self.back_at(min(self.decided, len(game.arrivals)) - 1)
        if move == "ack":
            return replace(self, decided=self.decided + 1, acks=(*self.acks, self.decided))
        if move == "wait":
            return replace(self, decided=self.decided + 1)
        return self._skipped() if move == "skip" else self._kept_up(game)

    def _skipped(self) -> "Match":
        """After several waits, or fewer if new requests come, which the player must get to see."""
        later = adversary.replay(self.opponent, self.decided + SKIPPED_STEPS, self.acks).arrivals[self.decided + 1 :]
        new = np.flatnonzero(later)
        return replace(self, decided=self.decided + (int(new[0]) + 1 if len(new) else SKIPPED_STEPS))

    def _kept_up(self, game: Game) -> "Match":
        """The rest of the game, in which each request waits as long as the last acked one did."""
        acks = list(game.acks)
        gap = acks[-1] - (acks[-2] if len(acks) > 1 else -1)
        acks.append(max(self.decided, acks[-1] + gap))
        while len(acks) < adversary.LONG_REQUESTS:
            acks.append(acks[-1] + gap)
        return replace(self, decided=acks[-1] + 1, acks=tuple(acks))


def _fingerprint(scenario: Scenario) -> str:
    return scenario.series_digest[:8]


def players(against: str, parameters: Parameters) -> list[str]:
    """The claims of the short game and of the paper's adversary are about deterministic players only."""
    names = [name for name, algorithm in ALGORITHMS.items() if not algorithm.random_draw(parameters)]
    return [YOU, *names] if against in (SHORT, LOWER_BOUND) else [YOU, *names, "randomized"]
