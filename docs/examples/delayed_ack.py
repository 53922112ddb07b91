"""Try it with: dapviz --plugin docs/examples/delayed_ack.py"""


class DelayedAck:
    """TCP's delayed ack: at every second request, or when the first has waited out a timer."""

    name = "delayed_ack"
    watches = "Steps left on the timer"

    def __init__(self, timer=4):
        self.timer = timer

    def step(self, now):
        left = self.timer - now.age
        if now.waiting >= 2:
            return True, "a second request came", left
        if left <= 0:
            return True, "the timer ran out", left
        return False, "the timer still runs", left
