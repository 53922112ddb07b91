"""The packets of one TCP connection, with times in milliseconds."""

import struct
from pathlib import Path

from dapviz.lab.receiver.recorded import receiver_of
from tests.io.files import ethernet, pcap, read

CAPTURES = Path(__file__).parents[1] / "data" / "captures"
MS = 10**6
SYN, RST, ACK = 0x02, 0x04, 0x10


def packet(ms, from_sender, number, ack, size, flags=ACK, hops=64, ip_id=0):
    ends = [(1, 1000), (2, 80)]
    (source, source_port), (target, target_port) = ends if from_sender else ends[::-1]
    header = struct.pack(">HHIIBBHHH", source_port, target_port, number % 2**32, ack % 2**32, 5 << 4, flags, 0, 0, 0)
    ip = struct.pack(">BBHHHBBH8B", 0x45, 0, 40 + size, ip_id, 0, hops, 6, 0, 192, 0, 2, source, 192, 0, 2, target)
    return round(ms * MS), ethernet(ip + header + bytes(size))


def data(ms, number, **more):
    return packet(ms, True, number, 0, 100, **more)


def ack(ms, number, size=0, **more):
    return packet(ms, False, 0, number, size, **more)


def receiver(*packets, step="1ms", d=10):
    return receiver_of(read(pcap(sorted(packets, key=lambda each: each[0])), step=step), d)


def answered(times, ack_times, **more):
    """A segment at each of `times`, and at each of `ack_times` an ack for all that have come."""
    acks = [ack(time, 100 * sum(each <= time for each in times), **more) for time in ack_times]
    return [*(data(time, 100 * n) for n, time in enumerate(times)), *acks]
