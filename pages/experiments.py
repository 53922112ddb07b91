import streamlit as st

from dapviz.engine.description import Algorithm
from dapviz.lab.failures.trade_off import Survey
from dapviz.lab.sweeps import points, sweeping
from dapviz.sharing import exports, lineup, settings
from dapviz.sharing.setting_types import SomeOf
from dapviz.teaching import four_rules
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.lesson import keys
from dapviz.ui import controls, downloads, experiments, shell, text
from dapviz.ui.session import state

OF_THE_LESSON = ["greedy", "blind", "adaptive", "robust"]


def chosen_algorithms(declared: SomeOf) -> tuple[Algorithm, ...]:
    names = controls.several("Algorithms", declared.among(lineup.labels()), label_visibility="collapsed")
    if not names:
        text.notice("info", "Choose at least one algorithm.")
        shell.stop()
    return tuple(map(state.algorithm, names))


def meet_them() -> None:
    shell.go_to("lesson", settings.LESSON_SCREEN.to(keys.EXPERIMENTS))


def under_noise() -> None:
    st.markdown(
        "The paper's experiment, run now: the mean ratio to OPT as the prediction gets noisier, with 95% confidence "
        "intervals. **Click a point to see which rule lost there, and to open its worst input.**"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.button("The paper's grid", state.forget, settings.SWEEP, help="Put every setting back to the paper's.")
        controls.button("The lesson's algorithms", state.remember, settings.SWEEP_ALGORITHMS, OF_THE_LESSON)
        with st.popover("Change the grid"):
            distributions = controls.several("Distributions", settings.SWEEP_DISTRIBUTIONS)
            noise = controls.choice("Kind of noise", settings.SWEEP_NOISE)
            with st.container(horizontal=True, width=460):
                d = controls.number("d", settings.SWEEP_D, step=10.0, width=140)
                length = controls.number("Steps", settings.SWEEP_LENGTH, step=100, width=140)
                runs = controls.number("Runs at each rate", settings.SWEEP_RUNS, width=140)
                rates = controls.number("Number of rates", settings.SWEEP_RATES, width=140)
                highest = controls.number("Highest rate", settings.SWEEP_HIGHEST, step=0.1, width=140)
                seed = controls.number("Seed", settings.SWEEP_SEED, width=140)
            axis = controls.choice("Plot against", settings.SWEEP_AXIS, segments=True)
            legends = controls.choice("Legend", settings.SWEEP_LEGEND, segments=True)
        download_spot = st.container(width="content")
        controls.button("Who are these algorithms?", meet_them, type="tertiary", icon=":material/school:")
    algorithms = chosen_algorithms(settings.SWEEP_ALGORITHMS)
    st.caption(
        "The paper's rows are steady (Poisson), uneven (Pareto) and bursty (iterated Poisson) traffic. The noise rate "
        "is how often a step's prediction is spoiled. "
        "The lesson teaches **adaptive** and **robust**, which the paper proves bounds for. The paper's plots show two "
        "others: **patient**, the variant of adaptive in its authors' program, and **pdla**, an earlier method, by its "
        "fractional cost. randomized is shown by its expected cost."
    )
    if not distributions:
        text.notice("info", "Choose at least one distribution.")
        shell.stop()

    spaced = sweeping.rates_up_to(highest, rates)
    grid = sweeping.Grid(
        algorithms, tuple(distributions), spaced, noise=noise, ds=(d,), length=length, runs=runs, seed=seed
    )
    table = experiments.swept(grid)
    downloads.button("CSV", "sweep.csv", lambda: exports.as_csv(table), download_spot)
    panels = experiments.Panels(grid, points.as_plotted(table))
    panels.draw(axis, own_legends=legends == "each")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Open the worst input of all for", width="content")
        for name, index in points.worst_rows(panels.rows).items():
            label = text.as_markdown(f"{lineup.labels()[name]}: {panels.rows['ratio'][index]:.2f}")
            controls.button(label, panels.open, index, key=f"worst-{name}")


def the_trade_off() -> None:
    st.markdown(
        "Random noise is kind, so here a search looks for each algorithm's worst cases, at the paper's three values of "
        "λ or β. Lower left is better. A filled symbol is the worst that was found, and a longer search may find "
        "worse. A dotted line leads to its bound, which is hollow. **Click a filled symbol to see its two cases.**"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover("Change the search"):
            d = controls.number("d", settings.TRADE_D, step=10.0, width=140)
            repeated = controls.choice("Look for", settings.TRADE_LENGTH, segments=True) == "repeated"
            tries = controls.choice("Effort", settings.TRADE_EFFORT, segments=True)
        algorithms = chosen_algorithms(settings.TRADE_ALGORITHMS)
    survey = Survey(algorithms, d, repeated=repeated, evaluations=tries, known=experiments.KNOWN_FAILURES)
    caption = (
        "pdla makes a true trade: as β falls, it does better on a perfect prediction and worse on a bad one. The "
        "bounds of adaptive do the same as λ falls. Those of robust both improve, and what rises instead is the price "
        "of an error. leashed is exact on a perfect prediction, and has robust's bound on any other. The bounds of "
        "those two are proven for a λ up to 1/3."
    )
    experiments.draw_trade_off(survey, experiments.surveyed(survey), caption)


def the_four_rules() -> None:
    st.markdown(
        "All four wait as long as a budget allows. They differ in what they do when it runs out. Below, they meet a "
        "prediction that is right for thirty steps and wrong for the next twenty."
    )
    experiments.draw_four_rules()
    story, names = "The paper's four rules, on a prediction that goes wrong halfway.", list(four_rules.RULES)
    controls.button(
        "Step through it",
        lambda: shell.open_in("step_through", WELCOME, story, settings.ALGORITHMS.to(names), is_example=True),
        icon=":material/play_circle:",
    )


shell.enter()
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Experiments", anchor=False, width="content")
    view = controls.choice("View", settings.EXPERIMENT, segments=True, label_visibility="collapsed")
{"noise": under_noise, "trade-off": the_trade_off, "rules": the_four_rules}[view]()
