"""The packets of a pcap or pcapng file.

dpkt decodes each header and block. Its own file readers are not used: they end silently in a truncated
file, round times to floats, and give all interfaces the first one's link type and clock.
"""

import struct
from collections.abc import Iterator
from typing import Any, NamedTuple

import dpkt
from dpkt import pcap, pcapng

from dapviz.io.read_types import ReadError
from dapviz.io.steps import SECOND

CUT_SHORT = "The capture is cut short or damaged after {:,} packets. Copy it again, or mend it with editcap."
SECTION = b"\x0a\x0d\x0d\x0a"
SIMPLE_PACKET = 3


class Packet(NamedTuple):
    time: int  # nanoseconds since 1970
    link_type: int
    frame: bytes
    missing: int  # bytes that the snapshot length cut off


class Interface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset_seconds: int


def packets(data: bytes) -> Iterator[Packet]:
    done = 0
    try:
        for packet in _pcapng(data) if data.startswith(SECTION) else _pcap(data):
            yield packet
            done += 1
    except (dpkt.Error, struct.error, IndexError, UnicodeError) as error:
        raise ReadError(CUT_SHORT.format(done)) from error


def _pcap(data: bytes) -> Iterator[Packet]:
    magic = int.from_bytes(data[:4])
    record = pcap.MAGIC_TO_PKT_HDR[magic]
    position = pcap.FileHdr.__hdr_len__
    header = (pcap.FileHdr if data[0] == 0xA1 else pcap.LEFileHdr)(data[:position])
    link_type = header.linktype & 0xFFFF  # the upper bits describe checksums
    tick = 1 if magic in (pcap.TCPDUMP_MAGIC_NANO, pcap.PMUDPCT_MAGIC_NANO) else 1000
    while position < len(data):
        start = position + record.__hdr_len__
        head = record(data[position:start])
        position = start + head.caplen
        if position > len(data):
            raise dpkt.NeedData
        time = head.tv_sec * SECOND + head.tv_usec * tick
        yield Packet(time, link_type, data[start:position], head.len - head.caplen)


def _pcapng(data: bytes) -> Iterator[Packet]:
    position, little = 0, True
    interfaces: list[Interface] = []
    while position < len(data):
        if data.startswith(SECTION, position):
            little, interfaces = data.startswith(b"\x4d\x3c\x2b\x1a", position + 8), []
        kind, length = struct.unpack_from("<II" if little else ">II", data, position)
        block = data[position : position + length]
        if length < 12 or len(block) < length or block[4:8] != block[-4:]:
            raise dpkt.NeedData
        position += length
        if kind == pcapng.PCAPNG_BT_SHB:
            version = struct.unpack_from("<H" if little else ">H", block, 12)[0]
            if version != pcapng.PCAPNG_VERSION_MAJOR:
                raise ReadError(f"The capture is pcapng version {version}, and only version 1 can be read.")
        elif kind == pcapng.PCAPNG_BT_IDB:
            interfaces.append(_interface(_decoder("InterfaceDescriptionBlock", little)(block), little))
        elif kind in (pcapng.PCAPNG_BT_EPB, pcapng.PCAPNG_BT_PB):
            name = "EnhancedPacketBlock" if kind == pcapng.PCAPNG_BT_EPB else "PacketBlock"
            packet = _decoder(name, little)(block)
            source = interfaces[packet.iface_id]
            ticks = packet.ts_high << 32 | packet.ts_low
            time = source.offset_seconds * SECOND + ticks * SECOND // source.ticks_per_second
            yield Packet(time, source.link_type, packet.pkt_data, packet.pkt_len - packet.caplen)
        elif kind == SIMPLE_PACKET:
            raise ReadError("The capture holds packets without times, which cannot be placed in steps.")


def _decoder(name: str, little: bool) -> Any:
    return getattr(pcapng, name + "LE" if little else name)


def _interface(block: Any, little: bool) -> Interface:
    options = {option.code: option.data for option in block.opts}
    resolution = options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    offset = options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, b"")
    return Interface(
        block.linktype,
        (2 if resolution & 0x80 else 10) ** (resolution & 0x7F),
        int.from_bytes(offset, "little" if little else "big", signed=True),
    )
