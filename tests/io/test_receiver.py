"""A capture's acks, and the lane that is made of them."""

import itertools
import struct

import numpy as np
import pytest

import dapviz
from dapviz.core.cost import closed
from dapviz.lab.receiver import fitting
from dapviz.lab.receiver.recorded import example, receiver_of
from dapviz.sharing import lanes
from tests.io.files import ethernet, pcap, read

MS = 10**6
SYN, RST, ACK = 0x02, 0x04, 0x10


def packet(ms, from_sender, number, ack, size, flags=ACK, hops=64):
    ends = [(1, 1000), (2, 80)]
    (source, source_port), (target, target_port) = ends if from_sender else ends[::-1]
    header = struct.pack(">HHIIBBHHH", source_port, target_port, number % 2**32, ack % 2**32, 5 << 4, flags, 0, 0, 0)
    ip = struct.pack(">BBHHHBBH8B", 0x45, 0, 40 + size, 0, 0, hops, 6, 0, 192, 0, 2, source, 192, 0, 2, target)
    return round(ms * MS), ethernet(ip + header + bytes(size))


def data(ms, number, **more):
    return packet(ms, True, number, 0, 100, **more)


def ack(ms, number, size=0, **more):
    return packet(ms, False, 0, number, size, **more)


def receiver(*packets, step="1ms"):
    return receiver_of(read(pcap(packets), step=step))


def figures(found):
    report = found.as_json(10)
    return report["segments"], report["acks"], round(report["wait_seconds"] * 1000, 6)


@pytest.mark.parametrize("first", [0, 2**31 - 150, 2**32 - 150])
def test_ack_numbers_are_followed(first):
    found = receiver(
        *(data(0, first), data(1, first + 100), ack(1.5, first + 150)),  # half a segment is not covered
        *(ack(2, first + 150), ack(3, first + 200, size=20)),  # a duplicate does not count, and one on data does
        data(4, first),  # again, after its ack
        *(data(5, first + 300), data(6, first + 200), ack(6.5, first + 400)),  # a hole is filled
        *(data(8, first + 400), ack(9, first + 500, flags=ACK | RST)),
    )
    assert figures(found) == (6, 3, 1.5 + 2 + 1.5 + 0.5)
    assert found.acks.tolist() == [1, 6, 8]
    said = " ".join(found.cautions())
    assert all(part in said for part in ("1 ack left", "1 segment had been acked", "1 segment got no ack"))


def test_a_new_connection_between_the_same_ports_starts_afresh():
    again = [packet(5, True, 99, 0, 0, SYN), data(6, 100), ack(8, 200)]
    assert figures(receiver(data(0, 9000), ack(1, 9100), *again)) == (2, 2, 3)


def test_without_acks_or_with_several_flows_there_is_no_receiver():
    assert receiver(data(0, 0), data(1, 100)) is None
    both_ways = pcap([data(0, 0), ack(1, 100, size=5), data(2, 100)])
    assert read(both_ways).acks and not read(both_ways, flow="all").acks
    assert receiver_of(read("1 2 3")) is None


def test_cautions_are_given_only_where_they_apply():
    prompt = [each for n in range(4) for each in (data(2 * n, 100 * n), ack(2 * n + 0.1, 100 * n + 100))]
    assert receiver(*prompt).cautions() == []
    assert "2 acks fell in the same step" in receiver(*prompt, step="4ms").cautions()[0]

    def seems_at_sender(*packets):
        return "taken at the sender" in " ".join(receiver(*sorted(packets)).cautions())

    def handshake(answered):
        return packet(0, True, -1, 0, 0, SYN), ack(answered, 0, flags=SYN | ACK), packet(20.02, True, 0, 1, 0)

    assert seems_at_sender(*handshake(20), data(21, 0), ack(41, 100))
    assert not seems_at_sender(*handshake(0.02), data(21, 0), ack(61, 100))  # a delayed ack
    assert seems_at_sender(data(0, 0), ack(20, 100, hops=57))
    assert seems_at_sender(*(each for n in range(6) for each in (data(n, 100 * n), ack(n + 20, 100 * n + 100))))


@pytest.mark.parametrize("seed", range(6))
def test_the_fitted_timer_and_d_are_the_best_there_are(seed):
    random = np.random.default_rng(seed)
    arrivals = np.append(random.poisson(0.5, 40), 1).astype(float)
    acks = closed(arrivals, np.flatnonzero(random.random(41) < 0.3).tolist(), 1).ack_steps

    def agreement(count, timeout):
        starts = [0, *(acks[:-1] + 1)]
        padded = np.append(arrivals, [0] * 20)
        runs = (dapviz.run("timer", padded[start:], count=count, timeout=timeout) for start in starts)
        return np.mean([start + run.acks[0] == step for start, run, step in zip(starts, runs, acks, strict=True)])

    found = fitting.imitating_timer(arrivals, acks)
    assert found.agreement == pytest.approx(agreement(found.count, found.timeout))
    assert found.agreement >= max(itertools.starmap(agreement, itertools.product(range(1, 6), range(7)))) - 1e-9

    def ratio(d):
        return dapviz.cost(arrivals, acks, d) / dapviz.opt(arrivals, d).cost

    best = fitting.best_d(arrivals, acks)
    assert best.ratio == pytest.approx(ratio(best.d))
    assert best.ratio <= min(ratio(float(f"{d:.2g}")) for d in np.geomspace(0.1, 1000, 60)) + 1e-9


def test_a_receiver_that_is_no_timer_is_not_called_one():
    waits = [1, 7, 3, 9, 5, 2]
    odd = [each for n, wait in enumerate(waits) for each in (data(20 * n, 100 * n), ack(20 * n + wait, 100 * n + 100))]
    assert receiver(*odd).findings()[2].startswith("No timer imitates it well")


def test_the_example_acks_every_second_segment_or_after_40_ms():
    saved = example()
    assert (saved.scenario.parameters.count, saved.scenario.parameters.timeout) == (2, 4)
    assert [lane.name for lane in lanes.lanes_in(saved)] == ["receiver"]
