"""Decode a captured frame through its link layer and any tunnels, down to its TCP or UDP flow and segment."""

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
TUNNEL_PROTOCOLS = (4, 41, 47, 50, 97, 115, 137)  # IPv4 or IPv6 in IP, GRE, IPsec, EtherIP, L2TP and MPLS
NFLOG_PAYLOAD, PKTAP_PACKET = 9, 1  # the type of NFLOG field, and of PKTAP record, that holds a packet
PPP_IPV4, PPP_IPV6 = 0x21, 0x57
UDP_HEADER_BYTES = 8
BLANK_MAC_ADDRESSES = bytes(12)  # With these in front, a payload that starts with an EtherType is an Ethernet frame.


class OpaquePacket(Exception):
    """A packet is encrypted, or is in a kind of tunnel that cannot be decoded."""


def _decode_ip(frame: bytes) -> Any:
    """Decode a bare IPv4 or IPv6 packet, whose first four bits are its version."""
    return dpkt.ip6.IP6(frame) if frame[0] >> 4 == 6 else dpkt.ip.IP(frame)


def _decode_ppp(frame: bytes) -> Any:
    """Return the IP packet in a PPP frame, whose header may be compressed, or None for any other protocol."""
    frame = frame.removeprefix(b"\xff\x03").removeprefix(b"\0")
    return _decode_ip(frame[1:]) if frame[0] in (PPP_IPV4, PPP_IPV6) else None


def _decode_l2tp(data: bytes) -> Any:
    """Return the IP packet in an L2TP version 2 data message, or None. The flags say which header fields exist."""
    is_control, has_length, has_sequence, has_offset = (data[0] & flag for flag in (0x80, 0x40, 0x08, 0x02))
    # The fixed header has 6 bytes. An offset field has 2 bytes, which give the length of the padding after it.
    start = 6 + (2 if has_length else 0) + (4 if has_sequence else 0)
    if has_offset:
        start += 2 + int.from_bytes(data[start : start + 2])
    version = data[1]
    return _decode_ppp(data[start:]) if version == 2 and not is_control else None


def _decode_wifi(frame: bytes) -> Any:
    """Return the payload of an 802.11 data frame as an Ethernet frame, or None for any other type of frame."""
    is_data, is_encrypted = frame[0] & 0x0C == 0x08, frame[1] & 0x40
    if is_data and is_encrypted:
        raise OpaquePacket
    # The 802.11 header varies in length, but the payload always follows this LLC/SNAP header.
    snap_start = frame.find(b"\xaa\xaa\x03\0\0\0", 24, 58)  # The shortest 802.11 header has 24 bytes.
    return Ethernet(BLANK_MAC_ADDRESSES + frame[snap_start + 6 :]) if is_data and snap_start > 0 else None


def _decode_gtp(data: bytes) -> Any:
    """Return the IP packet in a GTP-U data message, as mobile networks tunnel it, or None for any other message."""
    has_optional_fields, has_extensions = data[0] & 0x07, data[0] & 0x04
    start = 12 if has_optional_fields else 8  # the header's length in bytes
    # Each extension header is announced by the byte before it, and begins with its own length in units of 4 bytes.
    while has_extensions and data[start - 1] and data[start]:
        start += 4 * data[start]
    is_user_data = data[1] == 0xFF
    return _decode_ip(data[start:]) if is_user_data else None


def _decode_nflog(frame: bytes) -> Any:
    """Return the IP packet in a record of Linux's firewall log.

    After a four-byte header, the record has fields that each begin with their length and their type.
    """
    # The fields have the capturing host's byte order. Types are below 256, so the first field's type reveals it.
    field_header, start = ">HH" if frame[6] == 0 else "<HH", 4
    while start < len(frame):
        length, field_type = struct.unpack_from(field_header, frame, start)
        if length < 4:
            raise dpkt.UnpackError
        if field_type == NFLOG_PAYLOAD:
            return _decode_ip(frame[start + 4 : start + length])
        start += length + -length % 4  # Fields are padded to a multiple of 4 bytes.
    raise dpkt.NeedData


def _decode_pktap(frame: bytes) -> Any:
    """Decode the frame behind Apple's PKTAP header, which states its own length and that frame's link type."""
    header_length, record_type, link_type = struct.unpack_from("<III", frame)
    if header_length < 12:  # too short for the three fields above
        raise dpkt.UnpackError
    if link_type not in LINK_LAYERS:
        raise OpaquePacket
    return LINK_LAYERS[link_type](frame[header_length:]) if record_type == PKTAP_PACKET else None


# The decoder for each link type, by the type's number in capture files.
LINK_LAYERS: dict[int, Callable[[bytes], Any]] = {
    1: Ethernet,
    # Linux cooked (113, 276) and Cisco HDLC (104) headers are recast as Ethernet, whose decoder handles VLAN tags.
    113: lambda frame: Ethernet(BLANK_MAC_ADDRESSES + frame[14:]),
    276: lambda frame: Ethernet(BLANK_MAC_ADDRESSES + frame[:2] + frame[20:]),
    104: lambda frame: Ethernet(BLANK_MAC_ADDRESSES + frame[2:]),
    105: _decode_wifi,
    127: lambda frame: _decode_wifi(frame[int.from_bytes(frame[2:4], "little") :]),  # behind a radiotap header
    **dict.fromkeys((9, 50), _decode_ppp),
    **dict.fromkeys((0, 108), lambda frame: _decode_ip(frame[4:])),  # loopback
    **dict.fromkeys((12, 14, 101, 228, 229), _decode_ip),
    239: _decode_nflog,
    **dict.fromkeys((149, 258), _decode_pktap),  # The official number is 258, but macOS writes 149.
}
# The decoder for each tunnel over UDP, by its destination port.
UDP_TUNNELS = {
    **dict.fromkeys((4789, 8472), lambda data: Ethernet(data[8:])),  # VXLAN
    6081: lambda data: Ethernet(data[8 + 4 * (data[0] & 0x3F) :]),  # Geneve
    1701: _decode_l2tp,
    2152: _decode_gtp,
}


