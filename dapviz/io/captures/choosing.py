"""Read a packet capture as counts per step, by choosing one or more flows and counting their packets with data."""

from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from dapviz.core.durations import MAX_NANOSECONDS, SECOND
from dapviz.io.captures.acks import Segment, analyze_acks
from dapviz.io.captures.flows import LINK_LAYERS, Flow, OpaquePacket, decode_packet
from dapviz.io.captures.packets import read_packets
from dapviz.io.captures.repeats import DuplicateDetector, KeepAliveDetector
from dapviz.io.read_types import Acks, ReadChoice, ReadContext, ReadError, Reading, require_position
from dapviz.io.steps import bin_events
from dapviz.io.values.times import Scale, Times
from dapviz.wording import format_count

ALL_FLOWS, ALL_UDP = "all", "udp"
MAX_LISTED_FLOWS = 50  # for each protocol
OPAQUE = "in a tunnel or cipher that cannot be opened"
MAX_ACK_DELAY = SECOND // 2  # TCP allows a receiver to delay an ack by at most this time.


@dataclass
class Capture:
    """A capture's packets by flow, with the numbers of packets that needed special treatment."""

    segments: dict[Flow, list[Segment]] = field(default_factory=lambda: defaultdict(list))  # with or without data
    data_times: dict[Flow, list[int]] = field(default_factory=lambda: defaultdict(list))  # of the packets with data
    skipped: Counter[str] = field(default_factory=Counter)  # the number of unreadable packets, by reason
    packet_count: int = 0
    tunnelled_count: int = 0
    duplicate_count: int = 0
    keep_alive_count: int = 0


def read_capture(data: bytes, context: ReadContext) -> Reading:
    """Count the chosen flows' packets with data in each step. For a single TCP flow, also find the receiver's acks."""
    capture = _group_packets_by_flow(data)
    _report_packet_counts(capture, context)
    # The busiest TCP flow comes first, because only TCP has acks.
    flows = sorted(capture.data_times, key=lambda flow: (flow.is_udp, -len(capture.data_times[flow])))
    _offer_flows(flows, capture, context)
    chosen = _choose_flows(flows, capture, context)
    context.used_options = replace(context.used_options, kind="events")  # `record_used` would offer the other kinds.
    times = Times(np.array([time for flow in chosen for time in capture.data_times[flow]], np.int64), Scale.CALENDAR)
    acks = None if len(chosen) > 1 or chosen[0].is_udp else _find_acks(chosen[0], capture.segments, context)
    reading = bin_events(times, "datagram" if chosen[0].is_udp else "data segment", context)
    assert reading.events is not None
    # Data that is sent on a schedule says little about the clock's resolution, so all packets are used to find it.
    all_times = np.array([segment.time for segments in capture.segments.values() for segment in segments], np.int64)
    tick = int(np.gcd.reduce(np.diff(all_times)))  # a multiple of that resolution, in nanoseconds
    return replace(reading, events=reading.events._replace(tick=tick), acks=acks)


def _offer_flows(flows: list[Flow], capture: Capture, context: ReadContext) -> None:
    """Offer the first flows of each protocol as values of the `flow` option, and list them in the preview."""
    tcp_numbers = [number for number, flow in enumerate(flows, 1) if not flow.is_udp]
    udp_numbers = [number for number, flow in enumerate(flows, 1) if flow.is_udp]
    numbers = tcp_numbers[:MAX_LISTED_FLOWS] + udp_numbers[:MAX_LISTED_FLOWS]
    listed = [flows[number - 1] for number in numbers]
    groups = [ALL_FLOWS, ALL_UDP] if tcp_numbers and udp_numbers else [ALL_FLOWS]
    context.offer_values("flow", [flow.label for flow in listed] + groups)
    times = capture.data_times
    rows = ((flow.label, len(times[flow]), f"{np.ptp(times[flow]) / SECOND:.6f}") for flow in listed)
    context.preview = pd.DataFrame(rows, index=numbers, columns=["flow", "data segments", "seconds"]).astype(str)


def _choose_flows(flows: list[Flow], capture: Capture, context: ReadContext) -> list[Flow]:
    """Return the flows that the `flow` option selects: one by its label or number, "all" or "udp".

    "all" means all TCP flows, or all UDP flows if there is no TCP. The default is the first of `flows`, which are
    sorted with TCP before UDP and the busiest first.
    """
    tcp, udp = [flow for flow in flows if not flow.is_udp], [flow for flow in flows if flow.is_udp]
    requested = context.options.flow
    group = str(requested).strip().casefold()
    if group == ALL_FLOWS or (group == ALL_UDP and udp):
        selects_tcp = group == ALL_FLOWS and bool(tcp)
        protocol, chosen = ("TCP", tcp) if selects_tcp else ("UDP", udp)
        context.record_used(flow=group)
        context.add_note(f"Read all {protocol} flows that carry data ({len(chosen):,}) as one.")
        return chosen
    position = 0 if requested is None else require_position("flow", requested, [flow.label for flow in flows])
    reason = ", the one with most data segments" if requested is None and len(flows) > 1 else ""
    context.record_used(flow=flows[position].label)
    context.add_note(f"Read flow {position + 1} of {len(flows):,}{reason}: {flows[position].label}.")
    is_udp_busier = tcp and udp and len(capture.data_times[udp[0]]) > len(capture.data_times[tcp[0]])
    if requested is None and is_udp_busier:
        context.add_doubt(
            "The busiest TCP flow was read, but a UDP flow, such as QUIC, has more packets.",
            ReadChoice("the TCP flow", {"flow": "1"}),
            ReadChoice("that UDP flow", {"flow": str(len(tcp) + 1)}),
        )
    return [flows[position]]


