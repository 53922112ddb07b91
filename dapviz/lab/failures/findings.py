"""The requests that the Search page can make, and the sentences that describe their results.

Each request has a `progress_label`, the case that it starts from (or None) as `start`, and a method `answer`.
"""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from dapviz.core.cost import TOLERANCE, ratio
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.scores import Race
from dapviz.lab import effort
from dapviz.lab.failures import annealing, exhaustive, length_limit, shrinking
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.bulk import BulkEvaluator
from dapviz.lab.failures.exhaustive import Space
from dapviz.wording import format_count, format_list

FIRST_LOOK_EVALUATIONS = 6_000
MAX_EXHAUSTIVE_WORK = 120 * effort.WORK_PER_SECOND  # less than the library allows, because other users share the server


class Finding(NamedTuple):
    """The answer to a request."""

    case: Scenario
    origin: str  # how the case was found, as the opening words of its headline
    certainty: str = ""  # what is now certain, after an exhaustive search that ran to its end
    held_back: str = ""  # the evidence, if the limit on length kept the search from a worse case


@dataclass(frozen=True)
class FirstLook:
    """A brief search that gives the page a case to show before the user has asked for anything."""

    progress_label = "Taking a first look"
    start = None

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        case = annealing.search(aim, parameters, FIRST_LOOK_EVALUATIONS)
        return Finding(shrinking.shrink(case, aim), "A first look, before you search")


@dataclass(frozen=True)
class Search:
    """A search by simulated annealing."""

    evaluations: int
    start: Scenario | None = None
    progress_label = "Searching"

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        case = annealing.search(aim, parameters, self.evaluations, start=self.start)
        step_limit = annealing.step_limit(annealing.DEFAULT_MAX_STEPS, self.start)
        return Finding(case, "Found", held_back=length_limit.held_back_message(case, aim, step_limit, self.evaluations))


@dataclass(frozen=True)
class Shrink:
    """A request to shrink a case while the fraction `keep` of its effect remains."""

    start: Scenario
    keep: float
    progress_label = "Shrinking"
    origin = "Shrunk"

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        return Finding(shrinking.shrink(self.start, aim, self.keep), self.origin)


@dataclass(frozen=True)
class TryAll:
    """An exhaustive search."""

    space: Space
    progress_label = "Trying every case"
    start = None

    def _without_irrelevant_predictions(self, aim: Aim, parameters: Parameters) -> Aim:
        """Restrict the search to perfect predictions if the prediction does not affect the value that it maximises.

        Otherwise the page would count each series of arrivals thousands of times, once for each prediction.
        """
        evaluator = BulkEvaluator(aim, parameters, self.space.counts)
        return aim if evaluator.varies_prediction else replace(aim, perfect=True)

    def size(self, aim: Aim, parameters: Parameters) -> tuple[int, float]:
        """Return the number of cases and the work of trying them. Raise TooManyCases if the work is too much."""
        searched_aim = self._without_irrelevant_predictions(aim, parameters)
        work = exhaustive.estimate_work(searched_aim, parameters, self.space, MAX_EXHAUSTIVE_WORK)
        return self.space.case_count(searched_aim.perfect), work

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        """Try every case, and return the worst with a statement of what is now certain."""
        self.size(aim, parameters)  # refuses too many cases
        searched_aim = self._without_irrelevant_predictions(aim, parameters)
        result = exhaustive.try_all(searched_aim, parameters, self.space)
        other_ties = result.ties - 1
        others = {0: "no other is", 1: "1 other is"}.get(other_ties, f"{other_ties:,} others are")
        eta_condition = " and η within the cap" if aim.max_eta is not None else ""
        certainty = (
            f"No case of up to {format_count(self.space.max_steps, 'step')} with these "
            f"counts{eta_condition} is worse. Of "
            f"the {result.cases:,} tried, {others} just as bad."
        )
        case = result.worst.scenario
        if searched_aim != aim:  # the prediction is irrelevant, so it is not shown
            case = case.changed(prediction=())
        return Finding(case, "Certain", certainty)


