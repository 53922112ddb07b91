import streamlit as st

from dapviz import limits
from dapviz.charts import learning as figures
from dapviz.lab.learning import learning_curve
from dapviz.refusal import Refusal
from dapviz.ui import components, controls, jobs, noise, shell, text
from dapviz.ui.session import state
from dapviz.wording import counted

SOURCES = {"bursts": "Bursts that jitter", "daily": "A daily pattern", "periods": "My arrivals, cut into periods"}
FEWEST_TO_JUDGE = 5

shell.enter()
scenario, algorithms = state.scenario(), state.algorithms()
d = scenario.parameters.d
text.heading(
    "Learn a prediction",
    "Given past instances, which prediction has the lowest mean error η? Trying them all takes exponential time, so "
    "this is a **local search** from the mean, the median and the best single sample. It may miss the true minimum.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    source = controls.choice("Samples", "learn.source", SOURCES, width=250)
    try:
        if source == "periods":
            usual = max(1, len(scenario.arrivals) // 6)
            period = controls.number("Steps in a period", "learn.period", usual, 1, limits.APP_STEPS, width=170)
            samples, held_out = learning_curve.period_samples(scenario.arrivals, period)
        else:
            count = controls.number("How many", "learn.samples", 16, 1, 128, width=140)
            seed = controls.number("Seed", "learn.seed", 0, 0, noise.LARGEST_SEED, width=140)
            samples, held_out = learning_curve.structured_samples(source, count, seed)
    except Refusal as error:
        text.notice("error", text.as_sentence(error))
        shell.stop()
    button_spot = st.container(width="content")

key = (samples.shape, samples.tobytes(), held_out.tobytes(), d)
curve = jobs.needed(jobs.result("learn", key, lambda: learning_curve.learning_curve(samples, held_out, d), "Learning"))
learned = curve.learned
controls.button(
    "Send to the explorer",
    shell.open_in,
    shell.HOME,
    scenario.changed(arrivals=held_out[0], prediction=learned.prediction),
    "The learned prediction, with an instance that the learner has not seen.",
    type="primary",
    help="Opens the learned prediction with an instance that it has not seen.",
    place=button_spot,
)
components.chart(figures.prediction_figure(samples, learned), "learned", "The learned prediction over the samples")

unseen = curve.errors[curve.errors["samples"] == len(samples)].groupby("method")["eta"].mean()
for column, (method, value) in zip(
    st.columns(4, border=True), {"learned": learned.eta, **learned.baselines}.items(), strict=True
):
    column.metric(f"{method.capitalize()}: held-out η", f"{unseen[method]:,.2f}")
    column.caption(f"{value:,.2f} on the samples")

ratios = jobs.result(
    "held-out",
    (curve, scenario.parameters, *algorithms),
    lambda: learning_curve.held_out_ratios(curve, held_out, algorithms, scenario.parameters),
    "Running the algorithms",
)


def against(method: str) -> str:
    lead, standard_error = learning_curve.lead_over(curve, method)
    if abs(lead) <= 2 * standard_error + 1e-9:
        return f"the {method} does as well as the learned prediction"
    return f"the {method} does {'worse' if lead > 0 else 'better'}, by {abs(lead):.2f} ± {2 * standard_error:.2f}"


tested = counted(len(held_out), "held-out instance")
if len(held_out) < FEWEST_TO_JUDGE:
    text.notice("info", f"With only {tested}, these differences could be chance.")
else:
    verdict = f"On {tested}, in η {against('mean')}, and {against('median')}."
    if ratios is not None and (served_better := learning_curve.better_with_mean(ratios)):
        verdict += (
            f" A low η need not give a low cost: the plain mean gives {' and '.join(served_better)} a lower ratio."
        )
    text.notice("info", verdict)

st.subheader("On instances that it has not seen", anchor=False)
st.markdown(
    "How many samples are enough? The paper proves (Section 5) that if instances of T steps keep coming from one "
    "source, the best prediction for the samples is, with high probability, within any chosen margin of the best "
    "possible mean η. The number of samples that this takes grows about as T cubed, divided by the margin squared: "
    "twice the steps need eight times as many, and half the margin four times. Larger counts, and more confidence, "
    "add only a little. That is a worst case, and these curves level off far sooner."
)
left, right = st.columns(2)
with left:
    components.chart(figures.error_figure(curve.errors), "held-out-error", "Held-out η against the number of samples")
    st.caption("The mean error of each kind of prediction.")
with right:
    if algorithms and ratios is not None:
        components.chart(
            figures.ratio_figure(ratios, algorithms), "held-out-ratio", "Held-out ratios against the number of samples"
        )
        st.caption("Solid with the learned prediction, dashed with the mean.")
