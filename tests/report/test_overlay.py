from dataclasses import replace

import av
import numpy as np
import pytest

from gaitvid.analysis.pipeline import analyze_recording
from gaitvid.analysis.results import Recording
from gaitvid.analysis.settings import Settings
from gaitvid.core.errors import Cancelled, GaitvidError, InputError
from gaitvid.core.files import content_hash
from gaitvid.core.landmarks import Point
from gaitvid.report.overlay.video import write_overlay
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.landmarks import to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.video.probe import probe_video
from gaitvid.video.write import write_video

CAMERA = Camera(size=(480, 360), focal_px=700)
RATE_HZ, LOST_S = 20, (2.6, 3.2)


@pytest.fixture(scope="module")
def walk():
    return simulate_walk(WalkPlan(treadmill=True, duration_s=4))


@pytest.fixture(scope="module")
def analysis(walk, tmp_path_factory):
    """The video is a fine chessboard, so that any pixel that gets through unblurred shows."""
    tracking = to_tracking(walk, CAMERA, RATE_HZ, gaps=[LOST_S])
    rows, columns = np.indices(CAMERA.size[::-1]) // 3
    board = np.repeat(255 * ((rows + columns) % 2)[..., None], 3, axis=2).astype(np.uint8)
    path = tmp_path_factory.mktemp("video") / "walk.mp4"
    write_video(path, [board] * len(tracking.time_s), RATE_HZ)
    recording = Recording("walk", tracking, content_hash(path), path, is_video=True, simulated=True)
    return analyze_recording(recording, Settings(), dynamics=False)


def decoded(path):
    with av.open(str(path)) as container:
        assert container.streams.video[0].codec_context.name == "h264"
        return np.array([frame.to_ndarray(format="rgb24") for frame in container.decode(video=0)])


def contrast(frames, xy, radius=8):
    patches = [
        frame[y - radius : y + radius, x - radius : x + radius, 1]
        for frame, (x, y) in zip(frames, xy.astype(int), strict=True)
    ]
    return np.array([patch.std() for patch in patches])


def test_faces_are_hidden_in_every_frame_and_the_legs_are_not(analysis, walk, tmp_path):
    write_overlay(analysis, tmp_path / "a.mp4")
    frames, time_s = decoded(tmp_path / "a.mp4"), analysis.recordings[0].source.time_s
    true = CAMERA.project(walk.points_at(time_s))[0]
    lost = (time_s >= LOST_S[0]) & (time_s < LOST_S[1])
    untracked_bystander = np.tile([400.0, 120.0], (len(time_s), 1))
    for face in (true[:, Point.NOSE], true[:, Point.RIGHT_EAR], untracked_bystander):
        assert contrast(frames, face).max() < 6
    assert contrast(frames, true[:, Point.RIGHT_KNEE])[~lost].min() > 60
    assert frames[lost, 40:].std() < 6
    info = probe_video(tmp_path / "a.mp4")
    assert info.simulated and info.rate_hz == pytest.approx(RATE_HZ)


def test_a_tracked_face_in_front_of_the_walker_is_hidden(analysis, walk, tmp_path):
    recording = analysis.recordings[0]
    walker = recording.source.people[0]
    shift = np.nanmean(walker.xy[:, Point.RIGHT_HIP] - walker.xy[:, Point.NOSE], axis=0)
    seated = replace(walker, xy=np.tile(walker.xy[0] + shift, (len(walker.xy), 1, 1)))
    both = replace(recording, source=replace(recording.source, people=(walker, seated)))
    write_overlay(replace(analysis, recordings=(both,)), tmp_path / "a.mp4")
    x, y = seated.xy[0, Point.NOSE].astype(int)
    patch = decoded(tmp_path / "a.mp4")[:, y - 8 : y + 8, x - 8 : x + 8]
    assert (patch.max(axis=3) < 40).mean() < 0.001


def test_the_other_modes(analysis, walk, tmp_path):
    write_overlay(analysis, tmp_path / "all.mp4", "unblurred")
    assert decoded(tmp_path / "all.mp4")[:, 40:, :100].std() > 100
    without_video = replace(analysis, recordings=(replace(analysis.recordings[0], path=None),))
    write_overlay(without_video, tmp_path / "bones.mp4", "skeleton")
    first = decoded(tmp_path / "bones.mp4")[0]
    x, y = CAMERA.project(walk.points[:1])[0][0, Point.RIGHT_KNEE].round().astype(int)
    assert first[40:, :100].std() < 1
    assert first[y, x].tolist() == pytest.approx([0x00, 0x72, 0xB2], abs=45)


def test_a_wrong_video_an_input_as_target_and_a_cancel_leave_nothing(analysis, tmp_path):
    def cancel(step, share):
        if share > 0.1:
            raise Cancelled

    (tmp_path / "other.mp4").write_bytes(b"another video")
    with pytest.raises(InputError, match="not the video that was analysed"):
        write_overlay(analysis, tmp_path / "a.mp4", video=tmp_path / "other.mp4")
    with pytest.raises(GaitvidError, match="overwrite the input"):
        write_overlay(analysis, analysis.recordings[0].path)
    with pytest.raises(Cancelled):
        write_overlay(analysis, tmp_path / "a.mp4", progress=cancel)
    assert [path.name for path in tmp_path.iterdir()] == ["other.mp4"]