@dataclass(frozen=True)
class Recall:
    """A request to show an earlier case again."""

    case: Scenario
    progress_label = "Opening the earlier case"
    start = None

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        return Finding(self.case, "The worst seen so far")


Request = FirstLook | Search | Shrink | TryAll | Recall


def worse_of(earlier: Candidate | None, latest: Candidate) -> Candidate:
    """Return the candidate with the higher value. A tie goes to `latest`."""
    if earlier is not None and latest.value < exhaustive.lowest_tie(earlier.value):
        return earlier
    return latest


def caveat(aim: Aim, exhaustive_worst: Candidate, worst_seen: Candidate) -> str:
    """Say what is known about cases outside an exhaustive search: that they may be worse, or that one is worse."""
    if worse_of(worst_seen, exhaustive_worst) is exhaustive_worst:
        return "Longer cases, or other counts, may be worse."
    return headline("But a case outside these, seen earlier, is worse", aim, worst_seen)


def headline(prefix: str, aim: Aim, candidate: Candidate) -> str:
    """Return a sentence that starts with `prefix` and says how badly the algorithm does on a case, and its size.

    `aim` is what the search maximised. A value of minus infinity marks an invalid case, and the sentence says why.
    """
    arrivals = candidate.scenario.arrivals
    if candidate.value == -math.inf:
        return f"{prefix}: {_reason_for_no_value(aim, candidate.scenario)}."
    payment = _describe_value(aim, candidate.value) + (" on average" if aim.expected else "")
    size = f"{format_count(len(arrivals), 'step')} and {format_count(arrivals.sum(), 'request')}"
    repetition = f", repeated {aim.copies} times" if aim.copies > 1 else ""
    return f"{prefix}: {aim.algorithm.label} pays {payment}, on {size}{repetition}."


def _reason_for_no_value(aim: Aim, case: Scenario) -> str:
    """Say why a search with the objective `aim` does not accept this case."""
    if not case.arrivals.any():
        return "it has no requests"
    if aim.perfect:
        return "its prediction is not perfect"
    return "its η is over the cap, or the bound does not apply to it"


def _describe_value(aim: Aim, value: float) -> str:
    """Put the value that a search maximised in words, such as "2.000 times OPT" or "0.250 over the bound"."""
    if aim.bound is None:
        return _describe_ratio(aim, value)
    if abs(value) <= TOLERANCE:
        return "exactly the bound"
    return f"{abs(value):.3f} {'over' if value > 0 else 'under'} the bound"


def _describe_ratio(aim: Aim, value: float) -> str:
    reference = f"the cost of {aim.rival.name}" if aim.rival else "OPT"
    return f"{value:.3f} times {reference}"


def describe_single_run(aim: Aim, race: Race, brief: bool = False) -> str:
    """Explain why the runs in `race`, which a picture shows, have another ratio than the search reported.

    The search's objective `aim` can measure many copies of a case, an expected cost or a fractional cost, but a picture
    always shows the actual acks on one copy. Return an empty string if there is no such difference. A `brief`
    explanation leaves out why repetition changes a ratio.
    """
    differences = []
    if aim.copies > 1:
        differences.append("one copy of the case")
    if aim.takes_expectation(race.scenario.parameters):
        differences.append("one random draw")
    elif any(algorithm.has_fractional_cost for algorithm in aim.algorithms):
        differences.append("one random rounding of pdla's fractional acks")
    if not differences:
        return ""
    run = race.runs[0]  # the attacked algorithm comes first, and any rival last
    reference_cost = race.runs[-1].cost if aim.rival else run.opt
    payment = _describe_ratio(aim, ratio(run.cost, reference_cost))
    sentence = f"The picture shows {format_list(differences)}, where {aim.algorithm.name} pays {payment}."
    if aim.copies > 1 and not brief:
        sentence += " Repetition can change the ratio, because each copy starts where the previous one ended."
    return sentence
