"""A packet capture to counts per step: the data segments of one TCP flow, or of all."""

import ipaddress
from collections import Counter, defaultdict
from typing import Any, NamedTuple

import dpkt
import numpy as np
import pandas as pd

from dapviz.io.packets import Packet, packets
from dapviz.io.read_types import Findings, ReadError, Reading, pick, quoted
from dapviz.io.steps import FARTHEST, SECOND, count_events
from dapviz.io.times import Scale, Times
from dapviz.wording import counted

ALL_FLOWS = "all"
LISTED_FLOWS = 100
TCP_HEADER = 20


def _raw_ip(frame: bytes) -> Any:
    return (dpkt.ip6.IP6 if frame[0] >> 4 == 6 else dpkt.ip.IP)(frame)


# By link type, as numbered in capture files.
LINK_LAYERS = {
    1: dpkt.ethernet.Ethernet,
    # Linux cooked headers are recast as Ethernet, whose decoder alone follows VLAN tags.
    113: lambda frame: dpkt.ethernet.Ethernet(bytes(12) + frame[14:]),
    276: lambda frame: dpkt.ethernet.Ethernet(bytes(12) + frame[:2] + frame[20:]),
    **dict.fromkeys((0, 108), lambda frame: _raw_ip(frame[4:])),  # loopback
    **dict.fromkeys((12, 14, 101, 228, 229), _raw_ip),
}


class Flow(NamedTuple):
    """One direction of a TCP connection."""

    source: bytes
    source_port: int
    destination: bytes
    destination_port: int

    @property
    def label(self) -> str:
        return f"{_endpoint(*self[:2])} -> {_endpoint(*self[2:])}"


def _endpoint(address: bytes, port: int) -> str:
    host = ipaddress.ip_address(address)
    return f"{host}:{port}" if host.version == 4 else f"[{host}]:{port}"


def read_capture(data: bytes, findings: Findings) -> Reading:
    arrivals = _data_segments(data, findings)
    flows = sorted(arrivals, key=lambda flow: -len(arrivals[flow]))
    labels = [flow.label for flow in flows]
    findings.offer("flow", (*labels[:LISTED_FLOWS], ALL_FLOWS))
    chosen = _choose_flows(flows, labels, findings)
    times = Times(np.array([time for flow in chosen for time in arrivals[flow]], np.int64), Scale.CALENDAR)
    counts, width = count_events(times.values, "data segment", findings)
    findings.settle(kind="events")

    listed = [arrivals[flow] for flow in flows[:LISTED_FLOWS]]
    preview = pd.DataFrame(
        {
            "flow": labels[:LISTED_FLOWS],
            "data segments": [str(len(times)) for times in listed],
            "seconds": [f"{(max(times) - min(times)) / SECOND:.6f}" for times in listed],
        },
        index=pd.RangeIndex(1, len(listed) + 1),
    )
    return findings.reading(counts, preview, width, times.start)


def _choose_flows(flows: list[Flow], labels: list[str], findings: Findings) -> list[Flow]:
    wanted = findings.asked.flow
    if str(wanted).strip().casefold() == ALL_FLOWS:
        findings.settle(flow=ALL_FLOWS)
        findings.note(f"Read all TCP flows that carry data ({len(flows):,}) as one.")
        return flows
    position = 0 if wanted is None else pick(wanted, labels)
    if position is None:
        raise ReadError(
            f"There is no flow {quoted(wanted)}. Set the flow to a number from 1 to {len(flows)}, "
            f"to a label such as {labels[0]}, or to all."
        )
    findings.settle(flow=labels[position])
    why = ", the one with most data segments" if wanted is None and len(flows) > 1 else ""
    findings.note(f"Read flow {position + 1} of {len(flows):,}{why}: {labels[position]}.")
    return [flows[position]]


def _data_segments(data: bytes, findings: Findings) -> dict[Flow, list[int]]:
    arrivals: dict[Flow, list[int]] = defaultdict(list)
    unknown_links: Counter[int] = Counter()
    total = unreadable = 0
    for total, packet in enumerate(packets(data), 1):
        if packet.link_type not in LINK_LAYERS:
            unknown_links[packet.link_type] += 1
            continue
        if abs(packet.time) >= FARTHEST:
            raise ReadError(f"Packet {total:,} has an impossible time, so the capture is damaged.")
        try:
            flow = _flow_if_data(packet)
        except Exception:  # dpkt's decoders raise many kinds of error on malformed packets
            unreadable += 1
            continue
        if flow:
            arrivals[flow].append(packet.time)

    skipped = [f"{counted(n, 'packet')} of unknown link type {link}" for link, n in unknown_links.most_common(3)]
    if unreadable:
        skipped.append(f"{counted(unreadable, 'packet')} with damaged or incomplete headers")
    if skipped:
        findings.note(f"Skipped {' and '.join(skipped)}.")
    if not arrivals:
        problem = f"No TCP segment with data is among the capture's {counted(total, 'packet')}."
        raise ReadError(" ".join([problem, *findings.notes]))
    segments = sum(map(len, arrivals.values()))
    findings.note(
        f"Of {counted(total, 'packet')}, {segments:,} are TCP segments with data, retransmissions included. "
        "Only those count."
    )
    return arrivals


def _flow_if_data(packet: Packet) -> Flow | None:
    ip = _network_layer(LINK_LAYERS[packet.link_type](packet.frame))
    if ip is None or getattr(ip, "p", None) != dpkt.ip.IP_PROTO_TCP:
        return None
    # The length comes from the IP header: the frame may be cut short, or padded.
    if isinstance(ip, dpkt.ip.IP):
        later_fragment, stated, headers = ip.offset > 0, ip.len, 4 * ip.hl
    else:
        fragment = ip.extension_hdrs.get(dpkt.ip.IP_PROTO_FRAGMENT)
        later_fragment = fragment is not None and fragment.frag_off > 0
        stated, headers = ip.plen, sum(header.length for header in ip.all_extension_headers)
    if later_fragment:
        return None
    tcp = ip.data
    if not isinstance(tcp, dpkt.tcp.TCP):
        raise dpkt.NeedData
    # With segmentation offload the header's length is zero, and the packet's own length has to serve.
    length = stated - headers if stated else TCP_HEADER + len(tcp.opts) + len(tcp.data) + packet.missing
    return Flow(ip.src, tcp.sport, ip.dst, tcp.dport) if length > 4 * tcp.off else None


def _network_layer(layer: Any) -> Any:
    """The IP packet inside any VLAN tags or PPPoE session, or None."""
    while isinstance(layer, dpkt.Packet):
        if isinstance(layer, dpkt.ip.IP | dpkt.ip6.IP6):
            return layer
        if isinstance(layer, dpkt.ethernet.Ethernet) and isinstance(layer.data, bytes):
            innermost = getattr(layer, "vlan_tags", [layer])[-1]
            if innermost.type in (dpkt.ethernet.ETH_TYPE_IP, dpkt.ethernet.ETH_TYPE_IP6):
                raise dpkt.NeedData
        layer = layer.data
    return None
