"""The real program in a real X window, with OpenCV imported first as the command line may do."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from gaitvid.repair.edits import stored_edits

REPOSITORY = Path(__file__).resolve().parents[2]
PROGRAM = "import cv2; from tests.ui.x11_journey import main; main()"


@pytest.fixture
def display():
    if shutil.which("Xvfb") is None:
        pytest.skip("Xvfb is not installed.")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1366x768x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


def test_a_video_is_played_and_corrected_in_a_real_window(display, short_video, tmp_path):
    video = shutil.copy(short_video, tmp_path / "walk.mp4")
    environment = {**os.environ, "DISPLAY": display, "QT_QPA_PLATFORM": "xcb"}
    ended = subprocess.run(
        [sys.executable, "-c", PROGRAM, str(video)],
        cwd=REPOSITORY,
        env=environment,
        capture_output=True,
        text=True,
        timeout=600,
    )
    if "system libraries" in ended.stderr:
        pytest.skip(ended.stderr)
    assert ended.returncode == 0, ended.stderr
    assert len(stored_edits(video).swapped_legs) == 1
