"""The packets of a pcap or pcapng file.

dpkt's own file readers are not used: they end silently in a truncated file, round times to floats, give all
interfaces the first one's link type and clock, and fail on a comment that is not UTF-8.
"""

import struct
from collections.abc import Iterator
from typing import NamedTuple

from dpkt import pcap, pcapng

from dapviz.core import progress
from dapviz.core.durations import SECOND
from dapviz.io.read_types import ReadError

CUT_SHORT = "The capture is cut short or damaged after {:,} packets. Copy it again, or mend it with editcap."
SECTION = b"\x0a\x0d\x0d\x0a"
SIMPLE_PACKET = 3


class Packet(NamedTuple):
    time: int | None  # nanoseconds since 1970
    link_type: int
    frame: bytes
    missing: int  # bytes that the snapshot length cut off


class Interface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset_seconds: int


def packets(data: bytes) -> Iterator[Packet]:
    done, watched = 0, progress.current()
    try:
        for position, packet in _pcapng(data) if data.startswith(SECTION) else _pcap(data):
            watched.report(position, len(data))
            yield packet
            done += 1
    except (struct.error, IndexError, EOFError) as error:
        raise ReadError(CUT_SHORT.format(done)) from error


def _pcap(data: bytes) -> Iterator[tuple[int, Packet]]:
    order, magic = ">" if data[0] == 0xA1 else "<", int.from_bytes(data[:4])
    minor, link_type = struct.unpack_from(order + "6xH12xI", data)
    tick = 1 if magic in (pcap.TCPDUMP_MAGIC_NANO, pcap.PMUDPCT_MAGIC_NANO) else 1000
    position = pcap.FileHdr.__hdr_len__
    while position < len(data):
        seconds, ticks, kept, length = struct.unpack_from(order + "4I", data, position)
        if minor < 4:  # old versions may write the two lengths the other way round
            kept, length = sorted((kept, length))
        start = position + pcap.MAGIC_TO_PKT_HDR[magic].__hdr_len__
        if (position := start + kept) > len(data):
            raise EOFError
        # The upper bits of the link type describe checksums.
        yield position, Packet(seconds * SECOND + ticks * tick, link_type & 0xFFFF, data[start:position], length - kept)


def _pcapng(data: bytes) -> Iterator[tuple[int, Packet]]:
    position, order = 0, "<"
    interfaces: list[Interface] = []
    while position < len(data):
        if data.startswith(SECTION, position):
            order, interfaces = "<" if data.startswith(b"\x4d\x3c\x2b\x1a", position + 8) else ">", []
        kind, length = struct.unpack_from(order + "II", data, position)
        block = data[position : position + length]
        if length < 12 or len(block) < length or block[4:8] != block[-4:]:
            raise EOFError
        position += length
        if kind == pcapng.PCAPNG_BT_SHB and (version := struct.unpack_from(order + "H", block, 12)[0]) != 1:
            raise ReadError(f"The capture is pcapng version {version}, and only version 1 can be read.")
        if kind == pcapng.PCAPNG_BT_IDB:
            interfaces.append(_interface(block, order))
        elif kind in (pcapng.PCAPNG_BT_EPB, pcapng.PCAPNG_BT_PB):
            layout = order + ("5I" if kind == pcapng.PCAPNG_BT_EPB else "H2x4I")
            number, high, low, kept, whole = struct.unpack_from(layout, block, 8)
            source = interfaces[number]
            time = source.offset_seconds * SECOND + (high << 32 | low) * SECOND // source.ticks_per_second
            yield position, Packet(time, source.link_type, block[28:-4][:kept], whole - kept)
        elif kind == SIMPLE_PACKET:
            yield position, Packet(None, 0, b"", 0)


def _interface(block: bytes, order: str) -> Interface:
    options, position = {}, 16
    while position + 8 <= len(block):
        code, length = struct.unpack_from(order + "HH", block, position)
        options[code] = block[position + 4 : position + 4 + length]
        position += 4 + length + -length % 4
    resolution = options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    offset = struct.unpack(order + "q", options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))[0]
    link_type = struct.unpack_from(order + "H", block, 8)[0]
    return Interface(link_type, (2 if resolution & 0x80 else 10) ** (resolution & 0x7F), offset)
