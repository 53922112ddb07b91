"""Read the packets of a pcap or pcapng file.

dpkt's own file readers are not used, because they stop silently in a truncated file, round times to floats, give all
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
SECTION_HEADER = b"\x0a\x0d\x0d\x0a"  # the block type with which a pcapng file and each of its sections begin
LITTLE_ENDIAN_MARK = b"\x4d\x3c\x2b\x1a"
SIMPLE_PACKET_BLOCK = 3  # This type of block has no time.


class Packet(NamedTuple):
    time: int | None  # nanoseconds since 1970
    link_type: int
    frame: bytes
    missing_bytes: int  # the number of bytes that the snapshot length cut off


class Interface(NamedTuple):
    link_type: int
    ticks_per_second: int
    offset_seconds: int


def read_packets(data: bytes) -> Iterator[Packet]:
    """Yield the packets of a pcap or pcapng file while reporting progress, and refuse a file that is cut short."""
    packet_count, task = 0, progress.current()
    try:
        for bytes_read, packet in _read_pcapng(data) if data.startswith(SECTION_HEADER) else _read_pcap(data):
            task.report(bytes_read, len(data))
            yield packet
            packet_count += 1
    except (struct.error, IndexError, EOFError) as error:
        raise ReadError(CUT_SHORT.format(packet_count)) from error


def _read_pcap(data: bytes) -> Iterator[tuple[int, Packet]]:
    """Yield the number of bytes read so far and the packet, for each packet of a classic pcap file."""
    # The magic number in the first four bytes shows the byte order, the clock's unit and the packet header's size.
    magic = int.from_bytes(data[:4])
    byte_order = ">" if data[0] == 0xA1 else "<"
    minor_version, link_field = struct.unpack_from(byte_order + "6xH12xI", data)
    link_type = link_field & 0xFFFF  # The upper bits describe checksums.
    nanoseconds_per_tick = 1 if magic in (pcap.TCPDUMP_MAGIC_NANO, pcap.PMUDPCT_MAGIC_NANO) else 1000
    position = pcap.FileHdr.__hdr_len__
    while position < len(data):
        seconds, ticks, captured_length, original_length = struct.unpack_from(byte_order + "4I", data, position)
        if minor_version < 4:  # Old versions may write the two lengths the other way round.
            captured_length, original_length = sorted((captured_length, original_length))
        start = position + pcap.MAGIC_TO_PKT_HDR[magic].__hdr_len__
        position = start + captured_length
        if position > len(data):
            raise EOFError
        time = seconds * SECOND + ticks * nanoseconds_per_tick
        yield position, Packet(time, link_type, data[start:position], original_length - captured_length)


def _read_pcapng(data: bytes) -> Iterator[tuple[int, Packet]]:
    """Yield the number of bytes read so far and the packet, for each packet of a pcapng file.

    The file is a sequence of blocks. Each section header starts a new byte order and a new list of interfaces.
    """
    position, byte_order = 0, "<"
    interfaces: list[Interface] = []
    while position < len(data):
        if data.startswith(SECTION_HEADER, position):
            byte_order = "<" if data.startswith(LITTLE_ENDIAN_MARK, position + 8) else ">"
            interfaces = []
        block_type, length = struct.unpack_from(byte_order + "II", data, position)
        block = data[position : position + length]
        if length < 12 or len(block) < length or block[4:8] != block[-4:]:  # A block repeats its length at its end.
            raise EOFError
        position += length
        if block_type == pcapng.PCAPNG_BT_SHB:  # section header
            (version,) = struct.unpack_from(byte_order + "H", block, 12)
            if version != 1:
                raise ReadError(f"The capture is pcapng version {version}, and only version 1 can be read.")
        elif block_type == pcapng.PCAPNG_BT_IDB:  # interface description
            interfaces.append(_parse_interface_block(block, byte_order))
        elif block_type in (pcapng.PCAPNG_BT_EPB, pcapng.PCAPNG_BT_PB):  # a packet, in the new or the old form
            header_format = byte_order + ("5I" if block_type == pcapng.PCAPNG_BT_EPB else "H2x4I")
            yield position, _parse_packet_block(block, header_format, interfaces)
        elif block_type == SIMPLE_PACKET_BLOCK:
            yield position, Packet(time=None, link_type=0, frame=b"", missing_bytes=0)


def _parse_packet_block(block: bytes, header_format: str, interfaces: list[Interface]) -> Packet:
    """Parse a pcapng packet block, and convert its time from its interface's ticks to nanoseconds."""
    interface_id, ticks_high, ticks_low, captured_length, original_length = struct.unpack_from(header_format, block, 8)
    interface, ticks = interfaces[interface_id], ticks_high << 32 | ticks_low
    time = interface.offset_seconds * SECOND + ticks * SECOND // interface.ticks_per_second
    frame = block[28:-4][:captured_length]  # between the 28-byte header and the block's repeated length
    return Packet(time, interface.link_type, frame, original_length - captured_length)


def _parse_interface_block(block: bytes, byte_order: str) -> Interface:
    """Parse the link type, the clock's resolution and the clock's offset from a pcapng interface description."""
    # The options follow 16 fixed bytes. Each has a 2-byte code, a 2-byte length and a value.
    options, position = {}, 16
    while position + 8 <= len(block):
        code, length = struct.unpack_from(byte_order + "HH", block, position)
        options[code] = block[position + 4 : position + 4 + length]
        position += 4 + length + -length % 4  # Values are padded to a multiple of 4 bytes.
    # The resolution is a negative power of 10, or of 2 if its top bit is set. The default is microseconds.
    resolution = options.get(pcapng.PCAPNG_OPT_IF_TSRESOL, b"\x06")[0]
    ticks_per_second = (2 if resolution & 0x80 else 10) ** (resolution & 0x7F)
    (offset_seconds,) = struct.unpack(byte_order + "q", options.get(pcapng.PCAPNG_OPT_IF_TSOFFSET, bytes(8)))
    (link_type,) = struct.unpack_from(byte_order + "H", block, 8)
    return Interface(link_type, ticks_per_second, offset_seconds)
