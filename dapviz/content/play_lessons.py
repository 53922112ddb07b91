"""What a finished game against an adversary teaches."""

from functools import partial
from typing import NamedTuple

from dapviz.charts import play as drawings
from dapviz.content import lesson
from dapviz.content.changes import change_settings
from dapviz.content.host import Host, require
from dapviz.content.parts import Button
from dapviz.content.pictures import Chart
from dapviz.core.cost import ratio
from dapviz.engine.description import RANDOMIZED_RATIO
from dapviz.sharing.settings import PLAYER
from dapviz.teaching import adversary, twice_opt
from dapviz.teaching.adversary import LONG_REQUESTS, Game
from dapviz.teaching.lesson import keys
from dapviz.teaching.match import LONG, LOWER_BOUND, SHORT, Match


class Moral(NamedTuple):
    """The conclusion of a game, in Markdown, with an optional chart and buttons that lead further."""

    words: str
    chart: Chart | None = None
    buttons: tuple[Button, ...] = ()


def ratio_chart(game: Game, name: str, colour: str) -> Chart:
    """Chart the player's ratio to OPT after each request, against the lowest ratio that any player can have."""
    figure = drawings.ratio_figure(twice_opt.ratios_so_far(game), name, colour)
    return Chart("ratio", figure, "The ratio to OPT after each request, and the least that anyone can have")


def _lesson_button(label: str, screen_key: int) -> Button:
    return Button(label, partial(lesson.turn_to, key=screen_key), icon="school")


def _classic_moral(game: Game, name: str, colour: str) -> Moral:
    """Explain why the classic adversary forces a ratio close to 2 on every deterministic player."""
    d = game.opponent.d
    words = (
        "Whatever a player does, the next request comes just too late to share the ack. A short wait wastes acks, and "
        f"a long one wastes waiting. Over {LONG_REQUESTS} requests that forces a ratio of at least "
        f"**{twice_opt.forced_ratio(LONG_REQUESTS, d):.2f}** on every player, and an endless game forces "
        f"{twice_opt.limiting_ratio(d):.2f}. The last bit is missing because the adversary answers a whole step late, "
        "which matters less at a larger d."
    )
    buttons = (
        _lesson_button("Why no deterministic rule beats 2", keys.TWO_SCHEDULES),
        Button("Let randomized play", partial(change_settings, new=PLAYER.to("randomized")), icon="casino"),
    )
    return Moral(words, ratio_chart(game, name, colour), buttons)


def _randomized_moral(match: Match, game: Game, opt: float, host: Host) -> Moral:
    """Explain that `randomized` beats the ratio 2 on average only if the adversary cannot see its threshold z."""
    drawn_z, d = match.drawn_z, game.opponent.d
    try_thresholds = partial(twice_opt.evaluate_thresholds, game.arrivals, d)
    ratios = require(host.run("coin", match.scenario_of(game).series_digest, try_thresholds, "Trying every threshold"))
    if match.sees_coin:
        words = (
            f"randomized drew z = {drawn_z:.2f}, and the adversary saw it. With z known, randomized is just another "
            "deterministic rule, so the adversary aims at that very threshold. Toss again: the peak follows the coin, "
            f"and the ratio never falls below **{twice_opt.forced_ratio(LONG_REQUESTS, d):.2f}**."
        )
    else:
        words = (
            f"The adversary must fix all arrivals without seeing z or the acks, so it guesses z = {match.aimed_z:g}. "
            f"randomized drew z = {drawn_z:.2f}. Only thresholds at or just under the guess pay nearly 2, and the "
            f"average over all draws is **{ratios.mean:.2f}**. No input fixed in advance lifts that average above "
            f"{RANDOMIZED_RATIO:.2f}."
        )
    actual_ratio = ratio(game.solution.cost, opt)
    figure = drawings.coin_figure(ratios, match.aimed_z, drawn_z, actual_ratio, with_mean=not match.sees_coin)
    chart = Chart("coin", figure, "The ratio of randomized on these arrivals, at each threshold")
    return Moral(words, chart, (_lesson_button(f"Why randomized gets {RANDOMIZED_RATIO:.2f}", keys.LEVELLING),))


def _lower_bound_moral(game: Game, lam: float, opt: float, eta: float) -> Moral:
    """Explain the result of a game against the adversary of the paper's lower bound, which predicts one request.

    A late ack costs too much although the prediction is perfect. An early ack is followed by a second request, and
    costs too much for the small prediction error `eta`. `lam` is the λ that sets the boundary between early and late.
    """
    cost, first_late_step = game.solution.cost, adversary.STEPS_TO_LAMBDA - 1
    late_ratio = 1 + lam - 1 / game.opponent.d
    if game.arrivals.sum() == 1:
        outcome = (
            "This ack came late, so the adversary sent nothing more. The prediction was perfect, and still the cost is "
            f"**{cost:.3f} ≥ (1 + λ − 1/d) × OPT = {late_ratio * opt:.3f}**."
        )
    else:
        outcome = (
            "This ack came early, so the adversary sent a second request just after it. The prediction's error is "
            f"only η = {eta:.3f}, and still the cost is **{cost:.3f} ≥ OPT + η/λ = {opt:.3f} + "
            f"{eta:.3f}/{lam:g} = {opt + eta / lam:.3f}**."
        )
    return Moral(
        f"{outcome}\n\nNo deterministic player escapes both traps. Ack before step {first_late_step}, and a tiny "
        f"error η costs at least 1/λ = {1 / lam:,.3g} times its size. Ack at step {first_late_step} or later, and a "
        f"perfect prediction costs at least {late_ratio:.3f} times OPT. So the better a player does on a perfect "
        "prediction, the higher its price of an error."
    )


def moral(match: Match, game: Game, opt: float, name: str, colour: str, host: Host) -> Moral | None:
    """Return the text and the chart that explain a finished game, or None if the opponent was not an adversary.

    `LONG` and `SHORT` are games against the classic adversary, who sends a request just after each ack. `LOWER_BOUND`
    is the paper's adversary, whose explanation needs the prediction error η. `name` and `colour` are the player's.
    """
    if match.against == LONG:
        return _randomized_moral(match, game, opt, host) if match.is_randomized else _classic_moral(game, name, colour)
    if match.against == SHORT:
        return Moral("The longer game against the classic adversary, with finer steps, forces a ratio close to 2.")
    if match.against == LOWER_BOUND and (eta := host.eta(match.scenario_of(game))):
        return _lower_bound_moral(game, match.parameters.lam, opt, eta.value)
    return None
