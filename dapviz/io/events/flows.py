"""The flow that a packet carries data for, inside any link layer and tunnel."""

import ipaddress
from typing import Any, NamedTuple

import dpkt
from dpkt.ethernet import Ethernet

from dapviz.io.events.packets import Packet

IP = dpkt.ip.IP | dpkt.ip6.IP6
TCP, UDP = dpkt.ip.IP_PROTO_TCP, dpkt.ip.IP_PROTO_UDP
TUNNEL_PROTOCOLS = (4, 41, 47, 50, 97, 115, 137)  # IP in IP, GRE, IPsec, EtherIP, L2TP, MPLS


class Unopened(Exception):
    """A tunnel that is encrypted, or of a kind that is not opened."""


def _raw_ip(frame: bytes) -> Any:
    return (dpkt.ip6.IP6 if frame[0] >> 4 == 6 else dpkt.ip.IP)(frame)


def _ppp(frame: bytes) -> Any:
    frame = frame.removeprefix(b"\xff\x03").removeprefix(b"\0")
    return _raw_ip(frame[1:]) if frame[0] in (0x21, 0x57) else None


def _l2tp(data: bytes) -> Any:
    """Version 2, whose flags say which fields there are. Control messages carry no packet."""
    start = 6 + 2 * bool(data[0] & 0x40) + 4 * bool(data[0] & 0x08)
    start += 2 + int.from_bytes(data[start : start + 2]) if data[0] & 0x02 else 0
    return _ppp(data[start:]) if data[1] == 2 and not data[0] & 0x80 else None


def _gtp(data: bytes) -> Any:
    start = 12 if data[0] & 0x07 else 8
    while data[0] & 0x04 and data[start - 1] and data[start]:  # extension headers
        start += 4 * data[start]
    return _raw_ip(data[start:]) if data[1] == 0xFF else None


# By link type, as numbered in capture files.
LINK_LAYERS = {
    1: Ethernet,
    # Linux cooked and Cisco HDLC headers are recast as Ethernet, whose decoder alone follows VLAN tags.
    113: lambda frame: Ethernet(bytes(12) + frame[14:]),
    276: lambda frame: Ethernet(bytes(12) + frame[:2] + frame[20:]),
    104: lambda frame: Ethernet(bytes(12) + frame[2:]),
    **dict.fromkeys((9, 50), _ppp),
    **dict.fromkeys((0, 108), lambda frame: _raw_ip(frame[4:])),  # loopback
    **dict.fromkeys((12, 14, 101, 228, 229), _raw_ip),
}
# By UDP port.
TUNNELS = {
    **dict.fromkeys((4789, 8472), lambda data: Ethernet(data[8:])),  # VXLAN
    6081: lambda data: Ethernet(data[8 + 4 * (data[0] & 0x3F) :]),  # Geneve
    1701: _l2tp,
    2152: _gtp,
}


class Flow(NamedTuple):
    """One direction of a TCP connection, or of an exchange over UDP."""

    source: bytes
    source_port: int
    destination: bytes
    destination_port: int
    udp: bool

    @property
    def label(self) -> str:
        return f"{'UDP ' * self.udp}{_endpoint(*self[:2])} -> {_endpoint(*self[2:4])}"


def _endpoint(address: bytes, port: int) -> str:
    host = ipaddress.ip_address(address)
    return f"{host}:{port}" if host.version == 4 else f"[{host}]:{port}"


def flow_if_data(packet: Packet) -> tuple[Flow | None, bool]:
    """The flow, if the packet carries data for one; and whether it was in a tunnel."""
    ip, tunnelled = _network_layer(LINK_LAYERS[packet.link_type](packet.frame)), False
    while ip is not None and (inner := _inside(ip)) is not None:
        ip, tunnelled = inner, True
    if (protocol := getattr(ip, "p", None)) in TUNNEL_PROTOCOLS:
        raise Unopened
    if protocol not in (TCP, UDP):
        return None, tunnelled
    # The length comes from the IP header: the frame may be cut short, or padded.
    if isinstance(ip, dpkt.ip.IP):
        later_fragment, stated, headers = ip.offset > 0, ip.len, 4 * ip.hl
    else:
        fragment = ip.extension_hdrs.get(dpkt.ip.IP_PROTO_FRAGMENT)
        later_fragment = fragment is not None and fragment.frag_off > 0
        stated, headers = ip.plen, sum(header.length for header in ip.all_extension_headers)
    if later_fragment:
        return None, tunnelled
    if not isinstance(segment := ip.data, dpkt.tcp.TCP | dpkt.udp.UDP):
        raise dpkt.NeedData
    # With segmentation offload the header's length is zero, and the packet's own length has to serve.
    length = stated - headers if stated else len(segment) + packet.missing
    has_data = length > (8 if protocol == UDP else 4 * segment.off)
    return Flow(ip.src, segment.sport, ip.dst, segment.dport, protocol == UDP) if has_data else None, tunnelled


def _inside(ip: Any) -> Any:
    """The IP packet that this one tunnels, or None."""
    if isinstance(ip.data, dpkt.udp.UDP) and ip.data.dport in TUNNELS:
        try:
            return _network_layer(TUNNELS[ip.data.dport](ip.data.data))
        except (dpkt.Error, IndexError):
            return None  # any program may use the port
    return _network_layer(ip.data) if getattr(ip, "p", None) in TUNNEL_PROTOCOLS else None


def _network_layer(layer: Any) -> Any:
    """The IP packet inside any VLAN tags, PPPoE session or GRE header, or None."""
    while isinstance(layer, dpkt.Packet):
        if isinstance(layer, IP):
            return layer
        if isinstance(layer, Ethernet) and isinstance(layer.data, bytes):
            innermost = getattr(layer, "vlan_tags", [layer])[-1]
            if innermost.type in (dpkt.ethernet.ETH_TYPE_IP, dpkt.ethernet.ETH_TYPE_IP6):
                raise dpkt.NeedData
        layer = layer.data
    return None
