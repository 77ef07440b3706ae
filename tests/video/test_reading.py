from fractions import Fraction

import cv2
import numpy as np
import pytest
from pydantic import ValidationError

from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.video.frames import read_frames
from gaitvid.video.planar import to_planar
from gaitvid.video.probe import probe_video
from gaitvid.video.seek import FrameReader
from gaitvid.video.settings import VideoSettings
from gaitvid.video.thinning import thinned
from gaitvid.video.write import write_video
from tests.video.clips import (
    HEIGHT,
    WIDTH,
    card,
    cards,
    colour_error,
    encode,
    encode_interlaced,
    number_on,
    set_display_matrix,
)

KINDS = {
    "h264.mp4": {},
    "Müller é 歩行 100%d.MOV": {},
    "bt709.mp4": {"context": {"colorspace": 1}},
    "full-range.mp4": {"pix_fmt": "yuvj420p"},
    "hevc-10-bit.mov": {"codec": "libx265", "pix_fmt": "yuv420p10le"},
    "prores.mov": {"codec": "prores", "pix_fmt": "yuv422p10le"},
    "camcorder.MTS": {},
    "h264.avi": {},
    "mpeg4.avi": {"codec": "mpeg4", "context": {"max_b_frames": 2}},
    "mjpeg.avi": {"codec": "mjpeg", "pix_fmt": "yuvj422p"},
    "rgb.avi": {"codec": "rawvideo", "pix_fmt": "bgr24"},
    "vp9.webm": {"codec": "libvpx-vp9", "options": {"deadline": "realtime"}},
    "no-duration.mkv": {"muxing": {"live": "1"}},
    "fragmented.mp4": {"muxing": {"movflags": "frag_keyframe+empty_moov"}},
    # As in real recordings, a frame is larger than a packet; otherwise most frames carry no timestamp.
    "mpeg2.mpg": {"codec": "mpeg2video", "muxing": {"packetsize": "128"}, "context": {"max_b_frames": 2}},
    "windows.wmv": {"codec": "wmv2"},
}


@pytest.fixture(scope="module", params=KINDS)
def any_kind(request, tmp_path_factory):
    return encode(tmp_path_factory.mktemp("kind") / request.param, cards(90), **KINDS[request.param])


def assert_shows(path, numbers, times_s, settings=None):
    """Both ways to a frame's pixels give the upright card, at the right time, with nothing to warn of."""
    warnings = []
    frames = list(read_frames(path, settings, warnings))
    assert [frame.time_s for frame in frames] == pytest.approx(list(times_s), abs=0.0011)
    for view in (lambda frame: frame.rgb(), lambda frame: to_planar(frame).whole(WIDTH)):
        assert [number_on(view(frame)) for frame in frames] == list(numbers)
        assert view(frames[0]).shape == (HEIGHT, WIDTH, 3)
        assert colour_error(view(frames[0])) <= 6
    assert warnings == []


def test_every_kind_of_file_gives_the_same_frames(any_kind):
    assert_shows(any_kind, range(90), np.arange(90) / 30)
    info = probe_video(any_kind)
    assert (info.width, info.height, info.simulated) == (WIDTH, HEIGHT, False)
    assert info.rate_hz == pytest.approx(30, rel=0.005)
    assert info.duration_s == pytest.approx(3, abs=0.15)


def test_seeking_is_exact_in_every_kind_of_file(any_kind):
    with FrameReader(any_kind) as reader:
        for number in (70, 71, 69, 0, 89, 14, 15, 88, 1, 61):
            reader.close()
            frame = reader.frame_at((number + 0.4) / 30)
            assert (number_on(frame.rgb()), round(frame.time_s * 30)) == (number, number)
        times_s = [frame.time_s for frame in read_frames(any_kind)]
        assert [reader.frame_at(time_s).time_s for time_s in times_s[::-7]] == times_s[::-7]
        assert [reader.frame_at(time_s).time_s for time_s in (-1, 99)] == [0, times_s[-1]]


def test_start_and_end_keep_the_clock(any_kind):
    assert_shows(any_kind, range(50, 61), np.arange(50, 61) / 30, VideoSettings(start_s=1.65, end_s=2.01))


@pytest.mark.parametrize(
    ("store", "matrix"),
    [
        (lambda pixels: np.rot90(pixels, 1), (0, 1, -1, 0)),
        (lambda pixels: np.rot90(pixels, 2), (-1, 0, 0, -1)),
        (lambda pixels: np.rot90(pixels, 3), (0, -1, 1, 0)),
        (np.fliplr, (-1, 0, 0, 1)),
        (np.flipud, (1, 0, 0, -1)),
        (lambda pixels: pixels.swapaxes(0, 1), (0, 1, 1, 0)),
        (lambda pixels: pixels.swapaxes(0, 1)[::-1, ::-1], (0, -1, -1, 0)),
    ],
)
def test_rotation_and_mirror_metadata(tmp_path, store, matrix):
    path = set_display_matrix(encode(tmp_path / "phone.mp4", [store(each) for each in cards(4)]), *matrix)
    assert_shows(path, range(4), np.arange(4) / 30)


