from functools import partial

import pandas as pd
import streamlit as st

from dapviz.charts import learning as charts
from dapviz.content.changes import Change, open_scenario
from dapviz.content.host import Unfinished, require
from dapviz.core.checks import Counts
from dapviz.lab.learning import learning_curve, verdicts
from dapviz.lab.learning.learning_curve import Curve
from dapviz.lab.learning.samples import period_samples, repeat_over_periods, synthetic_samples
from dapviz.sharing import settings
from dapviz.sharing.scenario_file import Saved
from dapviz.ui import components, controls, isolated_plugins, jobs, shell, text
from dapviz.ui.session import state
from dapviz.wording import span

METHOD_DESCRIPTIONS = {
    "learned": "The best that we found.",
    "mean": "The samples' average at each step.",
    "median": "Their middle count at each step.",
    "best sample": "The one sample that best predicts them all.",
}
UNDEFINED_ETA = "Where an input and a prediction share no step with requests, η is undefined, and τ is used instead."
DEFAULT_PERIOD_COUNT = 6  # by default the user's arrivals are cut into this many periods
MAX_STEPS_WITHOUT_ASKING = 200_000  # in all samples together


def sample_controls(source: str) -> tuple[Counts, Counts]:
    """Show the controls for this source of samples, and return the samples and the held-out inputs."""
    if source == "periods":
        arrivals = state.scenario().arrivals
        period_setting = settings.LEARN_PERIOD.with_default(max(1, len(arrivals) // DEFAULT_PERIOD_COUNT))
        return period_samples(arrivals, controls.number("Steps in a period", period_setting, width=170))
    count = controls.number("How many", settings.LEARN_SAMPLES, width=140)
    seed = controls.number("Seed", settings.LEARN_SEED, width=140)
    return synthetic_samples(source, count, seed)


def learn(samples: Counts, held_out: Counts) -> Curve:
    """Learn predictions from more and more of the samples, and return their errors on the held-out inputs.

    The work runs as a background job, and the user must confirm it first if it is large.
    """
    d = state.scenario().parameters.d
    key = (samples.shape, samples.tobytes(), held_out.tobytes(), d)
    is_large = samples.size > MAX_STEPS_WITHOUT_ASKING
    warning = f"This learns from {samples.size:,} steps, which may take minutes." if is_large else ""
    work = partial(learning_curve.learning_curve, samples, held_out, d)
    return require(jobs.result("learn", key, work, "Learning", ask=warning))


def open_with_held_out_input(saved: Saved, prediction: Counts, arrivals: Counts) -> Change:
    """Open the home page on the learned `prediction`, with `arrivals` that it was not learned from."""
    story = "The learned prediction, with a held-out input: one that it was not learned from."
    return open_scenario(
        saved, saved.scenario.changed(arrivals=arrivals, prediction=prediction), story, page=shell.HOME
    )


def predict_own_arrivals(saved: Saved, prediction: Counts, learned_steps: int) -> Change:
    """Go to Explore with `prediction` repeated over the user's arrivals.

    The arrivals are the source of the samples, so they must stay as they are for this page to show the same result.
    """
    scenario = saved.scenario.changed(prediction=repeat_over_periods(prediction, len(saved.scenario.arrivals)))
    story = (
        f"Your arrivals, with the learned prediction repeated for each period. It was learned from "
        f"{span(0, learned_steps)} only, so the later steps are the fair test."
    )
    return Change(Saved(scenario, saved.view), page=shell.HOME, story=story)


def show_held_out_errors(curve: Curve) -> None:
    """Show a card for each kind of prediction, with its mean error η on the held-out inputs and on the samples."""
    held_out_etas = curve.final_errors().groupby("method")["eta"].mean()
    sample_etas = {"learned": curve.learned.eta, **curve.learned.baselines}
    for column, (method, sample_eta) in zip(st.columns(4, border=True), sample_etas.items(), strict=True):
        column.metric(f"{method.capitalize()}: held-out η", f"{held_out_etas[method]:,.2f}")
        column.caption(f"{METHOD_DESCRIPTIONS[method]} Its η on the samples is {sample_eta:,.2f}.")


def run_algorithms(curve: Curve, held_out: Counts) -> tuple[isolated_plugins.Algorithms, pd.DataFrame | None]:
    """Return the chosen algorithms that ran on the held-out inputs, and their ratios, or None if none of them ran."""
    parameters = state.scenario().parameters
    run = partial(learning_curve.held_out_ratios, curve, held_out, parameters=parameters)
    try:
        return isolated_plugins.compute_table(
            "held-out", "Running the algorithms", state.algorithms(), (curve, parameters), run
        )
    except Unfinished:  # the rest of the page does not need the algorithms
        return (), None


shell.enter()
text.heading(
    "Learn a prediction",
    "A prediction can be learned from **samples**: past inputs, such as earlier days. We look for the one with the "
    "lowest average error η on them. There are too many to try, so we improve a good guess by small changes, and may "
    "miss the very best. It is then tested on **held-out** inputs, which were kept aside and not learned from.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    source = controls.choice("Samples", settings.LEARN_SOURCE, width=250)
    samples, held_out = sample_controls(source)
    button_container = st.container(width="content")

curve = learn(samples, held_out)
if source == "periods":
    send = partial(predict_own_arrivals, prediction=curve.learned.prediction, learned_steps=samples.size)
    tooltip = "Makes the learned prediction the prediction of your arrivals, and opens Explore."
else:
    send = partial(open_with_held_out_input, prediction=curve.learned.prediction, arrivals=held_out[0])
    tooltip = "Opens the learned prediction on Explore, with a held-out input."
controls.button("Send to the explorer", state.act, send, type="primary", help=tooltip, place=button_container)
components.chart(charts.prediction_figure(samples, curve.learned), "learned", "The learned prediction over the samples")
show_held_out_errors(curve)

algorithms, ratios = run_algorithms(curve, held_out)
text.notice("info", verdicts.comparison_with_baselines(curve, ratios))

st.subheader("How many samples are enough?", anchor=False)
st.markdown(
    f"{verdicts.sample_size_verdict(curve)} The paper proves that enough samples always bring η as close as you like "
    "to the best possible, if all inputs come from one source. But its number is for the worst case: twice the steps "
    "need eight times the samples, and coming twice as close needs four times."
)
error_column, ratio_column = st.columns(2)
with error_column:
    components.chart(charts.error_figure(curve.errors), "held-out-error", "Held-out η against the number of samples")
    st.caption(f"The average error of each kind of prediction, on the held-out inputs. {UNDEFINED_ETA}")
if ratios is not None:
    with ratio_column:
        figure = charts.ratio_figure(ratios, algorithms)
        components.chart(figure, "held-out-ratio", "Held-out ratios against the number of samples")
        st.caption("What the algorithms pay there: solid with the learned prediction, and dashed with the mean.")
