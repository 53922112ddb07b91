"""Which ack answered each segment of a TCP flow, by the ack numbers of the opposite direction."""

import heapq
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from dpkt.tcp import TH_ACK, TH_FIN, TH_RST, TH_SYN

from dapviz.io.read_types import NO_ACK, Acks

NUMBERS = 2**32  # after which sequence numbers start again
FIRST_HOP_LIMITS = (32, 64, 128, 255)  # as packets leave their host: each router takes one off
SLOW_HANDSHAKE, SLOW_ACK = 200_000, 1_000_000  # nanoseconds: more than a host itself takes to answer


class Segment(NamedTuple):
    position: int  # in the capture, whose order settles equal times
    time: int
    length: int  # of its data
    hop_limit: int
    number: int = 0
    ack_number: int = 0
    flags: int = 0

    @property
    def is_bare_ack(self) -> bool:
        return not self.length and self.flags & (TH_ACK | TH_SYN | TH_FIN | TH_RST) == TH_ACK


class Handshake(NamedTuple):
    """How long each end took to answer the other, as the capture saw it."""

    receiver_lag: int
    sender_lag: int


def follow_acks(sent: list[Segment], returned: list[Segment], is_within_one_host: bool) -> Acks | None:
    """An ack covers the segments whose end its number reaches, with data on it or not. None if none ever does."""
    arrivals: list[int] = []
    answered_by: list[int] = []
    times: list[int] = []
    waiting: list[tuple[int, int]] = []  # a heap of each segment's end and its place in `arrivals`
    latest = acked = opening = None
    came_again = partial = 0
    from_sender = {segment.position for segment in sent}
    for segment in sorted(sent + returned, key=attrgetter("time", "position")):
        if segment.position in from_sender:
            opens = bool(segment.flags & TH_SYN)
            if opens and segment.number != opening:  # a new connection between the same ports
                waiting, latest, acked, opening = [], None, None, segment.number
            latest = unwrapped(segment.number, latest)
            end = latest + segment.length + (1 if opens else 0)
            if not segment.length:
                continue
            if acked is not None and end <= acked:
                came_again += 1
            else:
                heapq.heappush(waiting, (end, len(arrivals)))
            arrivals.append(segment.time)
            answered_by.append(NO_ACK)
        elif segment.flags & TH_ACK and not segment.flags & TH_RST:
            latest = unwrapped(segment.ack_number, latest)
            acked = latest if acked is None else max(acked, latest)
            if not waiting or waiting[0][0] > acked:
                continue
            while waiting and waiting[0][0] <= acked:
                answered_by[heapq.heappop(waiting)[1]] = len(times)
            times.append(segment.time)
            if waiting:
                partial += 1
    if not times:
        return None
    first = arrivals[0]
    found = Acks(np.array(arrivals) - first, np.array(answered_by), np.array(times) - first, came_again, partial)
    handshake = _handshake(sent, returned)
    found = found._replace(has_handshake=handshake is not None)
    if is_within_one_host or not _seen_from_afar(found, returned, handshake):
        return found
    shortest_wait = int(found.waits.min())
    return found._replace(round_trip=min(shortest_wait, handshake.receiver_lag) if handshake else shortest_wait)


def unwrapped(number: int, near: int | None) -> int:
    return number if near is None else near + (number - near + NUMBERS // 2) % NUMBERS - NUMBERS // 2


def _seen_from_afar(acks: Acks, returned: list[Segment], handshake: Handshake | None) -> bool:
    """The acks have passed a router, or mostly leave data in flight, or the receiver's handshake is the slow one."""
    routed = returned[-1].hop_limit not in FIRST_HOP_LIMITS
    if routed or (2 * acks.partial > len(acks.times) and np.median(acks.waits) > SLOW_ACK):
        return True
    return handshake is not None and handshake.receiver_lag > max(SLOW_HANDSHAKE, 2 * handshake.sender_lag)


def _handshake(sent: list[Segment], returned: list[Segment]) -> Handshake | None:
    sender_opens = not sent[0].flags & TH_ACK
    client, server = (sent, returned) if sender_opens else (returned, sent)
    if len(client) < 2 or not client[0].flags & server[0].flags & TH_SYN or client[1].flags & TH_SYN:
        return None
    server_lag, client_lag = max(0, server[0].time - client[0].time), max(0, client[1].time - server[0].time)
    return Handshake(server_lag, client_lag) if sender_opens else Handshake(client_lag, server_lag)
