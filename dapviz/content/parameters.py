"""The controls that several pages share: the choice of algorithms, and the parameters that those algorithms use."""

from collections.abc import Iterable
from functools import partial
from typing import Any, NamedTuple

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content.changes import Change, change_settings, edit_scenario
from dapviz.content.parts import Field, Menu, store_in_setting
from dapviz.core.scenario import FALLBACKS, Parameters
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins import parameters as plugin_parameters
from dapviz.sharing import lineup, research_lineup, settings
from dapviz.sharing.scenario_file import Saved, View
from dapviz.sharing.setting_types import Number, OneOf
from dapviz.teaching import proofs

RANDOMNESS = "Fallback and randomness"
LAMBDA_HELP = (
    "An algorithm's budget is 1+λ times the predicted cost. A small λ keeps the algorithm close to OPT when the "
    "prediction is right, but tolerates less error."
)
SLIDER_STEP = 0.01

Control = Field | Menu


class AlgorithmPicker(NamedTuple):
    """The menu of the default algorithms, and the menu of all other algorithms, which a button opens."""

    defaults: Menu
    more_label: str  # the label of that button
    others: Menu


class ParameterControls(NamedTuple):
    main: list[Control]
    randomness: list[Control]  # few users need these, so the hosts put them in a collapsed section


def _select_algorithms(offered: list[str], saved: Saved, selected: list[str]) -> Change:
    """Show the `selected` algorithms and hide the other `offered` ones. Algorithms in other menus are not affected."""
    from_other_menus = set(lineup.algorithm_names(saved.view)) - set(offered)
    visible = from_other_menus | set(selected)
    return change_settings(saved, settings.ALGORITHMS.to([name for name in ALGORITHMS if name in visible]))


def _algorithm_menu(label: str, offered: list[str], view: View) -> Menu:
    """Return a multiple-choice menu of the `offered` algorithms, in which those that `view` shows are selected."""
    options = {name: ALGORITHMS[name].label for name in offered}
    selected = [name for name in lineup.algorithm_names(view) if name in offered]
    return Menu(label, label, options, selected, partial(_select_algorithms, offered))


def algorithm_picker(view: View) -> AlgorithmPicker:
    """Return the menus with which the user chooses the algorithms that a page shows."""
    default_names = lineup.default_algorithms()
    other_names = [name for name in ALGORITHMS if name not in default_names]
    others = _algorithm_menu("Other algorithms", other_names, view)
    button_label = f"More algorithms ({len(others.selected)} on)" if others.selected else "More algorithms"
    return AlgorithmPicker(_algorithm_menu("Algorithms", default_names, view), button_label, others)


def set_parameter(name: str, saved: Saved, value: Any) -> Change:
    return edit_scenario(saved, **{name: value})


def _field(label: str, name: str, parameters: Parameters, place: str = "sidebar", **options: Any) -> Field:
    """Return the field for the parameter `name`. Two fields for one parameter on a page must differ in `place`."""
    return Field(label, f"{place}-{name}", getattr(parameters, name), partial(set_parameter, name), **options)


def _optional_field(label: str, name: str, parameters: Parameters, placeholder: str) -> Field:
    """Return the field for a parameter that may be left empty. `placeholder` says what is used instead."""
    field = _field(label, name, parameters, kind="optional number", placeholder=placeholder)
    return field._replace(value=None if field.value is None else float(field.value))


def _slider(label: str, name: str, parameters: Parameters, maximum: float, **options: Any) -> Field:
    """Return a slider from 0.01 to `maximum`. The range widens if a file or a link has set a value outside it."""
    value = getattr(parameters, name)
    bounds = {"minimum": min(SLIDER_STEP, value), "maximum": max(maximum, value)}
    return _field(label, name, parameters, kind="slider", step=SLIDER_STEP, **bounds, **options)


def d_field(parameters: Parameters) -> Field:
    return _field("d: waiting costs 1/d a step", "d", parameters)


def lambda_slider(parameters: Parameters, place: str = "sidebar") -> Field:
    return _slider("λ, the margin for error", "lam", parameters, 0.99, place=place, help=LAMBDA_HELP)


