"""A packet capture to counts per step: the packets with data of one flow, or of many."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from dapviz.core.durations import FARTHEST, SECOND
from dapviz.io.captures.acks import Segment, follow_acks
from dapviz.io.captures.flows import LINK_LAYERS, Flow, Unopened, segment_in
from dapviz.io.captures.packets import packets
from dapviz.io.captures.repeats import Copies, KeepAlives
from dapviz.io.read_types import Acks, Choice, Findings, ReadError, Reading, picked
from dapviz.io.steps import place_events
from dapviz.io.values.times import Scale, Times
from dapviz.wording import counted

ALL_FLOWS, ALL_UDP = "all", "udp"
LISTED_FLOWS = 50  # of each protocol
UNOPENED = "in a tunnel or cipher that cannot be opened"
LONGEST_ACK_DELAY = SECOND // 2  # that TCP allows a receiver

Arrivals = dict[Flow, list[int]]


def read_capture(data: bytes, findings: Findings) -> Reading:
    arrivals, segments = _packets_by_flow(data, findings)
    # TCP comes first: it is what acks are about.
    flows = sorted(arrivals, key=lambda flow: (flow.udp, -len(arrivals[flow])))
    tcp, udp = [flow for flow in flows if not flow.udp], [flow for flow in flows if flow.udp]
    listed = {n: flow for n, flow in enumerate(flows, 1) if (n - len(tcp) if flow.udp else n) <= LISTED_FLOWS}
    findings.offer("flow", (*(flow.label for flow in listed.values()), ALL_FLOWS, *([ALL_UDP] if tcp and udp else [])))
    rows = ((flow.label, len(arrivals[flow]), f"{np.ptp(arrivals[flow]) / SECOND:.6f}") for flow in listed.values())
    findings.preview = pd.DataFrame(rows, list(listed), ["flow", "data segments", "seconds"]).astype(str)

    wanted = findings.asked.flow
    if (group := str(wanted).strip().casefold()) == ALL_FLOWS or (group == ALL_UDP and udp):
        chosen = udp if group == ALL_UDP else tcp or udp
        findings.settle(flow=group)
        findings.note(f"Read all {'UDP' if chosen is udp else 'TCP'} flows that carry data ({len(chosen):,}) as one.")
    else:
        position = 0 if wanted is None else picked("flow", wanted, [flow.label for flow in flows])
        chosen = [flows[position]]
        why = ", the one with most data segments" if wanted is None and len(flows) > 1 else ""
        findings.settle(flow=chosen[0].label)
        findings.note(f"Read flow {position + 1} of {len(flows):,}{why}: {chosen[0].label}.")
    if wanted is None and tcp and udp and len(arrivals[udp[0]]) > len(arrivals[tcp[0]]):
        read, other = Choice("the TCP flow", {"flow": "1"}), Choice("that UDP flow", {"flow": str(len(tcp) + 1)})
        findings.doubt("The busiest TCP flow was read, but a UDP flow, such as QUIC, has more packets.", read, other)
    findings.used = replace(findings.used, kind="events")  # and no other kind is offered
    times = Times(np.array([time for flow in chosen for time in arrivals[flow]], np.int64), Scale.CALENDAR)
    acks = None if len(chosen) > 1 or chosen[0].udp else _acks_of(chosen[0], segments, findings)
    reading = place_events(times, "datagram" if chosen[0].udp else "data segment", findings)
    assert reading.events is not None
    # Data that is sent on a schedule says little about the clock, so all packets are asked.
    tick = int(np.gcd.reduce(np.diff(np.array([each.time for flow in segments.values() for each in flow], np.int64))))
    return replace(reading, events=reading.events._replace(tick=tick), acks=acks)


def _acks_of(flow: Flow, segments: dict[Flow, list[Segment]], findings: Findings) -> Acks | None:
    """None if the capture has none for this flow, or plainly lacks some."""
    returned = segments.get(flow.opposite, [])
    acks = follow_acks(segments[flow], returned, flow.is_within_one_host)
    if returned and not any(segment.is_bare_ack for segment in returned):
        problem = "The receiver has no bare ack (one without data) in the capture."
        advice = "Capture again with no filter on length or flags."
        if acks and acks.waits.max() > LONGEST_ACK_DELAY:
            findings.doubt(f"{problem} They seem to have been filtered out, so the receiver is not judged. {advice}")
            return None
        # In a quick exchange every ack may travel with data, but then the capture has bare ones elsewhere.
        if not any(segment.is_bare_ack for each in segments.values() for segment in each):
            findings.doubt(f"{problem} If they were filtered out, it acked more often than is shown. {advice}")
    if acks is None:
        findings.note("The capture has no ack for this flow's data, so it does not show how the receiver did.")
    return acks


def _packets_by_flow(data: bytes, findings: Findings) -> tuple[Arrivals, dict[Flow, list[Segment]]]:
    """The times of those with data, and all of them."""
    arrivals: Arrivals = defaultdict(list)
    everything: dict[Flow, list[Segment]] = defaultdict(list)
    skipped: Counter[str] = Counter()
    copies, keep_alives = Copies(), KeepAlives()
    total = opened = duplicates = probes = 0
    for total, packet in enumerate(packets(data), 1):
        if packet.time is None or packet.link_type not in LINK_LAYERS:
            skipped["without a time" if packet.time is None else f"of unknown link type {packet.link_type}"] += 1
            continue
        if abs(packet.time) >= FARTHEST:
            raise ReadError(f"Packet {total:,} has an impossible time, so the capture is damaged.")
        try:
            found, tunnelled = segment_in(packet, total, packet.time)
        except Exception as error:  # dpkt's decoders raise many kinds of error on malformed packets
            skipped[UNOPENED if isinstance(error, Unopened) else "with damaged or incomplete headers"] += 1
            continue
        opened += tunnelled
        if not found:
            continue
        flow, segment = found.flow, found.segment
        if copies.is_copy(found, packet.frame):
            duplicates += 1 if segment.length else 0
        elif keep_alives.is_keep_alive(flow, segment):
            probes += 1
        else:
            everything[flow].append(segment)
            if segment.length:
                arrivals[flow].append(packet.time)

    lost = "Skipped " + " and ".join(f"{counted(n, 'packet')} {why}" for why, n in skipped.most_common(5)) + "."
    if not arrivals and probes:
        raise ReadError(f"The capture's only data is in {counted(probes, 'keep-alive')}, and those are no requests.")
    if not arrivals:
        problem = f"No TCP segment with data, and no UDP datagram, is among the capture's {counted(total, 'packet')}."
        raise ReadError(f"{problem} {lost}" if skipped else problem)
    segments, datagrams = (sum(len(times) for flow, times in arrivals.items() if flow.udp == udp) for udp in (0, 1))
    if skipped:
        (findings.doubt if skipped.total() > 0.1 * (segments + datagrams) else findings.note)(lost)
    if opened:
        findings.note(f"Took {counted(opened, 'packet')} out of tunnels.")
    counted_in = f"{segments:,} are TCP segments with data, retransmissions included"
    counted_in += f", and {datagrams:,} are UDP datagrams" if datagrams else ""
    findings.note(f"Of {counted(total, 'packet')}, {counted_in}. Only those count.")
    if duplicates:
        findings.note(f"Left out {counted(duplicates, 'duplicate')}: a packet that was captured twice counts once.")
    if probes:
        findings.note(f"Left out {counted(probes, 'keep-alive')}: a byte that only tests the connection is no request.")
    return arrivals, everything
