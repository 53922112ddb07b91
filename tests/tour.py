"""A tour of what the teaching pages compute, as plain data. It needs no pytest, so it also runs in Pyodide.

`python -m tests.tour` prints it as JSON.
"""

import dataclasses
import enum
import json
import math

import numpy as np

import dapviz
from dapviz.algorithms.registry import BUILT_IN
from dapviz.charts import player, repetition
from dapviz.charts import proofs as proof_charts
from dapviz.content import error_measures, lesson_pictures, play, prediction_error, stability
from dapviz.content import practice as practice_page
from dapviz.content import proofs as proofs_page
from dapviz.core import workloads
from dapviz.engine import scores
from dapviz.engine.description import Algorithm
from dapviz.export.slides import Slide
from dapviz.lab.receiver import picture as receiver
from dapviz.lab.sweeps.noise_curve import noise_curve
from dapviz.sharing import link, scenario_file, settings
from dapviz.sharing.scenario_file import Saved
from dapviz.sharing.urls import LinkTarget
from dapviz.teaching import gallery, lecture, lesson, practice, proofs
from dapviz.teaching.examples import WELCOME
from dapviz.teaching.proofs import margin

SERIES = WELCOME.arrivals, WELCOME.prediction
# Each is past 2^31 in some sum or product, where NumPy's usual integer may have 32 bits.
LARGE = {"d": 1e11, "seed": 2**40, "timeout": 2**40, "count": 2**40}


class EverySecond:
    def step(self, now):
        return now.waiting >= 2


def library():
    d, long = 20, dapviz.sample("bursts", 20_000)  # so long that a compiled run would get a thread of its own
    yield dapviz.opt(SERIES[0], d), dapviz.stable_solution(SERIES[1], d), dapviz.tau(*SERIES, d), dapviz.eta(*SERIES, d)
    yield dapviz.losses(SERIES[0], [9, 59], d), dapviz.cost(SERIES[0], [2**40], d)
    yield dapviz.run("greedy", long).cost, dapviz.eta(long[:1500], dapviz.perturb(long[:1500]))
    yield dapviz.weak_spots("adaptive", SERIES[0][:12], SERIES[1][:12], d=d)
    yield dapviz.run(EverySecond, SERIES[0]).acks
    for name in BUILT_IN:
        for scale, options in ((1, {"d": d}), (1e10, LARGE)):
            run = dapviz.run(name, scale * SERIES[0], scale * SERIES[1], overrides={3: True}, **options)
            yield name, run.acks, run.cost, run.columns()


def noise():
    for distribution in workloads.DISTRIBUTIONS:
        yield dapviz.sample(distribution, 60)
    for kind in workloads.NOISES:
        yield dapviz.perturb(SERIES[0], 0.3, noise=kind)
    yield list(noise_curve(WELCOME, [BUILT_IN["adaptive"]], dapviz.perturb)[1].values())


def pages():
    everything = {"algorithms": list(BUILT_IN), "overlays": ["partition", "stable"]}
    for saved in (Saved(WELCOME, everything), receiver.example()):
        for page in ("explore", "prediction_error", "stability"):
            yield [view.as_data() for view in Slide(LinkTarget(saved, page)).views]
        yield scenario_file.dumps(link.decode(link.encode(saved)))
    for shared in lecture.slides():
        yield [view.as_data() for view in Slide(shared).views]
    race = scores.race(WELCOME, list(BUILT_IN.values()))
    yield [score.as_row() for score in scores.score(race, dapviz.eta(*SERIES, WELCOME.parameters.d))]
    yield player.as_data(race, slice(0, WELCOME.steps), {"greedy": ((2, True),)})
    yield error_measures.tested_cards(WELCOME), stability.explanation(Saved(WELCOME, {}))
    yield prediction_error.explanation(Saved(WELCOME, {}), dapviz.eta(*SERIES, WELCOME.parameters.d))


def lesson_screens():
    for screen in lesson.SCREENS.values():
        yield lesson_pictures.picture(screen, Saved(WELCOME, {}))


def proof_links():
    for name, kinds in proofs.PROVERS.items():
        for kind in kinds:
            for letter in proofs_page.LETTERS:
                view = {"focus": name, "proof.bound": kind, "proof.link": letter}
                now = proofs_page.select_proof(Saved(WELCOME, view))
                yield proofs_page.picture(now, view), proofs_page.explanation(now)
    for title, table in margin.tabulate_by_lambda(WELCOME).items():
        yield proof_charts.lambda_figure(title, table, 0.1)


def exercises():
    for kind in practice.KINDS:
        dealt = dapviz.exercise(kind, "Łucja 7")
        yield dealt.task, dealt.arrivals, dealt.solution, dealt.mark(dealt.solution), dealt.mark(dealt.blank)
        yield practice_page.page(dealt.shared(dealt.solution).saved)


def failure_cases():
    for case in gallery.CASES:
        race = case.race()
        yield [run.acks for run in race.runs], case.decisive_step(race)
    case = gallery.CASES[0]  # a story repeats its case 500 times, which is slow in plain Python
    yield case.story.format(**case.figures(case.race())), repetition.figure([case.persistence])


def games():
    for opponent in settings.OPPONENT.options:
        for who in ("greedy", "randomized"):
            yield play.game_state(Saved(WELCOME, {"play.opponent": opponent, "play.who": who}))


STOPS = (library, noise, pages, lesson_screens, proof_links, exercises, failure_cases, games)


def _plain(value):
    if isinstance(value, enum.Enum):
        return value.name
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    if isinstance(value, Algorithm):
        return value.name
    if callable(value):  # what a button would do
        return None
    if isinstance(value, range):
        return list(value)
    return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}


def results():
    return json.loads(json.dumps({stop.__name__: list(stop()) for stop in STOPS}, default=_plain))


def differences(ours, theirs, where="tour"):
    """Where two results differ. Numbers may in their last digits, since libraries round a logarithm differently."""
    if isinstance(ours, dict) and isinstance(theirs, dict) and ours.keys() == theirs.keys():
        return [found for key in ours for found in differences(ours[key], theirs[key], f"{where}.{key}")]
    if isinstance(ours, list) and isinstance(theirs, list) and len(ours) == len(theirs):
        return differences(dict(enumerate(ours)), dict(enumerate(theirs)), where)
    if isinstance(ours, float) and isinstance(theirs, float):
        is_same = math.isclose(ours, theirs, rel_tol=1e-12, abs_tol=1e-12) or (math.isnan(ours) and math.isnan(theirs))
    else:
        is_same = ours == theirs
    return [] if is_same else [f"{where}: {ours!r:.200} against {theirs!r:.200}"]


if __name__ == "__main__":
    print(json.dumps(results()))
