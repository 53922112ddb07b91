import streamlit as st

from dapviz.algorithms.registry import ALGORITHMS
from dapviz.content import parameters
from dapviz.content.parts import Menu
from dapviz.engine.description import Algorithm
from dapviz.lab.failures.trade_off import TradeOffSurvey
from dapviz.lab.sweeps import points, sweeping
from dapviz.sharing import exports, lineup, research_lineup, settings
from dapviz.sharing.setting_types import SomeOf
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.four_rules import RULES
from dapviz.teaching.lesson import keys
from dapviz.ui import controls, downloads, four_rules, noise_panels, shell, text, trade_off
from dapviz.ui.session import state

AXIS_HELP = "Where an input and its prediction share no step with requests, η is undefined, and τ is used instead."
LESSON_ALGORITHMS = ["greedy", "blind", "adaptive", "robust"]


def algorithm_picker(setting: SomeOf) -> tuple[Algorithm, ...]:
    """Show the algorithms to choose from, and return the chosen algorithms. End the page if none is chosen."""
    with_plugins = research_lineup.experiment_algorithms_setting(setting)
    names = controls.multiple_choice("Algorithms", with_plugins, label_visibility="collapsed")
    if not names:
        text.notice("info", "Choose at least one algorithm.")
        shell.stop()
    return tuple(map(state.algorithm, names))


def plugin_parameter_controls(algorithms: tuple[Algorithm, ...]) -> None:
    """Show the plug-ins' own parameters. Other pages have them in the sidebar, but this page has no sidebar."""
    plugins = [algorithm for algorithm in algorithms if algorithm.is_plugin]
    if not plugins:
        return
    with st.container(horizontal=True, vertical_alignment="bottom"):
        for algorithm in plugins:
            for control in parameters.plugin_controls(ALGORITHMS[algorithm.name], state.document().view):
                if isinstance(control, Menu):
                    controls.menu(control, width=180)
                else:
                    controls.field(control, width=180)


def open_algorithms_lesson() -> None:
    shell.go_to("lesson", settings.LESSON_SCREEN.to(keys.EXPERIMENTS))


def show_noise_view() -> None:
    """Show the controls of the noise experiment, run it, and plot each algorithm's ratio against the noise.

    The grid is every combination of traffic distribution, noise rate and parameters that the experiment runs.
    """
    st.markdown(
        "The paper's experiment, run now: the mean ratio to OPT as the prediction gets noisier, with 95% confidence "
        "intervals. **Click a point to see which rule lost there, and to open its worst input.**"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        controls.button(
            "The paper's grid", state.reset_settings, settings.SWEEP, help="Put every setting back to the paper's."
        )
        controls.button("The lesson's algorithms", state.set_setting, settings.SWEEP_ALGORITHMS, LESSON_ALGORITHMS)
        with st.popover("Change the grid"):
            distributions = controls.multiple_choice("Distributions", settings.SWEEP_DISTRIBUTIONS)
            noise = controls.choice("Kind of noise", settings.SWEEP_NOISE)
            with st.container(horizontal=True, width=460):
                d = controls.number("d", settings.SWEEP_D, step=10.0, width=140)
                length = controls.number("Steps", settings.SWEEP_LENGTH, step=100, width=140)
                runs = controls.number("Runs at each rate", settings.SWEEP_RUNS, width=140)
                rate_count = controls.number("Number of rates", settings.SWEEP_RATES, width=140)
                highest_rate = controls.number("Highest rate", settings.SWEEP_HIGHEST, step=0.1, width=140)
                seed = controls.number("Seed", settings.SWEEP_SEED, width=140)
            x_axis = controls.choice("Plot against", settings.SWEEP_AXIS, segments=True, help=AXIS_HELP)
            legend = controls.choice("Legend", settings.SWEEP_LEGEND, segments=True)
        download_container = st.container(width="content")
        controls.button("Who are these algorithms?", open_algorithms_lesson, type="tertiary", icon=":material/school:")
    algorithms = algorithm_picker(settings.SWEEP_ALGORITHMS)
    plugin_parameter_controls(algorithms)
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

    rates = sweeping.evenly_spaced_rates(highest_rate, rate_count)
    grid = sweeping.Grid(
        algorithms, tuple(distributions), rates, noise=noise, d_values=(d,), length=length, runs=runs, seed=seed
    )
    grid, table = noise_panels.run_sweep(grid)
    downloads.button("CSV", "sweep.csv", lambda: exports.as_csv(table), download_container)
    panels = noise_panels.Panels(grid, points.with_expected_ratios(table))
    panels.draw(x_axis, legend_in_each_panel=legend == "each")
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown("Open the worst input of all for", width="content")
        for name, index in points.worst_rows(panels.rows).items():
            label = text.escape_underscores(f"{lineup.labels()[name]}: {panels.rows['ratio'][index]:.2f}")
            controls.button(label, panels.open_worst_input, index, key=f"worst-{name}")


def show_trade_off_view() -> None:
    """Search for each algorithm's worst ratio with a perfect prediction and with any prediction, and plot the two."""
    st.markdown(
        "Random noise is kind, so here a search looks for each algorithm's worst cases, at the paper's three values of "
        "λ or β. Lower left is better. A filled symbol is the worst that was found, and a longer search may find "
        "worse. A dotted line leads to its bound, which is hollow. **Click a filled symbol to see its two cases.**"
    )
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.popover("Change the search"):
            d = controls.number("d", settings.TRADE_D, step=10.0, width=140)
            repeated = controls.choice("Look for", settings.TRADE_LENGTH, segments=True) == "repeated"
            evaluations = controls.choice("Effort", settings.TRADE_EFFORT, segments=True)
        algorithms = algorithm_picker(settings.TRADE_ALGORITHMS)
    plugin_parameter_controls(algorithms)
    trade_off.show(
        TradeOffSurvey(algorithms, d, repeated=repeated, evaluations=evaluations, known_cases=trade_off.KNOWN_FAILURES)
    )


def show_four_rules_view() -> None:
    """Compare the paper's four budget-based rules on one example, with a button that opens it step by step."""
    st.markdown(
        "All four wait as long as a budget allows. They differ in what they do when it runs out. Below, they meet a "
        "prediction that is right for thirty steps and wrong for the next twenty."
    )
    four_rules.show()
    story = "The paper's four rules, on a prediction that goes wrong halfway."
    controls.button(
        "Step through it",
        lambda: shell.open_in("step_through", WELCOME, story, settings.ALGORITHMS.to(list(RULES)), is_example=True),
        icon=":material/play_circle:",
    )


shell.enter()
with st.container(horizontal=True, vertical_alignment="center"):
    st.title("Experiments", anchor=False, width="content")
    view = controls.choice("View", settings.EXPERIMENT, segments=True, label_visibility="collapsed")
if view == "noise":
    show_noise_view()
elif view == "trade-off":
    show_trade_off_view()
else:
    show_four_rules_view()
