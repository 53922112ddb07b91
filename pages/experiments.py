import streamlit as st

from dapviz import limits
from dapviz.charts.pages.dial import LARGEST_SEED, NOISES
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.trade_off import Survey
from dapviz.lab.sweeps import points, sweeping
from dapviz.sharing import exports
from dapviz.teaching import four_rules
from dapviz.teaching.examples import WELCOME
from dapviz.ui import controls, downloads, experiments, shell, sidebar, text
from dapviz.ui.session import state

VIEWS = {"noise": "Under noise", "trade-off": "The trade-off", "rules": "The paper's four rules"}
PLOTTED_IN_PAPER = ["greedy", "blind", "pdla", "patient"]
OF_THE_LESSON = ["greedy", "blind", "adaptive", "robust"]
WITH_A_TRADE_OFF = ["greedy", "blind", "pdla", "adaptive", "robust", "prudent", "leashed"]
THEIR_SCREEN = 42  # of the lesson
EFFORTS = {2_000: "A quick search", 20_000: "Ten times as long"}
LENGTHS = {"repeated": "Failures that last", "once": "One-off failures too"}


def chosen_algorithms(setting: str, usual: list[str]) -> tuple[Algorithm, ...]:
    names = controls.several("Algorithms", setting, sidebar.labels(), usual, label_visibility="collapsed")
    if not names:
        text.notice("info", "Choose at least one algorithm.")
        shell.stop()
    return tuple(map(state.algorithm, names))


def meet_them() -> None:
    state.remember("lesson.step", THEIR_SCREEN)
    shell.go_to("lesson")


def under_noise() -> None:
    st.markdown(
        "The paper's experiment, run now: the mean ratio to OPT as the prediction gets noisier, with 95% confidence "
        "intervals. **Click a point to see which rule lost there, and to open its worst input.**"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.button("The paper's grid", state.forget, "sweep.", help="Put every setting back to the paper's.")
        controls.button("The lesson's algorithms", state.remember, "sweep.algorithms", OF_THE_LESSON)
        with st.popover("Change the grid"):
            usual = list(sweeping.PAPER_DISTRIBUTIONS)
            distributions = controls.several("Distributions", "sweep.distributions", experiments.NAMES, usual)
            noise = controls.choice("Kind of noise", "sweep.noise", NOISES)
            with st.container(horizontal=True, width=460):
                d = controls.number("d", "sweep.d", 100.0, 1e-6, 1e12, step=10.0, format="%g", width=140)
                length = controls.number("Steps", "sweep.length", 1000, 1, limits.APP_STEPS, step=100, width=140)
                runs = controls.number("Runs at each rate", "sweep.runs", 5, 1, 100_000, width=140)
                rates = controls.number("Number of rates", "sweep.rates", 21, 2, 101, width=140)
                highest = controls.number("Highest rate", "sweep.highest", 1.0, 0.01, 1.0, step=0.1, width=140)
                seed = controls.number("Seed", "sweep.seed", 0, 0, LARGEST_SEED, width=140)
            axes = {"rate": "The noise rate", "error": "The measured η / OPT"}
            axis = controls.choice("Plot against", "sweep.axis", axes, segments=True)
        download_spot = st.container(width="content")
        controls.button("Who are these algorithms?", meet_them, type="tertiary", icon=":material/school:")
    algorithms = chosen_algorithms("sweep.algorithms", PLOTTED_IN_PAPER)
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
    panels.draw(axis == "error")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Open the worst input of all for", width="content")
        for name, index in points.worst_rows(panels.rows).items():
            label = text.as_markdown(f"{sidebar.labels()[name]}: {panels.rows['ratio'][index]:.2f}")
            controls.button(label, panels.open, index, key=f"worst-{name}")


def the_trade_off() -> None:
    st.markdown(
        "Random noise is kind, so here a search looks for each algorithm's worst cases, at the paper's three values of "
        "λ or β. Lower left is better. A filled symbol is the worst that was found, and a longer search may find "
        "worse. A dotted line leads to its bound, which is hollow. **Click a filled symbol to see its two cases.**"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover("Change the search"):
            d = controls.number("d", "trade.d", 20.0, 1e-6, 1e6, step=10.0, format="%g", width=140)
            repeated = controls.choice("Look for", "trade.length", LENGTHS, segments=True) == "repeated"
            tries = controls.choice("Effort", "trade.effort", EFFORTS, segments=True)
        algorithms = chosen_algorithms("trade.algorithms", WITH_A_TRADE_OFF)
    survey = Survey(algorithms, d, repeated=repeated, evaluations=tries, known=experiments.KNOWN_FAILURES)
    caption = (
        "pdla makes a true trade: as β falls, it gains on a perfect prediction and loses on a bad one. The bounds of "
        "adaptive do the same as λ falls. Those of robust both improve, and what rises instead is the price of an "
        "error. leashed is exact on a perfect prediction, and has robust's bound on any other. The bounds of those "
        "two are proven for a λ up to 1/3."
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
        lambda: shell.open_in("step_through", WELCOME, story, example=True, algorithms=names),
        icon=":material/play_circle:",
    )


shell.enter()
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Experiments", anchor=False, width="content")
    view = controls.choice("View", "experiments.view", VIEWS, segments=True, label_visibility="collapsed")
{"noise": under_noise, "trade-off": the_trade_off, "rules": the_four_rules}[view]()