def plugin_controls(algorithm: Algorithm, view: View) -> Iterable[Control]:
    """Yield a control for each parameter that a plug-in declares. A built-in algorithm declares none."""
    for parameter in plugin_parameters.controls(algorithm):
        label = f"{algorithm.name}: {parameter.name}"
        declared = settings.PLUGIN_PARAMETER.of(algorithm.name, parameter.name).with_default(parameter.default)
        if parameter.kind is str:
            choice = OneOf(declared.name, parameter.default, scope=declared.scope)
            yield Menu.of(label, choice.among(parameter.choices), view)
        elif parameter.kind is bool:
            yield Field(label, declared.name, declared.read(view), store_in_setting(declared), "switch")
        else:  # `kind` is int or float, and the range is limited to what JavaScript represents exactly
            limit = parameter.kind(plugin_parameters.MAX_SAFE_INTEGER - 1)
            number = Number(declared.name, parameter.default, -limit, limit, scope=declared.scope)
            yield Field.of(label, number, view)


def controls(saved: Saved, algorithms: Iterable[Algorithm], needs_lambda: bool = False) -> ParameterControls:
    """Return a control for each parameter that at least one of the algorithms uses.

    `needs_lambda` adds the λ slider in any case, for a page that uses λ itself.
    """
    parameters = saved.scenario.parameters
    used_names = {"lam"} if needs_lambda else set()
    for_plugins: list[Control] = []
    # A what-if lane has the name of its algorithm, so look the algorithms up by name and drop the duplicates.
    for algorithm in dict.fromkeys(ALGORITHMS[lane.name] for lane in algorithms):
        for_plugins += plugin_controls(algorithm, saved.view)
        random_number_name = algorithm.random_draw(parameters)  # such as "z", or "" for a deterministic algorithm
        used_names |= algorithm.uses | {random_number_name}
    main = for_plugins + _main_controls(parameters, used_names)
    return ParameterControls(main, _randomness_controls(parameters, used_names))


def _main_controls(parameters: Parameters, used_names: set[str]) -> list[Control]:
    """Return the controls for λ, β and the timer, leaving out the parameters that are not in `used_names`."""
    main: list[Control] = []
    if "lam" in used_names:
        main.append(lambda_slider(parameters))
    if "beta" in used_names:
        help_text = "At β = 1, pdla ignores the prediction."
        main.append(_slider("β, pdla's doubt of the prediction", "beta", parameters, 1.0, help=help_text))
    if "count" in used_names:
        placeholder = "tuned on the prediction"
        main.append(_optional_field("The timer's count of requests", "count", parameters, placeholder))
        main.append(_optional_field("The timer's timeout, in steps", "timeout", parameters, placeholder))
    return main


def _randomness_controls(parameters: Parameters, used_names: set[str]) -> list[Control]:
    """Return the controls for the fallback, the seed, z and ε, leaving out those that are not in `used_names`."""
    randomness: list[Control] = []
    if "fallback" in used_names:
        help_text = "What budget, adaptive and robust do when they stop trusting the prediction. leashed runs robust."
        options = {name: name for name in FALLBACKS}
        store = partial(set_parameter, "fallback")
        randomness.append(Menu("Fallback", "sidebar-fallback", options, parameters.fallback, store, help_text))
    if used_names & {"z", "u"}:  # the two kinds of random draw
        randomness.append(_field("Seed of the random draws", "seed", parameters))
    if "z" in used_names:
        randomness.append(_optional_field("z, the random threshold", "z", parameters, "drawn from the seed"))
    if "threshold" in used_names:
        label = "ε, the error that robust tolerates"
        randomness.append(_optional_field(label, "threshold", parameters, "the paper's"))
    return randomness


def for_lanes(saved: Saved) -> ParameterControls:
    """Return the controls for a page that shows the selected algorithms as lanes. Stable intervals depend on λ."""
    shows_stable_intervals = "stable" in settings.OVERLAYS.read(saved.view)
    return controls(saved, lineup.algorithms(saved.view), needs_lambda=shows_stable_intervals)


def for_play(saved: Saved) -> ParameterControls:
    """Return the controls for the Play page, where an algorithm may play in place of the user."""
    algorithms = list(lineup.algorithms(saved.view))
    player = settings.PLAYER.among(["you", *ALGORITHMS]).read(saved.view)
    if player in ALGORITHMS:
        algorithms.append(ALGORITHMS[player])
    opponent_uses_lambda = settings.OPPONENT.read(saved.view) == "lower_bound"
    return controls(saved, algorithms, needs_lambda=opponent_uses_lambda)


def for_proofs(saved: Saved) -> ParameterControls:
    """Return the controls for the Proofs page: only λ, and only if the selected algorithm's proof uses it."""
    return controls(saved, [], needs_lambda=lineup.focus(saved.view) not in proofs.WITHOUT_LAMBDA)


def for_search(saved: Saved) -> ParameterControls:
    """Return the controls for the algorithm that the Search page attacks, and for its rival if it has one."""
    return controls(saved, research_lineup.search_algorithms(saved.view))
