"""A packet capture to counts per step: the packets with data of one flow, or of many."""

from collections import Counter, defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from dapviz.io.captures.acks import Segment, follow_acks
from dapviz.io.captures.flows import LINK_LAYERS, Flow, Unopened, segment_in
from dapviz.io.captures.packets import packets
from dapviz.io.read_types import Choice, Findings, ReadError, Reading, pick, quoted
from dapviz.io.steps.placing import count_events
from dapviz.io.steps.widths import FARTHEST, SECOND
from dapviz.io.values.times import Scale, Times
from dapviz.wording import counted

ALL_FLOWS, ALL_UDP = "all", "udp"
LISTED_FLOWS = 50  # of each protocol
UNOPENED = "in a tunnel or cipher that cannot be opened"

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
        chosen = [_one_flow(flows, findings)]
    if wanted is None and tcp and udp and len(arrivals[udp[0]]) > len(arrivals[tcp[0]]):
        choices = (
            Choice(f"the busiest {name} flow", {"flow": str(n)}) for name, n in (("TCP", 1), ("UDP", len(tcp) + 1))
        )
        findings.doubt("The busiest TCP flow was read, but a UDP flow, such as QUIC, has more packets.", *choices)
    findings.settle(kind="events")
    times = Times(np.array([time for flow in chosen for time in arrivals[flow]], np.int64), Scale.CALENDAR)
    reading = count_events(times.values, "datagram" if chosen[0].udp else "data segment", times.start, findings)
    if len(chosen) > 1 or chosen[0].udp:
        return reading
    return replace(reading, acks=follow_acks(segments[chosen[0]], segments[chosen[0].opposite]))


def _one_flow(flows: list[Flow], findings: Findings) -> Flow:
    wanted, labels = findings.asked.flow, [flow.label for flow in flows]
    position = 0 if wanted is None else pick(wanted, labels)
    if position is None:
        raise ReadError(
            f"There is no flow {quoted(wanted)}. Set the flow to a number from 1 to {len(flows)}, "
            f"to a label such as {labels[0]}, or to all."
        )
    findings.settle(flow=labels[position])
    why = ", the one with most data segments" if wanted is None and len(flows) > 1 else ""
    findings.note(f"Read flow {position + 1} of {len(flows):,}{why}: {labels[position]}.")
    return flows[position]


def _packets_by_flow(data: bytes, findings: Findings) -> tuple[Arrivals, dict[Flow, list[Segment]]]:
    """The times of those with data, and all of them."""
    arrivals: Arrivals = defaultdict(list)
    everything: dict[Flow, list[Segment]] = defaultdict(list)
    skipped: Counter[str] = Counter()
    total = opened = 0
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
        if found:
            flow, segment = found
            everything[flow].append(segment)
            if segment.length:
                arrivals[flow].append(packet.time)

    lost = "Skipped " + " and ".join(f"{counted(n, 'packet')} {why}" for why, n in skipped.most_common(5)) + "."
    if not arrivals:
        problem = f"No TCP segment with data, and no UDP datagram, is among the capture's {counted(total, 'packet')}."
        raise ReadError(f"{problem} {lost}" if skipped else problem)
    segments, datagrams = (sum(len(times) for flow, times in arrivals.items() if flow.udp == udp) for udp in (0, 1))
    if skipped:
        (findings.doubt if skipped.total() > 0.1 * (segments + datagrams) else findings.note)(lost)
    if opened:
        findings.note(f"Took {counted(opened, 'packet')} out of tunnels.")
    findings.note(
        f"Of {counted(total, 'packet')}, {segments:,} are TCP segments with data, retransmissions included"
        f"{f', and {datagrams:,} are UDP datagrams' if datagrams else ''}. Only those count."
    )
    return arrivals, everything
