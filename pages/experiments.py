from itertools import cycle

import numpy as np
import streamlit as st

from dapviz import limits
from dapviz.algorithms.registry import ALGORITHMS
from dapviz.charts import experiments, style
from dapviz.engine import blame, running
from dapviz.lab.sweeps import sweeping
from dapviz.refusal import Refusal
from dapviz.sharing import exports
from dapviz.ui import components, controls, jobs, sharing, shell, sidebar, text
from dapviz.ui.noise import DISTRIBUTIONS, LARGEST_SEED, NOISES
from dapviz.ui.session import state

PLOTTED_IN_PAPER = ["greedy", "blind", "pdla", "patient"]
WITH_CURVES = ["pdla", "robust"]  # always measured, for the last chart
NAMES = {name: words.split(":")[0] for name, words in DISTRIBUTIONS.items()}

shell.enter()
text.heading(
    "Experiments",
    "The paper's experiment, run now: the ratio to OPT as the prediction gets noisier. Bands are 95% confidence "
    "intervals of the mean. **Click a point to see which rule lost there, and to open its worst instance.**",
)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    controls.button(
        "The paper's grid", state.forget, "sweep.", type="primary", help="Put every setting back to the paper's."
    )
    with st.popover("Change the grid"):
        distributions = controls.several(
            "Distributions", "sweep.distributions", NAMES, list(sweeping.PAPER_DISTRIBUTIONS)
        )
        noise = controls.choice("Kind of noise", "sweep.noise", NOISES)
        with st.container(horizontal=True, width=460):
            d = controls.number("d", "sweep.d", 100.0, 1e-6, 1e12, step=10.0, format="%g", width=140)
            length = controls.number("Steps", "sweep.length", 1000, 1, limits.APP_STEPS, step=100, width=140)
            runs = controls.number("Runs at each rate", "sweep.runs", 5, 1, 100_000, width=140)
            rates = controls.number("Number of rates", "sweep.rates", 21, 2, 101, width=140)
            highest = controls.number("Highest rate", "sweep.highest", 1.0, 0.01, 1.0, step=0.1, width=140)
            seed = controls.number("Seed", "sweep.seed", 0, 0, LARGEST_SEED, width=140)
        legends = {"shared": "One for all panels", "own": "In each, for saving them"}
        own_legends = controls.choice("Legend", "sweep.legend", legends, segments=True) == "own"
    axes = {"rate": "By noise rate", "error": "By measured η / OPT"}
    axis = controls.choice("Plot against", "sweep.axis", axes, segments=True, label_visibility="collapsed")
    download_spot = st.container(width="content")
names = controls.several(
    "Algorithms", "sweep.algorithms", sidebar.labels(), PLOTTED_IN_PAPER, label_visibility="collapsed"
)
algorithms = tuple(ALGORITHMS[name] for name in names)
st.caption(
    "The paper's plots show **patient**, the rule in its authors' program, and not the two that it proves bounds "
    "for. Those are **adaptive**, which does worse under noise, and **robust**. pdla is shown by its fractional "
    "cost, and randomized by its expected cost. Add **prudent** to see our own rule, which is not the paper's."
)
if not (algorithms and distributions):
    text.notice("info", "Choose at least one algorithm and one distribution.")
    shell.stop()

spaced = tuple(np.linspace(0, highest, rates).round(10).tolist())
measured = tuple(ALGORITHMS[name] for name in dict.fromkeys([*names, *WITH_CURVES]))
grid = sweeping.Grid(measured, tuple(distributions), spaced, noise=noise, ds=(d,), length=length, runs=runs, seed=seed)
try:
    grid.refuse_beyond(limits.APP_SWEEP_STEPS, limits.APP_SWEEP_ROWS)
except Refusal as error:
    text.notice("error", text.as_sentence(error))
    shell.stop()
table = jobs.needed(jobs.result("sweep", grid, lambda: sweeping.run_grid(grid), "Running the grid"))
rows = table.assign(ratio=table["expected_ratio"].fillna(table["ratio"]))
with download_spot:
    sharing.download("CSV", "sweep.csv", lambda: exports.as_csv(table))


