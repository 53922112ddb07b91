"""The base class of the exercises whose answer is a set of acks."""

from abc import abstractmethod
from dataclasses import replace

from dapviz.teaching.practice.base import Exercise, Marked, nonempty_steps, partial_score

EMPTY_ACK = "An ack with nothing waiting is never sent, so it counts neither for you nor against you."


class Acking(Exercise):
    """An exercise that is answered with acks. An ack with no request waiting is never sent, and is not marked."""

    @property
    def given(self) -> list[int]:
        """The acks that the exercise provides before the student adds any."""
        return []

    def judge(self, answer: list[int]) -> Marked:
        """Mark the student's acks, ignoring any ack for which no request is waiting.

        The feedback gets an extra sentence if an ack was ignored. `given` are the acks that the exercise itself
        provides, and `schedule` drops the acks that have nothing to acknowledge.
        """
        sent_acks = [ack for ack in self.schedule(self.given + answer).acks if ack in answer]
        result = self.judge_sent(sent_acks)
        if sent_acks == answer:
            return result
        return replace(result, feedback=f"{result.feedback} {EMPTY_ACK}")

    @abstractmethod
    def judge_sent(self, answer: list[int]) -> Marked:
        """Mark an answer in which every ack has at least one request waiting."""

    def shared_marks(self, wrong: list[int]) -> float:
        """Return the score of a wrong answer: the acks it shares with the solution, divided by the acks in either.

        An answer that acks every arrival scores 0, because it would otherwise earn marks without any thought.
        """
        answer, solution = set(wrong), set(self.solution)
        acks_every_arrival = answer.union(self.given).issuperset(nonempty_steps(self._arrivals))
        if acks_every_arrival:
            return 0.0
        return partial_score(len(answer & solution) / len(answer | solution))
