"""Matroska files cut without re-encoding can begin before time 0."""

import av
import numpy as np
import pytest

from gaitvid.video.frames import read_frames
from gaitvid.video.probe import probe_video


@pytest.mark.parametrize("early", [3, 25, 200])
def test_frames_before_time_zero_keep_their_place(tmp_path, early):
    path = tmp_path / "cut.mkv"
    with av.open(str(path), "w", options={"avoid_negative_ts": "disabled"}) as container:
        stream = container.add_stream("libx264", 25)
        stream.width = stream.height = 128
        for number in range(60):
            picture = av.VideoFrame.from_ndarray(np.full((128, 128, 3), 4 * number, np.uint8), format="rgb24")
            picture.pts = number - early
            container.mux(stream.encode(picture))
        container.mux(stream.encode(None))
    warnings = []
    times = [frame.time_s for frame in read_frames(path, None, warnings)]
    np.testing.assert_allclose(times, np.arange(60) / 25, atol=1e-3)
    assert not warnings
    assert probe_video(path).duration_s == pytest.approx(60 / 25, abs=0.01)
