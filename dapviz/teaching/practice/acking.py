"""What the kinds that are answered with acks have in common: only the acks that are sent get marked."""

from abc import abstractmethod
from dataclasses import replace

from dapviz.teaching.practice.base import Exercise, Marked, busy, part_marks

EMPTY_ACK = "An ack with nothing waiting is never sent, so it counts neither for you nor against you."


class Acking(Exercise):
    @property
    def given(self) -> list[int]:
        """The acks that are there before the student adds any."""
        return []

    def judge(self, answer: list[int]) -> Marked:
        sent = [ack for ack in self.schedule(self.given + answer).acks if ack in answer]
        marked = self.judge_sent(sent)
        return marked if sent == answer else replace(marked, feedback=f"{marked.feedback} {EMPTY_ACK}")

    @abstractmethod
    def judge_sent(self, answer: list[int]) -> Marked:
        """For an answer with no empty ack."""

    def shared_marks(self, wrong: list[int]) -> float:
        """Of the acks that it or the solution has, the share that both have. Acking every arrival earns nothing."""
        mine, right = set(wrong), set(self.solution)
        if mine.union(self.given).issuperset(busy(self._arrivals)):
            return 0.0
        return part_marks(len(mine & right) / len(mine | right))