def open_row(index: int) -> None:
    row = rows.loc[index]
    setting = "" if np.isnan(row["parameter"]) else f" at {row['parameter']:g}"
    story = (
        f"The worst instance for {row['algorithm']}{setting}: {NAMES[row['distribution']]}, noise rate "
        f"{row['rate']:g}, run {row['run']}, ratio {row['ratio']:.3f}."
    )
    scenario = sweeping.scenario_of(row, ALGORITHMS[row["algorithm"]])
    shell.open_in(shell.HOME, scenario, text.as_markdown(story), algorithms=names, focus=row["algorithm"])


def choose_point(point: dict | None) -> None:
    """A point is known by the row of its worst instance, which means something only in this grid."""
    state.scratch()["sweep-point"] = (grid, int(np.ravel(point["customdata"])[0]) if point else None)


def explain_point(worst: int) -> None:
    row = rows.loc[worst]
    algorithm, point = ALGORITHMS[row["algorithm"]], ["distribution", "rate", "label"]
    its_rows = rows[(rows[point] == row[point]).all(axis="columns")]

    def split() -> dict[str, float]:
        return blame.mean_by_rule(
            running.run(algorithm, sweeping.scenario_of(each, algorithm)) for _, each in its_rows.iterrows()
        )

    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(text.as_markdown(f"**{row['label']} at noise rate {row['rate']:g}**, in the average run"))
            controls.button(f"Open its worst instance ({row['ratio']:.2f})", open_row, worst)
        if (by_rule := jobs.result("split", (grid, worst), split, "Pricing every decision")) is not None:
            drawn = " These are the acks of one random draw for each run." * bool(algorithm.draw)
            st.text((blame.main_cause(by_rule) if by_rule else "It lost nothing.") + drawn)
            text.shares(by_rule, algorithm.colour)


its_grid, chosen = state.scratch().get("sweep-point", (None, None))
chosen = chosen if its_grid == grid else None
with st.container(key="panels"):
    text.legend(
        (algorithm.label, algorithm.colour, glyph)
        for algorithm, glyph in zip(algorithms, cycle(style.SYMBOLS.values()))
    )
    for distribution in distributions:
        own = rows[rows["distribution"] == distribution]
        for column, beta, lam in zip(st.columns(3), grid.betas, grid.lams, strict=True):
            title, key = f"{NAMES[distribution]}, β = {beta:g}, λ = {lam:g}", f"{distribution}-{lam}"
            with column:
                figure = experiments.panel(own[own["algorithm"].isin(names)], beta, lam, axis == "error", title)
                figure.update_layout(showlegend=own_legends, height=320 if own_legends else 250)
                components.chart(figure, key, f"Ratios for {title}", on_point=choose_point)
        with st.container(key=f"point-{distribution}"):  # always there, so that the charts below stay as they are
            if chosen is not None and chosen in own.index:
                explain_point(chosen)

with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
    st.markdown("Open the worst instance of all for", width="content")
    for name, index in rows.groupby("algorithm")["ratio"].idxmax()[names].items():
        controls.button(f"{ALGORITHMS[name].label}: {rows['ratio'][index]:.2f}", open_row, index, key=f"worst-{name}")

st.subheader("Consistency against robustness", anchor=False)
st.markdown(
    "Lower left is better. Solid marks are measured in this grid at its three values of λ or β: the mean ratio on a "
    "perfect prediction against the worst ratio of any run. Random noise is far kinder than an adversary. The dashed "
    "curve of pdla is proven, at this d. That of robust is the paper's nominal 1+λ and 2+5λ, and the failure cases "
    "exceed both. It is no trade-off: both figures fall with λ, and what rises is the price of an error."
)
components.chart(
    experiments.trade_off(rows, measured, d), "trade-off", "Proven and measured consistency against robustness"
)
with st.expander("How the algorithms differ"):
    text.summaries(ALGORITHMS.values())
    st.markdown(
        "adaptive acks as soon as a round's budget runs out, even before the planned ack, and then acks again at the "
        "planned step. patient holds out until the planned step, forces no ack there, and gives up on the prediction "
        "for good once following it has lost too much. robust gives up only for a block at a time, and judges by η."
    )
