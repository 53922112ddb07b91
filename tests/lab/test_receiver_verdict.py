"""The verdict on a real receiver is from its packets' times, whatever the step, and the same wherever it is shown."""

import itertools
import json
from importlib import resources

import numpy as np
import pytest

import dapviz
from dapviz import cli
from dapviz.charts import timeline
from dapviz.engine import blame, running, scores
from dapviz.lab.receiver import example, picture
from dapviz.lab.receiver.recorded import receiver_of
from dapviz.sharing import lanes, link, scenario_file
from dapviz.sharing.scenario_file import Saved
from tests.io.exchanges import ACK, CAPTURES, MS, SYN, ack, answered, packet, receiver
from tests.io.files import pcap, read

DELAYED = CAPTURES / "delack_40ms_long.pcap"  # 30 lone segments, about 5 s apart, each acked after 40 ms


def cheapest(times, worth):
    """Tries every way to cut the segments into batches."""

    def cost(ends):
        batches = [times[start:end] for start, end in itertools.pairwise([0, *ends, len(times)])]
        return sum(1 + (batch[-1] - batch).sum() / worth for batch in batches)

    cuts = range(1, len(times))
    return min(cost(ends) for size in range(len(times)) for ends in itertools.combinations(cuts, size))


def timer_acks(times, count, timeout):
    acks, waiting = [], []
    for time in times:
        if waiting and waiting[0] + timeout < time:
            acks, waiting = [*acks, waiting[0] + timeout], []
        waiting.append(time)
        if len(waiting) == count:
            acks, waiting = [*acks, time + 0.01], []
    return [*acks, waiting[0] + timeout] if waiting else acks


def random_times(seed, size, gap):
    return np.cumsum(np.random.default_rng(seed).exponential(gap, size) + 0.05).round(2)


def lane_run(saved):
    return running.run(lanes.stored_receiver_lane(saved), saved.scenario)


@pytest.mark.parametrize("seed", range(4))
def test_the_ratio_and_the_best_cost_of_an_ack_do_not_depend_on_the_step(seed):
    times = random_times(seed, 8, 20)
    acks = np.array([*(times[[1, 2, 5]] + 0.03), times[-1] + 7])
    waited = (acks[np.searchsorted(acks, times)] - times).sum()

    def ratio(worth):
        return (len(acks) + waited / worth) / cheapest(times, worth)

    lowest = min(ratio(float(f"{worth:.2g}")) for worth in np.geomspace(0.1, 10_000, 40))
    for step, d in (("100us", 300), ("10ms", 3), ("1s", 0.03)):
        found = receiver(*answered(times, acks), step=step, d=d)
        assert found.costs.ratio == pytest.approx(ratio(30))
        assert found.best.ratio == pytest.approx(ratio(found.best.d * found.step / MS))
        assert found.best.ratio <= lowest + 1e-9


@pytest.mark.parametrize(("count", "timeout"), [(2, 40), (3, 25), (5, 200)])
@pytest.mark.parametrize("step", ["1ms", "1s"])
def test_a_timer_is_recognised(count, timeout, step):
    times = random_times(count, 200, timeout / (count - 1))
    found = receiver(*answered(times, timer_acks(times, count, timeout)), step=step)
    timer = found.as_json()["timer"]
    assert (timer["count"], timer["timeout_seconds"], timer["agreement"]) == (count, pytest.approx(timeout / 1000), 1)
    assert f"a count of {count} and a timeout of {timeout} ms" in found.findings()[2]


@pytest.mark.parametrize("seed", range(10))
def test_no_timer_is_named_where_none_fits(seed):
    times = random_times(seed, 100, 10)
    found = receiver(*answered(times, random_times(seed + 100, 40, 25) + 0.005))
    assert found.findings()[2].startswith("No timer fits it")
    timer = found.as_json()["timer"]
    assert timer["count"] is timer["timeout"] is timer["timeout_seconds"] is None and timer["agreement"] < 2 / 3
    assert picture.as_saved_scenario(found).view["algorithms"] == ["greedy"]


