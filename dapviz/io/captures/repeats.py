"""Packets that ask nothing new of a receiver: further copies of one packet, and TCP's keep-alives."""

from collections.abc import Hashable

from dpkt.tcp import TH_ACK, TH_FIN, TH_RST, TH_SYN

from dapviz.io.captures.acks import Segment, unwrapped
from dapviz.io.captures.flows import Flow, Found

# Nanoseconds within which a packet that looks the same is a copy. A retransmission takes a round trip, so it mostly
# comes later than the first. A queue between two interfaces may hold a copy up for longer, and then only the IPv4 ID
# tells it from a retransmission.
AT_ONCE, AFTER_A_QUEUE = 1_000_000, 100_000_000


class Copies:
    """A capture on several interfaces, or from a mirror port, has a packet once for each place that it passed."""

    def __init__(self) -> None:
        self._originals: dict[Hashable, tuple[int, int]] = {}  # each one's time, and the hash of its frame

    def is_copy(self, found: Found, frame: bytes) -> bool:
        """Packets must come in the capture's order."""
        flow, segment = found.flow, found.segment
        key = flow, found.ip_id, found.content, segment.length, segment.number, segment.ack_number, segment.flags
        if original := self._originals.get(key):
            time, frame_hash = original
            has_moved = hash(frame) != frame_hash  # another link's header, or a lower hop limit
            is_soon = abs(segment.time - time) < (AFTER_A_QUEUE if found.ip_id and has_moved else AT_ONCE)
            # Datagrams have no sequence numbers, and a program may send the same one many times by the same link.
            may_be_sent_again = flow.udp and not found.ip_id and not has_moved
            if is_soon and not may_be_sent_again:
                return True
        self._originals[key] = segment.time, hash(frame)
        return False


class KeepAlives:
    """A keep-alive with data repeats the last byte that was sent, although that byte has been acked."""

    def __init__(self) -> None:
        self._sent: dict[Flow, int] = {}  # the number after the last byte so far
        self._acked: dict[Flow, int] = {}

    def is_keep_alive(self, flow: Flow, segment: Segment) -> bool:
        """Packets must come in the capture's order. If only one direction was captured, all counts as acked."""
        if flow.udp:
            return False
        if segment.flags & TH_SYN:
            self._sent.pop(flow, None)
            self._acked.pop(flow, None)
        if segment.flags & TH_ACK:
            self._acked[flow.opposite] = segment.ack_number
        sent = self._sent.get(flow, self._acked.get(flow))
        end = unwrapped(segment.number, sent) + segment.length
        self._sent[flow] = end if sent is None else max(sent, end)
        is_acked = flow not in self._acked or unwrapped(self._acked[flow], end) >= end
        return segment.length == 1 and end == sent and is_acked and not segment.flags & (TH_SYN | TH_FIN | TH_RST)
