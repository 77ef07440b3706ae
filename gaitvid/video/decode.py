"""Decoded pictures with their timestamps, past whatever damage can be passed."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain, islice

import av
from av.container import InputContainer
from av.video.stream import VideoStream

Stamped = tuple[float, av.VideoFrame]
"""A picture and its raw timestamp in seconds."""

_Packets = Iterator[av.Packet | None]

_RESTART_S = 0.5
_MOST_UNSTAMPED, _MOST_REORDERED = 2000, 16


@dataclass
class Damage:
    """What went wrong while reading. Times are raw timestamps."""

    damaged: bool = False
    resumed: bool = False
    restart_s: float | None = None


def decode(container: InputContainer, stream: VideoStream, damage: Damage) -> Iterator[Stamped]:
    """The sound pictures from the container's present position on, with strictly rising timestamps."""
    packets, first_s = _with_first_stamp(_packets(container, stream), container, stream)
    pictures = _sound_pictures(packets, stream, damage)
    return _rising(_stamped(pictures, container, stream, first_s), damage)


def _with_first_stamp(
    packets: _Packets, container: InputContainer, stream: VideoStream
) -> tuple[_Packets, float]:
    """The packets, and the time of a first picture that has none. Matroska loses the times before 0."""
    head: list[av.Packet | None] = []
    stamps: list[int] = []
    if "matroska" in container.format.name:
        for packet in islice(packets, _MOST_UNSTAMPED):
            head.append(packet)
            if packet is not None and packet.pts is not None:
                stamps.append(packet.pts)
            if len(stamps) > _MOST_REORDERED or len(stamps) == len(head) == 1:
                break
    unstamped = sum(packet is not None for packet in head) - len(stamps)
    first_s = min(stamps) * float(stream.time_base or 0) - unstamped * _step_s(stream) if stamps else 0.0
    return chain(head, packets), first_s


def _step_s(stream: VideoStream) -> float:
    return 1 / float(stream.guessed_rate or stream.average_rate or 25)


def last_stamp_s(container: InputContainer, stream: VideoStream, enough_s: float) -> float:
    """The latest timestamp from here on, without decoding. The search ends once it is past `enough_s`."""
    latest_s = float("-inf")
    for packet in _packets(container, stream):
        if packet is not None:
            latest_s = max(latest_s, float((packet.pts or packet.dts or 0) * (stream.time_base or 0)))
        if latest_s > enough_s:
            break
    return latest_s


def _sound_pictures(packets: _Packets, stream: VideoStream, damage: Damage) -> Iterator[av.VideoFrame]:
    """Pictures after a damaged one are smeared until the next key frame, so they are left out."""
    smeared = False
    for picture in _pictures(packets, stream):
        if picture is None or picture.is_corrupt:
            smeared = damage.damaged = True
        elif picture.key_frame or not smeared:
            smeared, damage.resumed = False, damage.damaged
            yield picture


def _pictures(packets: _Packets, stream: VideoStream) -> Iterator[av.VideoFrame | None]:
    """None stands for a piece that cannot be decoded."""
    for packet in packets:
        try:
            pictures = stream.codec_context.decode(packet)
        except av.FFmpegError:
            yield None
            continue
        if packet is not None and packet.is_corrupt:
            # Pictures that the decoder was still holding back are sound.
            yield from (picture for picture in pictures if picture.pts != packet.pts)
            yield None
        else:
            yield from pictures


def _packets(container: InputContainer, stream: VideoStream) -> Iterator[av.Packet | None]:
    """The stream's packets, and then None, which empties the decoder."""
    # After an error the rest is unreadable, and the reader reports that the video ends before its stated
    # duration. PyAV raises IndexError when garbage poses as a new stream.
    with suppress(av.FFmpegError, OSError, IndexError):
        yield from (packet for packet in container.demux(stream) if packet.size)
    yield None


def _stamped(
    pictures: Iterator[av.VideoFrame], container: InputContainer, stream: VideoStream, first_s: float
) -> Iterator[Stamped]:
    # AVI and ASF store decoding times only; the display times that FFmpeg guesses can be out of order.
    by_decoding_time = container.format.name in ("avi", "asf")
    tick_s = float(stream.time_base or 0)
    step_s = _step_s(stream)
    stamp_s = first_s - step_s
    for picture in pictures:
        ticks = picture.dts if by_decoding_time or picture.pts is None else picture.pts
        stamp_s = stamp_s + step_s if ticks is None else ticks * tick_s
        yield stamp_s, picture


def _rising(stamped: Iterator[Stamped], damage: Damage) -> Iterator[Stamped]:
    """Drop pictures whose timestamp is out of line, and stop where the clock starts again."""
    held = next(stamped, None)
    given_s, behind = float("-inf"), 0
    if held is None:
        return
    for item in stamped:
        if item[0] > held[0]:
            yield held
            given_s, held, behind = held[0], item, 0
        elif given_s < item[0] < held[0]:
            held = item
        elif item[0] < held[0] - _RESTART_S and (behind := behind + 1) > 2:
            damage.restart_s = held[0]
            break
    yield held