@pytest.mark.parametrize(
    ("times", "acks", "said"),
    [
        ([0, 100, 200], [0.1, 100.1, 200.1], "It acks each segment at once"),
        ([0, 100, 200], [5, 105, 205], "a timeout of 5 ms, which explains 3 of its 3 acks. The capture does not show"),
        ([0, 3, 100, 109, 200, 201], [3.1, 109.1, 201.1], "not show its timeout, except that it is at least 9.1 ms"),
        ([0, 100], [40, 140], "too few acks"),
    ],
)
def test_only_what_the_capture_shows_is_said(times, acks, said):
    assert said in receiver(*answered(times, acks), step="100ms").findings()[2]


def test_a_round_trip_is_not_taken_for_a_timeout():
    handshake = packet(0, True, -1, 0, 0, SYN), ack(20, 0, flags=SYN | ACK), packet(20.02, True, 0, 1, 0)
    times = np.array([100, 200, 300, 400])
    assert "at once" in receiver(*handshake, *answered(times, times + 20.3)).findings()[2]
    assert "timeout of 40 ms" in receiver(*handshake, *answered(times, times + 60)).findings()[2]
    unclear = receiver(*answered(times, times + 60, hops=57))
    assert "does not show how much of that is the round trip" in unclear.findings()[2]
    assert unclear.as_json()["timer"]["count"] is None


def test_a_better_cost_of_an_ack_is_named_only_if_there_is_one():
    packets = answered([0, 100, 200], [0, 100, 200])
    assert "1.000 times OPT" in (said := receiver(*packets, d=50).findings()[1]) and "lowest" not in said
    assert "would be lowest, 1.000, if an ack were worth 100 ms" in receiver(*packets, d=500).findings()[1]
    one_late_ack = receiver(*answered([0, 1], [40]))
    assert one_late_ack.findings()[1].endswith("The more an ack is worth, the closer its ratio comes to 1.000.")


def test_a_delayed_ack_is_seen_in_steps_that_are_longer_than_the_delay(capsys):
    assert cli.main(["run", str(DELAYED), "--d", "0.5", "--json"]) == 0
    report = json.loads(capsys.readouterr().out)
    assert report["steps"] == 1451  # of 100 ms, so an ack is worth 50 ms
    found = report["receiver"]
    assert found["ratio"] == pytest.approx(1 + 40 / 50) and found["timer"]["timeout_seconds"] == pytest.approx(0.04)
    released = "segments acks wait_seconds ack_cost delay_cost cost ratio timer best_d best_ratio at_sender"
    assert set(released.split()) <= set(found)
    assert set(found["timer"]) == {"count", "timeout", "timeout_seconds", "agreement"}


def test_a_backtest_has_the_receiver_among_the_rules(capsys):
    found = dapviz.backtest(DELAYED, ack_cost="50ms")
    row = found.table().loc["real receiver"]
    assert (row["ratio"], row["mean wait"]) == (pytest.approx(1.8), "40 ms")
    assert found.as_dict()["receiver"]["ratio"] == pytest.approx(1.8) and "1.800 times OPT" in repr(found)
    assert "real receiver" not in found.ranking.index  # it is no rule that could be recommended
    assert cli.main(["backtest", str(DELAYED), "--ack-cost", "50ms"]) == 0
    assert any(line.split()[:3] == ["real", "receiver", "1.800"] for line in capsys.readouterr().out.splitlines())
    assert dapviz.backtest([1, 0, 2] * 40).as_dict()["receiver"] is None


