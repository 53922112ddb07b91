"""The parameters that all pages share."""

from collections.abc import Iterable
from functools import partial

import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.core.scenario import FALLBACKS
from dapviz.engine.description import Algorithm
from dapviz.engine.plugins import parameters as plugin_parameters
from dapviz.sharing import settings
from dapviz.teaching import proofs
from dapviz.ui import controls, text
from dapviz.ui.session import state

LAMBDA = "λ, the margin for error"
LAMBDA_HELP = (
    "An algorithm that follows the prediction may spend 1+λ times what the prediction says is needed. With a small λ "
    "it stays close to OPT when the prediction is right, but a small error already uses that margin up."
)


ABOUT = (
    "A TCP receiver must choose between many acknowledgements and late ones. “The paper” is Im, Moseley, Xu and Zhang, "
    "[Online Dynamic Acknowledgement with Learned Predictions](https://arxiv.org/abs/2305.18227)."
)


def labels() -> dict[str, str]:
    return {name: algorithm.label for name, algorithm in ALGORITHMS.items()}


def _algorithm_pills(label: str, names: list[str]) -> None:
    """Some of the algorithms. The others stay as they are."""

    def store(picked: list[str]) -> None:
        chosen = {each.name for each in state.algorithms() if each.name not in names} | set(picked)
        state.remember("algorithms", [name for name in ALGORITHMS if name in chosen])

    shown = [each.name for each in state.algorithms() if each.name in names]
    looks = {"options": names, "format_func": labels().get, "selection_mode": "multi", "wrap": True}
    controls.bound(st.pills, label, label, shown, store, **looks)


def algorithm_picker() -> None:
    usual = settings.default_algorithms()
    others = [name for name in ALGORITHMS if name not in usual]
    with st.container(gap="xsmall"):
        _algorithm_pills("Algorithms", usual)
        chosen = sum(each.name in others for each in state.algorithms())
        with st.popover(f"More algorithms ({chosen} on)" if chosen else "More algorithms", type="tertiary", key="more"):
            _algorithm_pills("Other algorithms", others)
            with st.container(width=420):
                text.summaries(ALGORITHMS[name] for name in others)


def d_field() -> None:
    controls.parameter(st.number_input, "d: waiting costs 1/d a step", "d", step=1.0, format="%g")


def _plugin_fields(algorithm: Algorithm) -> None:
    for control in plugin_parameters.controls(algorithm):
        label, name = f"{algorithm.name}: {control.name}", f"plugin.{algorithm.name}.{control.name}"
        if control.kind is str:
            controls.choice(label, name, control.choices, control.default)
        elif control.kind is bool:
            controls.bound(st.toggle, label, name, state.setting(name, control.default), partial(state.remember, name))
        else:
            most = control.kind(plugin_parameters.LARGEST - 1)
            controls.number(label, name, control.default, -most, most, format="%g" if control.kind is float else None)


def parameter_fields(algorithms: Iterable[Algorithm], needs_lambda: bool = False) -> None:
    """Only those that one of the algorithms uses."""
    parameters, used = state.scenario().parameters, {"lam"} if needs_lambda else set()
    for algorithm in dict.fromkeys(ALGORITHMS[each.name] for each in algorithms):
        _plugin_fields(algorithm)
        used |= algorithm.uses | {algorithm.random_draw(parameters)}
    if "lam" in used:
        controls.share_slider(LAMBDA, "lam", 0.99, help=LAMBDA_HELP)
    if "beta" in used:
        controls.share_slider(
            "β, pdla's doubt of the prediction", "beta", 1.0, help="At 1 pdla ignores the prediction."
        )
    if "count" in used:
        controls.optional_parameter("The timer's count of requests", "count", "tuned on the prediction")
        controls.optional_parameter("The timer's timeout, in steps", "timeout", "tuned on the prediction")
    if not used & {"fallback", "z", "u"}:
        return
    with st.expander("Fallback and randomness"):
        if "fallback" in used:
            about = "What budget, adaptive and robust do when they stop trusting the prediction. leashed runs robust."
            controls.parameter(
                st.segmented_control, "Fallback", "fallback", options=FALLBACKS, required=True, help=about
            )
        if used & {"z", "u"} and parameters.seed < 2**53:  # the most that a browser can hold
            controls.parameter(st.number_input, "Seed of the random draws", "seed", step=1)
        if "z" in used:
            controls.optional_parameter("z, the random threshold", "z", "drawn from the seed")
        if "threshold" in used:
            controls.optional_parameter("ε, the error that robust tolerates", "threshold", "the paper's")


def for_chosen() -> None:
    parameter_fields(state.algorithms(), "stable" in state.setting("overlays", []))


def for_play() -> None:
    player = [each for name, each in ALGORITHMS.items() if name == state.setting("play.who", "")]
    parameter_fields([*state.algorithms(), *player], state.setting("play.opponent", "") == "lower_bound")


def for_search() -> None:
    names = [controls.choice_in("search.algorithm", labels(), "adaptive")]
    if state.setting("search.aim", "") == "rival":
        names.append(controls.choice_in("search.rival", labels()))
    parameter_fields(ALGORITHMS[name] for name in names)


def for_proofs() -> None:
    parameter_fields([], state.unforked_focus() not in proofs.WITHOUT_LAMBDA)