@pytest.mark.parametrize("rotate_deg", [90, 180, 270, -90])
def test_the_rotate_setting_turns_clockwise_after_the_metadata(tmp_path, rotate_deg):
    stored = [np.fliplr(np.rot90(each, rotate_deg // 90)) for each in cards(4)]
    path = set_display_matrix(encode(tmp_path / "sideways.mp4", stored), -1, 0, 0, 1)
    assert_shows(path, range(4), np.arange(4) / 30, VideoSettings(rotate_deg=rotate_deg))


def test_interlaced_anamorphic_video_shows_its_first_field_in_square_pixels(tmp_path):
    squeezed = [cv2.resize(each, (144, HEIGHT), interpolation=cv2.INTER_AREA) for each in cards(20)]
    path = encode_interlaced(
        tmp_path / "00001.MTS", squeezed, context={"sample_aspect_ratio": Fraction(4, 3)}
    )
    assert_shows(path, range(0, 20, 2), np.arange(10) / 25)
    first_bar = next(read_frames(path)).rgb()[60:90, 102]
    assert first_bar.max() < 30  # The second field's bar is white.


@pytest.mark.parametrize("name", ["late.mp4", "late.mts", "late.mkv"])
def test_variable_rate_with_dropped_frames_and_a_late_first_timestamp(tmp_path, name):
    times_s = np.r_[0, np.cumsum(np.random.default_rng(1).choice([0.03, 0.034, 0.04, 0.1], 39))]
    path = encode(tmp_path / name, cards(40), times_s=times_s + 36000)
    assert_shows(path, range(40), times_s)
    with FrameReader(path) as reader:
        assert number_on(reader.frame_at(times_s[33] + 0.01).rgb()) == 33


@pytest.mark.parametrize("stated", [10, 10**8])
def test_a_wrong_frame_count_loses_no_frame(tmp_path, stated):
    path = encode(tmp_path / "count.avi", cards(40), codec="mpeg4")
    content = bytearray(path.read_bytes())
    for at in (content.index(b"avih") + 24, content.index(b"strh") + 40):
        content[at : at + 4] = stated.to_bytes(4, "little")
    path.write_bytes(content)
    assert_shows(path, range(40), np.arange(40) / 30)


def test_slow_motion_is_put_on_the_real_clock(tmp_path):
    path, settings = encode(tmp_path / "slow.mp4", cards(60)), VideoSettings(capture_fps=120, start_s=1)
    assert_shows(path, range(30, 60), np.arange(30, 60) / 120, settings)
    with FrameReader(path, settings) as reader:
        assert (reader.info.rate_hz, reader.info.duration_s) == pytest.approx((120, 0.5))
        assert number_on(reader.frame_at(45 / 120).rgb()) == 45


@pytest.mark.parametrize(("rate", "step"), [(30, 1), (60, 1), (120, 2), (240, 4)])
def test_high_rates_are_thinned_evenly(tmp_path, rate, step):
    pictures = thinned(read_frames(encode(tmp_path / "fast.mp4", cards(40), rate)))
    assert [picture.time_s for picture in pictures] == pytest.approx(np.arange(0, 40, step) / rate)


def test_copied_frames_are_left_out_but_stillness_is_not(tmp_path):
    numbers = [0, 1, 2, 2, 4, 5, 5, 5, 8, *[9] * 12]
    pictures = thinned(read_frames(encode(tmp_path / "filled.mp4", [card(number) for number in numbers])))
    assert [round(picture.time_s * 30) for picture in pictures] == [0, 1, 2, 4, 5, 8, 9, *range(14, 21)]


def test_4k_is_held_small_and_cropped_in_its_own_pixels(tmp_path):
    pixels = np.zeros((2160, 3840, 3), np.uint8)
    pixels[1000:1040, 3001:3041] = 255
    picture = to_planar(
        next(read_frames(encode(tmp_path / "4k.mp4", [pixels], options={"preset": "ultrafast"})))
    )
    assert sum(plane.pixels.nbytes for plane in picture.planes) <= 1920 * 1080 * 1.5
    crop = picture.crop(np.array([[9.0, 0, 2800], [0, 9, 800], [0, 0, 1]]), 50, 50)[..., 1].astype(float)
    centres = (np.arange(50) + 0.5) * 9
    found = np.array([crop.sum(axis=0) @ centres, crop.sum(axis=1) @ centres]) / crop.sum()
    assert found + (2800, 800) == pytest.approx([3021, 1020], abs=0.5)  # noqa: RUF005


def test_shrinking_averages_fine_detail_and_outside_is_black(tmp_path):
    stripes = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    stripes[:, ::4] = 255
    picture = to_planar(next(read_frames(encode(tmp_path / "stripes.mp4", [stripes], options={"crf": "1"}))))
    crop = picture.crop(np.array([[4.0, 0, -64], [0, 4, 0], [0, 0, 1]]), 40, 20)
    assert crop[:, :15].max() == 0
    assert crop[:, 17:] == pytest.approx(64, abs=4)
    assert picture.crop(np.array([[1.0, 0, 5000], [0, 1, -5000], [0, 0, 1]]), 8, 8).max() == 0


def test_a_start_beyond_the_end_is_explained(tmp_path):
    with pytest.raises(InputError, match=r"short\.mp4 has no frame .* lasts 0\.5 s"):
        list(read_frames(encode(tmp_path / "short.mp4", cards(15)), VideoSettings(start_s=9)))


@pytest.mark.parametrize("wrong", [{"start_s": 2, "end_s": 1}, {"rotate_deg": 45}, {"capture_fps": 0}])
def test_impossible_settings_are_refused(wrong):
    with pytest.raises(ValidationError):
        VideoSettings(**wrong)


def test_written_video_reads_back_with_its_mark(tmp_path):
    path = tmp_path / "new folder" / "out.mp4"
    write_video(path, (each[:-1, :-1] for each in cards(9)), 30000 / 1001, "gaitvid simulated walk")
    assert_shows(path, range(9), np.arange(9) * 1001 / 30000)
    assert probe_video(path).simulated


def test_a_failed_write_leaves_nothing(tmp_path):
    def failing():
        yield card(0)
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        write_video(tmp_path / "out.mp4", failing(), 30)
    with pytest.raises(GaitvidError, match="no frame"):
        write_video(tmp_path / "out.mp4", [], 30)
    assert list(tmp_path.iterdir()) == []