def _find_acks(flow: Flow, segments: dict[Flow, list[Segment]], context: ReadContext) -> Acks | None:
    """Return the receiver's acks for a TCP flow, or None if the capture has none or a filter clearly removed some."""
    returned = segments.get(flow.opposite, [])
    acks = analyze_acks(segments[flow], returned, flow.is_within_one_host)
    if returned and not any(segment.is_bare_ack for segment in returned):
        problem = "The receiver has no bare ack (one without data) in the capture."
        advice = "Capture again with no filter on length or flags."
        if acks and acks.waits.max() > MAX_ACK_DELAY:  # A real receiver would have sent a bare ack by then.
            context.add_doubt(f"{problem} They seem to have been filtered out, so the receiver is not judged. {advice}")
            return None
        # In a quick exchange every ack may travel with data, but an unfiltered capture has bare acks in other flows.
        if not any(segment.is_bare_ack for other_flow in segments.values() for segment in other_flow):
            context.add_doubt(f"{problem} If they were filtered out, it acked more often than is shown. {advice}")
    if acks is None:
        context.add_note("The capture has no ack for this flow's data, so it does not show how the receiver did.")
    return acks


def _group_packets_by_flow(data: bytes) -> Capture:
    """Decode all packets and group the TCP and UDP ones by flow, leaving out duplicates and keep-alives."""
    capture, duplicates, keep_alives = Capture(), DuplicateDetector(), KeepAliveDetector()
    for number, packet in enumerate(read_packets(data), 1):
        capture.packet_count = number
        if packet.time is None or packet.link_type not in LINK_LAYERS:
            reason = "without a time" if packet.time is None else f"of unknown link type {packet.link_type}"
            capture.skipped[reason] += 1
            continue
        if abs(packet.time) >= MAX_NANOSECONDS:
            raise ReadError(f"Packet {number:,} has an impossible time, so the capture is damaged.")
        try:
            decoded, was_tunnelled = decode_packet(packet, number, packet.time)
        except Exception as error:  # dpkt's decoders raise many kinds of error on malformed packets.
            capture.skipped[OPAQUE if isinstance(error, OpaquePacket) else "with damaged or incomplete headers"] += 1
            continue
        capture.tunnelled_count += was_tunnelled
        if not decoded:
            continue
        flow, segment = decoded.flow, decoded.segment
        if duplicates.is_duplicate(decoded, packet.frame):
            capture.duplicate_count += 1 if segment.length else 0
        elif keep_alives.is_keep_alive(flow, segment):
            capture.keep_alive_count += 1
        else:
            capture.segments[flow].append(segment)
            if segment.length:
                capture.data_times[flow].append(packet.time)
    return capture


def _report_packet_counts(capture: Capture, context: ReadContext) -> None:
    """Add notes on how many packets count as requests and how many were left out. Refuse a capture without data."""
    reasons = " and ".join(
        f"{format_count(count, 'packet')} {reason}" for reason, count in capture.skipped.most_common(5)
    )
    skipped_message = f"Skipped {reasons}."
    all_packets = format_count(capture.packet_count, "packet")
    keep_alives = format_count(capture.keep_alive_count, "keep-alive")
    if not capture.data_times:
        if capture.keep_alive_count:
            raise ReadError(f"The capture's only data is in {keep_alives}, and those are no requests.")
        problem = f"No TCP segment with data, and no UDP datagram, is among the capture's {all_packets}."
        raise ReadError(f"{problem} {skipped_message}" if capture.skipped else problem)

    tcp_count = sum(len(times) for flow, times in capture.data_times.items() if not flow.is_udp)
    udp_count = sum(len(times) for flow, times in capture.data_times.items() if flow.is_udp)
    if capture.skipped:
        are_many_skipped = capture.skipped.total() > 0.1 * (tcp_count + udp_count)
        tell_user = context.add_doubt if are_many_skipped else context.add_note
        tell_user(skipped_message)
    if capture.tunnelled_count:
        context.add_note(f"Took {format_count(capture.tunnelled_count, 'packet')} out of tunnels.")
    requests = f"{tcp_count:,} are TCP segments with data, retransmissions included"
    if udp_count:
        requests += f", and {udp_count:,} are UDP datagrams"
    context.add_note(f"Of {all_packets}, {requests}. Only those count.")
    if capture.duplicate_count:
        duplicates = format_count(capture.duplicate_count, "duplicate")
        context.add_note(f"Left out {duplicates}: a packet that was captured twice counts once.")
    if capture.keep_alive_count:
        context.add_note(f"Left out {keep_alives}: a byte that only tests the connection is no request.")
