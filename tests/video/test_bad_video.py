import socket
import wave
from fractions import Fraction

import numpy as np
import pytest

from gaitvid.core.errors import InputError
from gaitvid.video.frames import read_frames
from gaitvid.video.planar import to_planar
from gaitvid.video.probe import probe_video
from gaitvid.video.settings import VideoSettings
from tests.video.clips import card, cards, encode, number_on

STREAMABLE = {
    "front-index.mp4": {"muxing": {"movflags": "faststart"}},
    "clip.mkv": {},
    "clip.avi": {"codec": "mjpeg", "pix_fmt": "yuvj420p"},
    "clip.mts": {},
}


def grainy_cards(count):
    """Grain gives every frame bytes of its own, so that damage lands in the pictures."""
    grain = np.random.default_rng(0).integers(0, 50, (count, 48, 192, 3), np.uint8)
    return [
        np.vstack([each[:48] + noise, each[48:]]) for each, noise in zip(cards(count), grain, strict=True)
    ]


@pytest.fixture(scope="module", params=STREAMABLE)
def sound_file(request, tmp_path_factory):
    return encode(
        tmp_path_factory.mktemp("sound") / request.param, grainy_cards(90), **STREAMABLE[request.param]
    )


def read_all(path):
    warnings = []
    frames = [(frame.time_s, number_on(frame.rgb())) for frame in read_frames(path, None, warnings)]
    return frames, warnings


@pytest.mark.parametrize("tail", ["cut", "zeros", "noise"])
def test_a_damaged_tail_is_read_as_far_as_it_goes_and_reported(sound_file, tmp_path, tail):
    content = sound_file.read_bytes()
    kept = len(content) * 6 // 10
    lost = len(content) - kept
    rest = {"cut": b"", "zeros": bytes(lost), "noise": np.random.default_rng(1).bytes(lost)}[tail]
    path = tmp_path / sound_file.name
    path.write_bytes(content[:kept] + rest)
    frames, warnings = read_all(path)
    assert 40 <= len(frames) <= 62
    assert [round(time_s * 30) for time_s, _ in frames[:-3]] == [number for _, number in frames[:-3]]
    assert len(warnings) == 1
    assert "damaged" in warnings[0]


def test_frames_after_damage_in_the_middle_keep_their_times(tmp_path):
    path = encode(tmp_path / "middle.mp4", grainy_cards(90))
    content = bytearray(path.read_bytes())
    content[len(content) * 4 // 10 : len(content) * 45 // 100] = bytes(
        len(content) * 45 // 100 - len(content) * 4 // 10
    )
    path.write_bytes(content)
    frames, warnings = read_all(path)
    assert 60 <= len(frames) < 90
    assert frames[-30:] == [(pytest.approx(number / 30), number) for number in range(60, 90)]
    assert "Parts of the video are damaged" in warnings[0]


def test_joined_recordings_stop_where_the_clock_starts_again(tmp_path):
    path = encode(tmp_path / "joined.mts", cards(45))
    path.write_bytes(path.read_bytes() * 2)
    frames, warnings = read_all(path)
    assert [number for _, number in frames] == list(range(len(frames)))
    assert len(frames) >= 42
    assert "starts again" in warnings[-1]


def test_random_damage_gives_rising_times_or_a_clear_error(sound_file, tmp_path):
    random, path, readable = np.random.default_rng(7), tmp_path / sound_file.name, 0
    for _ in range(15):
        content = np.frombuffer(sound_file.read_bytes(), np.uint8).copy()
        reach = random.choice([1500, len(content)])
        content[random.integers(0, reach, 8)] = random.integers(0, 256, 8)
        path.write_bytes(content.tobytes())
        try:
            times_s = [to_planar(frame).time_s for frame in read_frames(path)]
        except InputError as error:
            assert path.name in str(error)
        else:
            assert times_s[0] == 0
            assert (np.diff(times_s) > 0).all()
            readable += 1
    assert readable


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, "does not exist"),
        (b"", "is empty"),
        (b"a letter\n" * 99, "not a video"),
        (bytes(9999), "not a video"),
    ],
)
def test_what_is_no_video_is_named(tmp_path, content, cause):
    path = tmp_path / "walk.mp4"
    if content is not None:
        path.write_bytes(content)
    with pytest.raises(InputError, match=rf"walk\.mp4 .*{cause}"):
        probe_video(path)


def test_a_folder_sound_and_an_unfinished_copy_are_named(tmp_path):
    with pytest.raises(InputError, match="is a folder"):
        probe_video(tmp_path)
    with wave.open(str(tmp_path / "sound.mp4"), "wb") as sound:
        sound.setparams((1, 2, 8000, 0, "NONE", ""))
        sound.writeframes(bytes(16000))
    with pytest.raises(InputError, match=r"sound\.mp4 is not a video"):
        probe_video(tmp_path / "sound.mp4")
    path = encode(tmp_path / "half.mp4", grainy_cards(20))
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    with pytest.raises(InputError, match=r"half\.mp4 is damaged or incomplete"):
        probe_video(path)


@pytest.mark.parametrize("suffix", [".mp4", ".m3u8"])
@pytest.mark.parametrize(
    "text",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nhttp://127.0.0.1:{port}/a.ts\n#EXT-X-ENDLIST\n",
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\nother.mts\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile other.mts\n",
        "http://127.0.0.1:{port}/a.mp4\n",
    ],
)
def test_a_playlist_opens_no_connection_and_no_other_file(tmp_path, monkeypatch, text, suffix):
    encode(tmp_path / "other.mts", cards(30))
    monkeypatch.chdir(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as server:
        server.setblocking(False)
        port = server.getsockname()[1]
        path = tmp_path / f"walk{suffix}"
        path.write_text(text.format(port=port), encoding="ascii")
        with pytest.raises(InputError, match="is a playlist or a link"):
            probe_video(path)
        with pytest.raises(InputError, match="does not exist"):
            probe_video(f"http://127.0.0.1:{port}/walk.mp4")
        with pytest.raises(BlockingIOError):
            server.accept()


@pytest.mark.parametrize(
    ("shape", "aspect", "cause"),
    [((64, 8208), 1, "limit is 8192"), ((64, 640), 20, "limit is 8192"), ((16, 16), 1, "only 16 × 16")],
)
def test_the_limits_on_size(tmp_path, shape, aspect, cause):
    context = {"sample_aspect_ratio": Fraction(aspect)}
    path = encode(tmp_path / "size.mp4", [np.zeros((*shape, 3), np.uint8)], context=context)
    with pytest.raises(InputError, match=cause):
        probe_video(path)


def test_the_limit_on_duration_applies_to_the_chosen_part(tmp_path):
    path = encode(tmp_path / "day.mkv", [card(0)] * 40, times_s=np.arange(40) * 300.0)
    with pytest.raises(InputError, match=r"day\.mkv lasts longer than the limit of 2 hours"):
        probe_video(path)
    assert len(list(read_frames(path, VideoSettings(start_s=9000, end_s=9600)))) == 3
