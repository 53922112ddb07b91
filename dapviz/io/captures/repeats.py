"""Detect the packets that are not new requests to a receiver: duplicates of one packet, and TCP keep-alives."""

from collections.abc import Hashable

from dpkt.tcp import TH_ACK, TH_FIN, TH_RST, TH_SYN

from dapviz.io.captures.acks import Segment, unwrap_sequence_number
from dapviz.io.captures.flows import DecodedPacket, Flow

# An identical packet within this time is a duplicate. A retransmission takes a round trip, so it usually comes later.
DUPLICATE_WINDOW_NS = 1_000_000
# A queue between two interfaces can delay a duplicate for this long. Only the IPv4 ID tells it from a retransmission.
QUEUED_DUPLICATE_WINDOW_NS = 100_000_000


class DuplicateDetector:
    """Detects repeated sightings of one packet, as in a capture on several interfaces or from a mirror port."""

    def __init__(self) -> None:
        self._originals: dict[Hashable, tuple[int, int]] = {}  # each packet's time and the hash of its frame

    def is_duplicate(self, packet: DecodedPacket, frame: bytes) -> bool:
        """Return whether the packet is a second capture of an earlier packet, and remember the packet if it is not.

        A duplicate has the same headers as its original and follows it within a short time window. Pass packets in
        capture order.
        """
        flow, segment = packet.flow, packet.segment
        header = segment.length, segment.sequence_number, segment.ack_number, segment.flags
        key = flow, packet.ip_id, packet.content_hash, header
        if original := self._originals.get(key):
            original_time, original_hash = original
            is_on_other_link = hash(frame) != original_hash  # The link header or the hop limit has changed.
            # A copy on another link may have waited in a queue. An equal IPv4 ID tells it from a retransmission.
            window = QUEUED_DUPLICATE_WINDOW_NS if packet.ip_id and is_on_other_link else DUPLICATE_WINDOW_NS
            # Datagrams have no sequence numbers, and a program may send the same datagram many times over one link.
            may_be_sent_again = flow.is_udp and not packet.ip_id and not is_on_other_link
            if abs(segment.time - original_time) < window and not may_be_sent_again:
                return True
        self._originals[key] = segment.time, hash(frame)
        return False


class KeepAliveDetector:
    """Detects TCP keep-alives with data, which repeat the last byte that was sent although it has been acked."""

    def __init__(self) -> None:
        self._next_numbers: dict[Flow, int] = {}  # for each flow, the sequence number after the last byte sent
        self._ack_numbers: dict[Flow, int] = {}  # for each flow, the latest ack number from its receiver

    def is_keep_alive(self, flow: Flow, segment: Segment) -> bool:
        """Return whether the segment is a keep-alive, and update the flow's state. Pass segments in capture order.

        A keep-alive repeats the last byte that was sent, although that byte has been acked. If the capture has no acks
        for the flow, all of its data is assumed to have been acked.
        """
        if flow.is_udp:
            return False
        if segment.flags & TH_SYN:  # A new connection begins.
            self._next_numbers.pop(flow, None)
            self._ack_numbers.pop(flow, None)
        if segment.flags & TH_ACK:
            self._ack_numbers[flow.opposite] = segment.ack_number
        # This is the sequence number after the last byte sent. Before the flow's first segment, only an ack shows it.
        previous_end = self._next_numbers.get(flow, self._ack_numbers.get(flow))
        end = unwrap_sequence_number(segment.sequence_number, previous_end) + segment.length
        self._next_numbers[flow] = end if previous_end is None else max(previous_end, end)
        repeats_last_byte = segment.length == 1 and end == previous_end
        is_acked = flow not in self._ack_numbers or unwrap_sequence_number(self._ack_numbers[flow], end) >= end
        return repeats_last_byte and is_acked and not segment.flags & (TH_SYN | TH_FIN | TH_RST)
