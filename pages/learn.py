import streamlit as st

from dapviz.charts import learning as figures
from dapviz.content.host import needed
from dapviz.lab.learning import learning_curve
from dapviz.lab.learning.enough import MARGIN, enough_samples
from dapviz.lab.learning.samples import period_samples, structured_samples
from dapviz.refusal import Refusal
from dapviz.sharing import settings
from dapviz.ui import components, controls, jobs, shell, text
from dapviz.ui.session import state
from dapviz.wording import counted

METHODS = {
    "learned": "The best that we found.",
    "mean": "The samples' average at each step.",
    "median": "Their middle count at each step.",
    "best sample": "The one sample that best predicts them all.",
}
FEWEST_TO_JUDGE = 5
MANY_STEPS = 200_000

shell.enter()
scenario, algorithms = state.scenario(), state.algorithms()
d = scenario.parameters.d
text.heading(
    "Learn a prediction",
    "A prediction can be learned from **samples**: past inputs, such as earlier days. We look for the one with the "
    "lowest average error η on them. There are too many to try, so we improve a good guess by small changes, and may "
    "miss the very best. It is then tested on **held-out** inputs, which were kept aside and not learned from.",
)

with st.container(horizontal=True, vertical_alignment="bottom"):
    source = controls.choice("Samples", settings.LEARN_SOURCE, width=250)
    try:
        if source == "periods":
            usual = max(1, len(scenario.arrivals) // 6)
            period = controls.number("Steps in a period", settings.LEARN_PERIOD.with_default(usual), width=170)
            samples, held_out = period_samples(scenario.arrivals, period)
        else:
            count = controls.number("How many", settings.LEARN_SAMPLES, width=140)
            seed = controls.number("Seed", settings.LEARN_SEED, width=140)
            samples, held_out = structured_samples(source, count, seed)
    except Refusal as error:
        text.notice("error", text.as_sentence(error))
        shell.stop()
    button_spot = st.container(width="content")

key = (samples.shape, samples.tobytes(), held_out.tobytes(), d)
ask = f"This learns from {samples.size:,} steps, which may take minutes." if samples.size > MANY_STEPS else ""
curve = needed(
    jobs.result("learn", key, lambda: learning_curve.learning_curve(samples, held_out, d), "Learning", ask=ask)
)
learned = curve.learned
controls.button(
    "Send to the explorer",
    shell.open_in,
    shell.HOME,
    scenario.changed(arrivals=held_out[0], prediction=learned.prediction),
    "The learned prediction, with a held-out input: one that it was not learned from.",
    type="primary",
    help="Opens the learned prediction on Explore, with a held-out input.",
    place=button_spot,
)
components.chart(figures.prediction_figure(samples, learned), "learned", "The learned prediction over the samples")

unseen = curve.errors[curve.errors["samples"] == len(samples)].groupby("method")["eta"].mean()
for column, (method, value) in zip(
    st.columns(4, border=True), {"learned": learned.eta, **learned.baselines}.items(), strict=True
):
    column.metric(f"{method.capitalize()}: held-out η", f"{unseen[method]:,.2f}")
    column.caption(f"{METHODS[method]} Its η on the samples is {value:,.2f}.")

ratios = jobs.result(
    "held-out",
    (curve, scenario.parameters, *algorithms),
    lambda: learning_curve.held_out_ratios(curve, held_out, algorithms, scenario.parameters),
    "Running the algorithms",
)


def against(method: str) -> str:
    lead, standard_error = learning_curve.lead_over(curve, method)
    if abs(lead) <= 2 * standard_error + 1e-9:
        return f"The {method}'s η is too close to the learned prediction's to tell them apart."
    return (
        f"The {method}'s η is {'higher' if lead > 0 else 'lower'} than the learned prediction's, by {abs(lead):.2f} ± "
        f"{2 * standard_error:.2f}."
    )


tested = counted(len(held_out), "held-out input")
if len(held_out) < FEWEST_TO_JUDGE:
    text.notice("info", f"With only {tested}, these differences could be chance.")
else:
    verdict = f"Tested on {tested}. {against('mean')} {against('median')}"
    if ratios is not None and (served_better := learning_curve.better_with_mean(ratios)):
        verdict += (
            f" A low η need not give a low cost: with the mean, the ratio is lower for {', '.join(served_better)}."
        )
    text.notice("info", verdict)

st.subheader("How many samples are enough?", anchor=False)
if len(held_out) < FEWEST_TO_JUDGE:
    finding = "There are too few held-out inputs here to tell."
elif enough := enough_samples(curve.errors):
    finding = (
        f"**Here {enough:,} did:** from there on, the learned prediction's held-out η was at most {MARGIN:.0%} above "
        f"what all {len(samples):,} give."
    )
else:
    finding = (
        f"**With {counted(len(samples), 'sample')} it is too early to say.** Try four times as many, and see where "
        "the learned prediction's η stops falling."
    )
st.markdown(
    f"{finding} The paper proves that enough samples always bring η as close as you like to the best possible, if all "
    "inputs come from one source. But its number is for the worst case: twice the steps need eight times the samples, "
    "and coming twice as close needs four times."
)
left, right = st.columns(2)
with left:
    components.chart(figures.error_figure(curve.errors), "held-out-error", "Held-out η against the number of samples")
    st.caption("The average error of each kind of prediction, on the held-out inputs.")
with right:
    if algorithms and ratios is not None:
        components.chart(
            figures.ratio_figure(ratios, algorithms), "held-out-ratio", "Held-out ratios against the number of samples"
        )
        st.caption("What the algorithms pay there: solid with the learned prediction, and dashed with the mean.")
