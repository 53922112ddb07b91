"""The controls that pages share: the algorithms on show, and the parameters that they use."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content.changes import Change, editing, setting
from dapviz.content.parts import Field, Menu, storing
from dapviz.core.scenario import FALLBACKS, Parameters
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins import parameters as plugin_parameters
from dapviz.refusal import Refusal
from dapviz.sharing import lineup, research_lineup, settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import LARGEST_EXACT_FLOAT, Number, OneOf
from dapviz.teaching import proofs

RANDOMNESS = "Fallback and randomness"
LAMBDA_HELP = (
    "An algorithm that follows the prediction may spend 1+λ times what the prediction says is needed. With a small λ "
    "it stays close to OPT when the prediction is right, but a small error already uses that margin up."
)

Control = Field | Menu


class AlgorithmPicker(NamedTuple):
    usual: Menu
    more: str  # the label of the button that shows the `others`
    others: Menu


class ParameterControls(NamedTuple):
    main: list[Control]
    randomness: list[Control]  # for few users, so they are folded away


def _pick_among(names: list[str], saved: Saved, picked: list[str]) -> Change:
    """The other algorithms stay as they are."""
    chosen = {*lineup.algorithm_names(saved.view)} - {*names} | {*picked}
    return setting(saved, settings.ALGORITHMS.to([name for name in ALGORITHMS if name in chosen]))


def algorithm_picker(view: View) -> AlgorithmPicker:
    def menu(label: str, names: list[str]) -> Menu:
        shown = [name for name in lineup.algorithm_names(view) if name in names]
        return Menu(label, label, {name: ALGORITHMS[name].label for name in names}, shown, partial(_pick_among, names))

    usual = lineup.default_algorithms()
    others = menu("Other algorithms", [name for name in ALGORITHMS if name not in usual])
    more = f"More algorithms ({len(others.chosen)} on)" if others.chosen else "More algorithms"
    return AlgorithmPicker(menu("Algorithms", usual), more, others)


def set_parameter(name: str, saved: Saved, value: Any) -> Change:
    return editing(saved, name, **{name: value})


def _set_optional(name: str, saved: Saved, typed: str) -> Change:
    try:
        number = float(typed) if typed.strip() else None
    except ValueError:
        raise Refusal(f"{typed!r:.40} is not a number") from None
    return set_parameter(name, saved, number)


def _field(label: str, name: str, parameters: Parameters, place: str = "sidebar", **more: Any) -> Field:
    """Where two places on one page show a parameter, each has its own `place`."""
    return Field(label, f"{place}-{name}", getattr(parameters, name), partial(set_parameter, name), **more)


def _optional(label: str, name: str, parameters: Parameters, placeholder: str) -> Field:
    """A number that may be left empty."""
    value = getattr(parameters, name)
    shown = "" if value is None else str(value)
    return Field(label, f"sidebar-{name}", shown, partial(_set_optional, name), "text", placeholder=placeholder)


def _share(label: str, name: str, parameters: Parameters, most: float, **more: Any) -> Field:
    """A slider from 0.01 to `most` that also has room for a finer value from a file."""
    value = getattr(parameters, name)
    return _field(
        label, name, parameters, kind="slider", least=min(0.01, value), most=max(most, value), step=0.01, **more
    )


def d_field(parameters: Parameters) -> Field:
    return _field("d: waiting costs 1/d a step", "d", parameters, step=1.0)


def lambda_slider(parameters: Parameters, place: str = "sidebar") -> Field:
    return _share("λ, the margin for error", "lam", parameters, 0.99, place=place, help=LAMBDA_HELP)


def plugin_controls(algorithm: Algorithm, view: View) -> Iterable[Control]:
    for own in plugin_parameters.controls(algorithm):
        label = f"{algorithm.name}: {own.name}"
        declared = settings.PLUGIN_PARAMETER.of(algorithm.name, own.name).with_default(own.default)
        if own.kind is str:
            yield Menu.of(label, OneOf(declared.name, own.default).among(own.choices), view)
        elif own.kind is bool:
            yield Field(label, declared.name, declared.read(view), storing(declared), "switch")
        else:
            most = own.kind(plugin_parameters.LARGEST - 1)
            yield Field.of(label, Number(declared.name, own.default, -most, most), view)


def controls(saved: Saved, algorithms: Iterable[Algorithm], needs_lambda: bool = False) -> ParameterControls:
    """Only those that one of the algorithms uses."""
    parameters, used = saved.scenario.parameters, {"lam"} if needs_lambda else set()
    main, randomness = found = ParameterControls([], [])
    for algorithm in dict.fromkeys(ALGORITHMS[each.name] for each in algorithms):
        main += plugin_controls(algorithm, saved.view)
        used |= algorithm.uses | {algorithm.random_draw(parameters)}
    if "lam" in used:
        main.append(lambda_slider(parameters))
    if "beta" in used:
        about = "At 1 pdla ignores the prediction."
        main.append(_share("β, pdla's doubt of the prediction", "beta", parameters, 1.0, help=about))
    if "count" in used:
        main.append(_optional("The timer's count of requests", "count", parameters, "tuned on the prediction"))
        main.append(_optional("The timer's timeout, in steps", "timeout", parameters, "tuned on the prediction"))
    if "fallback" in used:
        about = "What budget, adaptive and robust do when they stop trusting the prediction. leashed runs robust."
        options, store = {name: name for name in FALLBACKS}, partial(set_parameter, "fallback")
        randomness.append(Menu("Fallback", "sidebar-fallback", options, parameters.fallback, store, about))
    if used & {"z", "u"} and parameters.seed < LARGEST_EXACT_FLOAT:  # the most that a browser can hold
        randomness.append(_field("Seed of the random draws", "seed", parameters, step=1))
    if "z" in used:
        randomness.append(_optional("z, the random threshold", "z", parameters, "drawn from the seed"))
    if "threshold" in used:
        randomness.append(_optional("ε, the error that robust tolerates", "threshold", parameters, "the paper's"))
    return found


def for_lanes(saved: Saved) -> ParameterControls:
    return controls(saved, lineup.algorithms(saved.view), "stable" in settings.OVERLAYS.read(saved.view))


def for_play(saved: Saved) -> ParameterControls:
    who = settings.PLAYER.among(["you", *ALGORITHMS]).read(saved.view)
    playing = [*lineup.algorithms(saved.view), *([ALGORITHMS[who]] if who in ALGORITHMS else [])]
    return controls(saved, playing, settings.OPPONENT.read(saved.view) == "lower_bound")


def for_proofs(saved: Saved) -> ParameterControls:
    return controls(saved, [], lineup.focus(saved.view) not in proofs.WITHOUT_LAMBDA)


def for_search(saved: Saved) -> ParameterControls:
    return controls(saved, research_lineup.search_algorithms(saved.view))
