"""Match each segment of a TCP flow to the ack that covered it, using the ack numbers of the opposite direction."""

import heapq
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from dpkt.tcp import TH_ACK, TH_FIN, TH_RST, TH_SYN

from dapviz.io.read_types import NO_ACK, Acks

SEQUENCE_SPACE = 2**32  # Sequence numbers wrap around at this value.
INITIAL_HOP_LIMITS = (32, 64, 128, 255)  # Hosts send packets with one of these values, and each router subtracts 1.
# A host itself takes less than these times to answer a SYN and to send an immediate ack.
SLOW_HANDSHAKE_NS, SLOW_ACK_NS = 200_000, 1_000_000


class Segment(NamedTuple):
    """The header fields of a TCP segment. A UDP datagram has only the first four."""

    position: int  # the packet's number in the capture, which orders packets with equal times
    time: int
    length: int  # the number of data bytes
    hop_limit: int
    sequence_number: int = 0
    ack_number: int = 0
    flags: int = 0

    @property
    def is_bare_ack(self) -> bool:
        """Whether the segment only acknowledges: it has no data, and does not open or close the connection."""
        return not self.length and self.flags & (TH_ACK | TH_SYN | TH_FIN | TH_RST) == TH_ACK


class Handshake(NamedTuple):
    """The nanoseconds that each end took to answer the other in the handshake, as seen from the point of capture."""

    receiver_lag: int
    sender_lag: int


def analyze_acks(sent: list[Segment], returned: list[Segment], is_within_one_host: bool) -> Acks | None:
    """Return how the `returned` segments acked the `sent` ones, or None if they never acked any data.

    If the capture seems to have been taken away from the receiver, every wait includes a round trip to it. The result
    then has an upper bound on that round trip: the shortest wait, or the receiver's delay in the handshake.
    """
    acks = _match_acks(sent, returned)
    if acks is None:
        return None
    handshake = _find_handshake(sent, returned)
    acks = acks._replace(has_handshake=handshake is not None)
    if is_within_one_host or not _is_far_from_receiver(acks, returned, handshake):
        return acks
    shortest_wait = int(acks.waits.min())
    return acks._replace(round_trip=min(shortest_wait, handshake.receiver_lag) if handshake else shortest_wait)


def _match_acks(sent: list[Segment], returned: list[Segment]) -> Acks | None:
    """Replay both directions in order of time, and record which ack first covers each segment with data.

    An ack covers every segment whose end its number reaches, whether or not the ack carries data itself. Return None
    if no ack covers a waiting segment.
    """
    arrival_times: list[int] = []
    answered_by: list[int] = []  # for each arrival, the index of its ack in `ack_times`
    ack_times: list[int] = []
    waiting: list[tuple[int, int]] = []  # a heap of each unacked segment's end and its index in `arrival_times`
    latest_sequence_number = highest_ack = syn_number = None
    already_acked_count = partial_ack_count = 0
    sent_positions = {segment.position for segment in sent}
    for segment in sorted(sent + returned, key=attrgetter("time", "position")):
        if segment.position in sent_positions:  # The sender's data starts to wait, unless it has been acked already.
            is_syn = bool(segment.flags & TH_SYN)
            if is_syn and segment.sequence_number != syn_number:  # This is a new connection between the same ports.
                waiting, latest_sequence_number, highest_ack, syn_number = [], None, None, segment.sequence_number
            latest_sequence_number = unwrap_sequence_number(segment.sequence_number, latest_sequence_number)
            if not segment.length:
                continue
            end = latest_sequence_number + segment.length + (1 if is_syn else 0)  # A SYN takes up one sequence number.
            if highest_ack is not None and end <= highest_ack:
                already_acked_count += 1
            else:
                heapq.heappush(waiting, (end, len(arrival_times)))
            arrival_times.append(segment.time)
            answered_by.append(NO_ACK)
        elif segment.flags & TH_ACK and not segment.flags & TH_RST:  # The receiver's ack ends the waits that it covers.
            latest_sequence_number = unwrap_sequence_number(segment.ack_number, latest_sequence_number)
            highest_ack = latest_sequence_number if highest_ack is None else max(highest_ack, latest_sequence_number)
            covers_waiting_segment = bool(waiting) and waiting[0][0] <= highest_ack
            if not covers_waiting_segment:
                continue
            while waiting and waiting[0][0] <= highest_ack:
                _, arrival_index = heapq.heappop(waiting)
                answered_by[arrival_index] = len(ack_times)
            ack_times.append(segment.time)
            if waiting:  # The ack left some segments waiting.
                partial_ack_count += 1
    if not ack_times:
        return None
    arrivals, times = np.array(arrival_times) - arrival_times[0], np.array(ack_times) - arrival_times[0]
    return Acks(arrivals, np.array(answered_by), times, already_acked_count, partial_ack_count)


def unwrap_sequence_number(number: int, reference: int | None) -> int:
    """Add the multiple of 2**32 that brings a sequence number closest to an earlier, already unwrapped number."""
    if reference is None:
        return number
    half = SEQUENCE_SPACE // 2
    return reference + (number - reference + half) % SEQUENCE_SPACE - half


def _is_far_from_receiver(acks: Acks, returned: list[Segment], handshake: Handshake | None) -> bool:
    """Guess whether the capture was taken on another host than the receiver's.

    The signs are that the acks have passed a router, that most of them leave data in flight, or that the receiver's
    part of the handshake is much slower than the sender's.
    """
    has_passed_router = returned[-1].hop_limit not in INITIAL_HOP_LIMITS
    has_data_in_flight = 2 * acks.partial > len(acks.times) and np.median(acks.waits) > SLOW_ACK_NS
    if has_passed_router or has_data_in_flight:
        return True
    return handshake is not None and handshake.receiver_lag > max(SLOW_HANDSHAKE_NS, 2 * handshake.sender_lag)


def _find_handshake(sent: list[Segment], returned: list[Segment]) -> Handshake | None:
    """Return the delays in the three-way handshake, or None unless the capture begins with a clean one."""
    sender_is_client = not sent[0].flags & TH_ACK  # Only the client's opening SYN has no ACK flag.
    client, server = (sent, returned) if sender_is_client else (returned, sent)
    both_begin_with_syn = client[0].flags & server[0].flags & TH_SYN
    is_syn_repeated = len(client) > 1 and client[1].flags & TH_SYN
    if len(client) < 2 or not both_begin_with_syn or is_syn_repeated:
        return None
    server_lag, client_lag = max(0, server[0].time - client[0].time), max(0, client[1].time - server[0].time)
    return Handshake(server_lag, client_lag) if sender_is_client else Handshake(client_lag, server_lag)
