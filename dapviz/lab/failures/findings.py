"""What the Search page can be asked for, and what it may then say."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

from dapviz.core.cost import TOLERANCE, ratio
from dapviz.core.scenario import Parameters, Scenario
from dapviz.engine.scores import Race
from dapviz.lab import effort
from dapviz.lab.failures import exhaustive, length_limit, search, shrinking
from dapviz.lab.failures.aims import Aim, Candidate
from dapviz.lab.failures.bulk import BulkMeasure
from dapviz.lab.failures.exhaustive import Space
from dapviz.wording import counted, listed

FIRST_LOOK = 6_000  # evaluations
MOST_WORK = 120 * effort.A_SECOND  # of trying every case on a server that others share


class Finding(NamedTuple):
    case: Scenario
    lead: str  # how it came about
    certainty: str = ""  # only from a search of every case that ran to its end
    held_back: str = ""  # the evidence, if the limit on length kept a search from a worse case


@dataclass(frozen=True)
class Look:
    doing = "Taking a first look"
    start = None

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        found = shrinking.shrink(search.search(aim, parameters, FIRST_LOOK), aim)
        return Finding(found, "A first look, before you search")


@dataclass(frozen=True)
class Search:
    evaluations: int
    start: Scenario | None = None
    doing = "Searching"

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        found = search.search(aim, parameters, self.evaluations, start=self.start)
        limit = search.longest(search.MAX_STEPS, self.start)
        sign = length_limit.sign_of_holding_back(found, aim, limit, self.evaluations)
        return Finding(found, "Found", held_back=sign)


@dataclass(frozen=True)
class Shrink:
    start: Scenario
    keep: float
    doing, lead = "Shrinking", "Shrunk"

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        return Finding(shrinking.shrink(self.start, aim, self.keep), self.lead)


@dataclass(frozen=True)
class TryAll:
    space: Space
    doing = "Trying every case"
    start = None

    def _narrowed(self, aim: Aim, parameters: Parameters) -> Aim:
        """Where the prediction plays no part, a case is its arrivals, or each tie would count thousands of times."""
        return aim if BulkMeasure(aim, parameters, self.space.counts).tries_predictions else replace(aim, perfect=True)

    def size(self, aim: Aim, parameters: Parameters) -> tuple[int, float]:
        """The number of cases and their work. Too many are refused."""
        narrowed = self._narrowed(aim, parameters)
        work = exhaustive.work_of(narrowed, parameters, self.space, MOST_WORK)
        return self.space.cases(narrowed.perfect), work

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        self.size(aim, parameters)
        narrowed = self._narrowed(aim, parameters)
        (case, _), cases, ties = exhaustive.try_all(narrowed, parameters, self.space)
        others = {1: "no other is", 2: "1 other is"}.get(ties, f"{ties - 1:,} others are")
        among = " and η within the cap" if aim.max_eta is not None else ""
        certainty = (
            f"No case of up to {counted(self.space.max_steps, 'step')} with these counts{among} is worse. Of the "
            f"{cases:,} tried, {others} just as bad."
        )
        return Finding(case if narrowed == aim else case.changed(prediction=()), "Certain", certainty)


@dataclass(frozen=True)
class Recall:
    case: Scenario
    doing = "Opening the earlier case"
    start = None

    def answer(self, aim: Aim, parameters: Parameters) -> Finding:
        return Finding(self.case, "The worst seen so far")


Request = Look | Search | Shrink | TryAll | Recall


def worse_of(seen: Candidate | None, found: Candidate) -> Candidate:
    """Of equals, the one just found."""
    if seen is not None and seen.value - TOLERANCE * max(1.0, abs(seen.value)) > found.value:
        return seen
    return found


def caveat(aim: Aim, certain: Candidate, worst_seen: Candidate) -> str:
    """What is known beyond the cases that were all tried."""
    if worse_of(worst_seen, certain) is certain:
        return "Longer cases, or other counts, may be worse."
    return headline("But a case outside these, seen earlier, is worse", aim, worst_seen)


def headline(lead: str, aim: Aim, found: Candidate) -> str:
    if found.value == -math.inf:
        fault = (
            "its prediction is not perfect"
            if aim.perfect
            else "its η is over the cap, or the bound does not apply to it"
        )
        return f"{lead}: {fault if found.scenario.arrivals.any() else 'it has no requests'}."
    if aim.bound is not None:
        side = "over" if found.value > 0 else "under"
        pays = f"{abs(found.value):.3f} {side} the bound" if abs(found.value) > TOLERANCE else "exactly the bound"
    else:
        pays = f"{found.value:.3f} times {f'the cost of {aim.rival.name}' if aim.rival else 'OPT'}"
    average = " on average" if aim.expected else ""
    arrivals = found.scenario.arrivals
    size = f"{counted(len(arrivals), 'step')} and {counted(arrivals.sum(), 'request')}"
    repeated = f", repeated {aim.copies} times" if aim.copies > 1 else ""
    return f"{lead}: {aim.algorithm.label} pays {pays}{average}, on {size}{repeated}."


def describe_single_run(aim: Aim, race: Race) -> str:
    """Explain how the runs in `race`, which a picture shows, differ from what the aim measures.

    An aim can measure many copies of a case, an expected cost or a fractional cost, but a picture always shows the
    actual acks on one copy. Return an empty string if there is no such difference.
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
    run = race.runs[0]
    reference_cost = race.runs[1].cost if aim.rival else run.opt
    sentence = (
        f"The picture shows {listed(differences)}, where {aim.algorithm.name} pays "
        f"{ratio(run.cost, reference_cost):.3f} times {f'the cost of {aim.rival.name}' if aim.rival else 'OPT'}."
    )
    if aim.copies > 1:
        sentence += " Repetition can change the ratio, because each copy starts where the previous one ended."
    return sentence