class Flow(NamedTuple):
    """One direction of a TCP connection, or of an exchange over UDP."""

    source: bytes
    source_port: int
    destination: bytes
    destination_port: int
    is_udp: bool

    @property
    def label(self) -> str:
        source = _format_endpoint(self.source, self.source_port)
        destination = _format_endpoint(self.destination, self.destination_port)
        return f"{'UDP ' if self.is_udp else ''}{source} -> {destination}"

    @property
    def opposite(self) -> "Flow":
        return Flow(self.destination, self.destination_port, self.source, self.source_port, self.is_udp)

    @property
    def is_within_one_host(self) -> bool:
        return self.source == self.destination or ipaddress.ip_address(self.destination).is_loopback


class DecodedPacket(NamedTuple):
    """A TCP or UDP packet. The last two fields help to recognize a duplicate of it."""

    flow: Flow
    segment: Segment
    ip_id: int  # the IPv4 identification field, or 0 for IPv6
    content_hash: int = 0  # a hash of a datagram's checksum and data, which stands in for a sequence number


def _format_endpoint(address: bytes, port: int) -> str:
    host = ipaddress.ip_address(address)
    return f"{host}:{port}" if host.version == 4 else f"[{host}]:{port}"


def decode_packet(packet: Packet, position: int, time: int) -> tuple[DecodedPacket | None, bool]:
    """Return the innermost TCP or UDP packet, or None if there is none, and whether a tunnel was opened to find it.

    Raise `OpaquePacket` if the content is hidden, or any of dpkt's errors if the headers are damaged.
    """
    ip, was_tunnelled = _find_ip_packet(LINK_LAYERS[packet.link_type](packet.frame)), False
    while ip is not None and (inner := _open_tunnel(ip)) is not None:
        ip, was_tunnelled = inner, True
    protocol = getattr(ip, "p", None)  # dpkt's name for the IP protocol number
    if protocol in TUNNEL_PROTOCOLS:  # This tunnel could not be opened.
        raise OpaquePacket
    if protocol not in (TCP, UDP) or _is_later_fragment(ip):
        return None, was_tunnelled
    transport = ip.data
    if not isinstance(transport, dpkt.tcp.TCP | dpkt.udp.UDP):
        raise dpkt.NeedData
    flow = Flow(ip.src, transport.sport, ip.dst, transport.dport, is_udp=protocol == UDP)
    ip_id, hop_limit = (ip.id, ip.ttl) if isinstance(ip, dpkt.ip.IP) else (0, ip.hlim)
    payload_length = _measure_ip_payload(ip, packet.missing_bytes)
    if flow.is_udp:
        datagram = Segment(position, time, max(0, payload_length - UDP_HEADER_BYTES), hop_limit)
        return DecodedPacket(flow, datagram, ip_id, hash((transport.sum, transport.data))), was_tunnelled
    data_length = max(0, payload_length - 4 * transport.off)  # `off` is the TCP header's length in units of 4 bytes.
    segment = Segment(position, time, data_length, hop_limit, transport.seq, transport.ack, transport.flags)
    return DecodedPacket(flow, segment, ip_id), was_tunnelled


def _is_later_fragment(ip: Any) -> bool:
    """Return whether an IP packet is a fragment other than the first, and so has no TCP or UDP header."""
    if isinstance(ip, dpkt.ip.IP):
        return ip.offset > 0
    fragment = ip.extension_hdrs.get(dpkt.ip.IP_PROTO_FRAGMENT)
    return fragment is not None and fragment.frag_off > 0


def _measure_ip_payload(ip: Any, missing_bytes: int) -> int:
    """Return the length of an IP packet's payload by its header, because the captured frame may be cut or padded.

    With segmentation offload the header states 0. The captured bytes and the `missing_bytes` are then added up instead.
    """
    if isinstance(ip, dpkt.ip.IP):
        stated_length, header_length = ip.len, 4 * ip.hl
    else:
        stated_length, header_length = ip.plen, sum(header.length for header in ip.all_extension_headers)
    return stated_length - header_length if stated_length else len(ip.data) + missing_bytes


def _open_tunnel(ip: Any) -> Any:
    """Return the IP packet that is tunnelled inside this IP packet, or None."""
    if isinstance(ip.data, dpkt.udp.UDP) and ip.data.dport in UDP_TUNNELS:
        try:
            return _find_ip_packet(UDP_TUNNELS[ip.data.dport](ip.data.data))
        except (dpkt.Error, IndexError):
            return None  # Any other program may use a tunnel's port too.
    protocol = getattr(ip, "p", None)
    return _find_ip_packet(ip.data) if protocol in TUNNEL_PROTOCOLS else None


def _find_ip_packet(layer: Any) -> Any:
    """Descend through decoded layers such as Ethernet, PPPoE or GRE, and return the first IP packet, or None."""
    while isinstance(layer, dpkt.Packet):
        if isinstance(layer, IP):
            return layer
        if isinstance(layer, Ethernet) and isinstance(layer.data, bytes):
            # dpkt leaves a payload as bytes if it fails to decode it. For IP, that means the header is damaged.
            innermost = getattr(layer, "vlan_tags", [layer])[-1]
            if innermost.type in (dpkt.ethernet.ETH_TYPE_IP, dpkt.ethernet.ETH_TYPE_IP6):
                raise dpkt.NeedData
        layer = layer.data
    return None
