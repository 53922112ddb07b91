"""The flow that a packet belongs to, inside any link layer and tunnel."""

import ipaddress
import struct
from collections.abc import Callable
from typing import Any, NamedTuple

import dpkt
from dpkt.ethernet import Ethernet

from dapviz.io.captures.acks import Segment
from dapviz.io.captures.packets import Packet

IP = dpkt.ip.IP | dpkt.ip6.IP6
TCP, UDP = dpkt.ip.IP_PROTO_TCP, dpkt.ip.IP_PROTO_UDP
TUNNEL_PROTOCOLS = (4, 41, 47, 50, 97, 115, 137)  # IP in IP, GRE, IPsec, EtherIP, L2TP, MPLS
NFLOG_PAYLOAD, PKTAP_PACKET = 9, 1  # the kinds of field and of record that hold a packet


class Unopened(Exception):
    """A packet that is encrypted, or in a kind of tunnel that is not opened."""


def _raw_ip(frame: bytes) -> Any:
    return (dpkt.ip6.IP6 if frame[0] >> 4 == 6 else dpkt.ip.IP)(frame)


def _ppp(frame: bytes) -> Any:
    frame = frame.removeprefix(b"\xff\x03").removeprefix(b"\0")
    return _raw_ip(frame[1:]) if frame[0] in (0x21, 0x57) else None


def _l2tp(data: bytes) -> Any:
    """Version 2, whose flags say which fields there are. Control messages carry no packet."""
    is_control, has_length, has_sequence, has_offset = (data[0] & flag for flag in (0x80, 0x40, 0x08, 0x02))
    start = 6 + (2 if has_length else 0) + (4 if has_sequence else 0)
    if has_offset:
        start += 2 + int.from_bytes(data[start : start + 2])
    return _ppp(data[start:]) if data[1] == 2 and not is_control else None


def _wifi(frame: bytes) -> Any:
    """802.11. Its header's length varies, but a data frame's packet follows a fixed mark."""
    is_data, is_encrypted = frame[0] & 0x0C == 0x08, frame[1] & 0x40
    if is_data and is_encrypted:
        raise Unopened
    mark = frame.find(b"\xaa\xaa\x03\0\0\0", 24, 58)
    return Ethernet(bytes(12) + frame[mark + 6 :]) if is_data and mark > 0 else None


def _gtp(data: bytes) -> Any:
    start = 12 if data[0] & 0x07 else 8
    while data[0] & 0x04 and data[start - 1] and data[start]:  # extension headers
        start += 4 * data[start]
    return _raw_ip(data[start:]) if data[1] == 0xFF else None


def _nflog(frame: bytes) -> Any:
    """Linux's firewall log: four bytes, then fields that each begin with a length and a kind."""
    # They are in the byte order of the host that captured. Kinds are below 256, so the first field shows which.
    layout, start = ">HH" if frame[6] == 0 else "<HH", 4
    while start < len(frame):
        length, kind = struct.unpack_from(layout, frame, start)
        if length < 4:
            raise dpkt.UnpackError
        if kind == NFLOG_PAYLOAD:
            return _raw_ip(frame[start + 4 : start + length])
        start += length + -length % 4
    raise dpkt.NeedData


def _pktap(frame: bytes) -> Any:
    """Apple's header, which states its own length and the link type of the frame behind it."""
    length, kind, link_type = struct.unpack_from("<III", frame)
    if length < 12:
        raise dpkt.UnpackError
    if link_type not in LINK_LAYERS:
        raise Unopened
    return LINK_LAYERS[link_type](frame[length:]) if kind == PKTAP_PACKET else None


# By link type, as numbered in capture files.
LINK_LAYERS: dict[int, Callable[[bytes], Any]] = {
    1: Ethernet,
    # Linux cooked and Cisco HDLC headers are recast as Ethernet, whose decoder alone follows VLAN tags.
    113: lambda frame: Ethernet(bytes(12) + frame[14:]),
    276: lambda frame: Ethernet(bytes(12) + frame[:2] + frame[20:]),
    104: lambda frame: Ethernet(bytes(12) + frame[2:]),
    105: _wifi,
    127: lambda frame: _wifi(frame[int.from_bytes(frame[2:4], "little") :]),  # behind a radiotap header
    **dict.fromkeys((9, 50), _ppp),
    **dict.fromkeys((0, 108), lambda frame: _raw_ip(frame[4:])),  # loopback
    **dict.fromkeys((12, 14, 101, 228, 229), _raw_ip),
    239: _nflog,
    **dict.fromkeys((149, 258), _pktap),  # macOS itself writes 149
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
        return f"{'UDP ' if self.udp else ''}{_endpoint(*self[:2])} -> {_endpoint(*self[2:4])}"

    @property
    def opposite(self) -> "Flow":
        return Flow(self.destination, self.destination_port, self.source, self.source_port, self.udp)

    @property
    def is_within_one_host(self) -> bool:
        return self.source == self.destination or ipaddress.ip_address(self.destination).is_loopback


class Found(NamedTuple):
    """A TCP or UDP packet. The last two fields help to recognise a copy of it."""

    flow: Flow
    segment: Segment
    ip_id: int  # 0 if it has none, as in IPv6
    content: int = 0  # a hash of a datagram's checksum and data, since it has no sequence number


def _endpoint(address: bytes, port: int) -> str:
    host = ipaddress.ip_address(address)
    return f"{host}:{port}" if host.version == 4 else f"[{host}]:{port}"


def segment_in(packet: Packet, position: int, time: int) -> tuple[Found | None, bool]:
    """The flow and the segment, if the packet is TCP or UDP; and whether it was in a tunnel."""
    ip, tunnelled = _network_layer(LINK_LAYERS[packet.link_type](packet.frame)), False
    while ip is not None and (inner := _inside(ip)) is not None:
        ip, tunnelled = inner, True
    if (protocol := getattr(ip, "p", None)) in TUNNEL_PROTOCOLS:
        raise Unopened
    if protocol not in (TCP, UDP):
        return None, tunnelled
    # The length comes from the IP header: the frame may be cut short, or padded.
    if isinstance(ip, dpkt.ip.IP):
        later_fragment, stated, headers, hop_limit = ip.offset > 0, ip.len, 4 * ip.hl, ip.ttl
    else:
        fragment = ip.extension_hdrs.get(dpkt.ip.IP_PROTO_FRAGMENT)
        later_fragment = fragment is not None and fragment.frag_off > 0
        stated, headers, hop_limit = ip.plen, sum(header.length for header in ip.all_extension_headers), ip.hlim
    if later_fragment:
        return None, tunnelled
    if not isinstance(segment := ip.data, dpkt.tcp.TCP | dpkt.udp.UDP):
        raise dpkt.NeedData
    # With segmentation offload the header's length is zero, and the packet's own length has to serve.
    length = stated - headers if stated else len(segment) + packet.missing
    flow = Flow(ip.src, segment.sport, ip.dst, segment.dport, protocol == UDP)
    ip_id = ip.id if isinstance(ip, dpkt.ip.IP) else 0
    if flow.udp:
        datagram = Segment(position, time, max(0, length - 8), hop_limit)
        return Found(flow, datagram, ip_id, hash((segment.sum, segment.data))), tunnelled
    data_length = max(0, length - 4 * segment.off)
    numbered = Segment(position, time, data_length, hop_limit, segment.seq, segment.ack, segment.flags)
    return Found(flow, numbered, ip_id), tunnelled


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