def test_a_link_scores_the_lane_by_the_packets_at_any_d(capsys):
    token = link.encode(picture.as_saved_scenario(receiver_of(read(DELAYED.read_bytes()), 0.5)))
    saved, address = link.decode(token), f"http://localhost:8501/?s={token}"
    run = lane_run(saved)
    assert (run.ratio, run.costs.ratio) == (1, pytest.approx(1.8))  # the picture has no wait in it
    assert lane_run(Saved(saved.scenario.changed(d=2), saved.view)).costs.ratio == pytest.approx(1 + 40 / 200)
    lane = timeline.run_row(run)
    assert lane["headline"][0] == "1.80" and lane["details"].endswith("= 54.00, by the packets' own times")
    said = blame.of_run(run).sentence()
    assert said.startswith("By the packets' own times it lost 24.00.") and "optimal" not in said
    row = dapviz.compare(address).set_index("algorithm").loc["receiver"]
    assert (row["ratio"], row["basis"]) == (pytest.approx(1.8), "by the packets' own times")
    assert cli.main(["run", address, "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["receiver"]["ratio"] == pytest.approx(1.8)


def test_the_example_has_the_times_of_the_capture_beside_it():
    captured = read((resources.files("dapviz.lab.receiver") / "loopback.pcap").read_bytes()).acks
    np.testing.assert_equal(tuple(example.RECORDED), tuple(captured))


def test_a_what_if_is_scored_in_steps():
    saved = picture.example()
    lane = lanes.stored_receiver_lane(saved)
    fork = running.run(lane, saved.scenario, overrides=((lane_run(saved).acks[0], False),))
    assert (fork.costs.cost, fork.basis) == (fork.cost, "rounded to whole steps")


def test_a_link_without_the_packets_times_opens_and_says_that_it_is_rounded():
    saved = link.decode((CAPTURES / "link-with-lane.txt").read_text(encoding="ascii").strip())
    run = lane_run(saved)
    assert (len(run.acks), run.costs.cost, run.costs.opt) == (13, pytest.approx(14.8), pytest.approx(10.3))
    assert timeline.run_row(run)["note"].endswith("rounded to whole steps")
    assert blame.of_run(run).sentence().startswith("With its acks rounded to whole steps")


@pytest.mark.parametrize("totals", [[], [0, 1, 1], [1, 1, 0], [99, 1, 1], [1, -1, 1], [1, 10**400, 1], [1, "x", 1], 5])
def test_damaged_times_in_a_link_leave_the_lane_in_steps(totals):
    scenario, view = picture.example()
    assert lane_run(Saved(scenario, view | {"receiver.totals": totals})).basis == "rounded to whole steps"


def test_a_window_is_scored_by_its_own_segments():
    found = receiver(*answered([0, 1, 50, 52, 90], [1.5, 75, 90.5]), step="10ms")
    arrivals = np.array([0.0, 2, 0])  # steps 4 to 6, so the ack comes after the window
    view = picture.lane_settings(found.recorded, found.step, 4, arrivals)
    costs = lane_run(Saved(picture.example().scenario.changed(arrivals=arrivals, d=1), view)).costs
    assert costs == pytest.approx((1, (25 + 23) / 10, 1 + 2 / 10))


def test_a_long_capture_is_pictured_as_far_as_a_scenario_holds_its_times():
    times = np.arange(lanes.MAX_TIMED_SEGMENTS + 500) * 1.0
    packets = [each for n, time in enumerate(times) for each in (packet(time, True, n, 0, 1), ack(time + 0.5, n + 1))]
    found = receiver_of(read(pcap(packets), step="1ms"), 10)
    saved = scenario_file.loads(scenario_file.dumps(picture.as_saved_scenario(found)).encode())
    race = scores.race(saved.scenario, lanes.fixed_lanes(saved))
    assert (race.runs[0].costs.ack_cost, found.costs.ack_cost) == (lanes.MAX_TIMED_SEGMENTS, len(times))


def test_the_example_acks_every_second_segment_or_after_40_ms():
    saved = picture.example()
    assert (saved.scenario.parameters.count, saved.scenario.parameters.timeout) == (2, 4)
    assert [lane.name for lane in lanes.fixed_lanes(saved)] == ["receiver"]
