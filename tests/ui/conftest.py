import pickle
import sys
from pathlib import Path
from types import SimpleNamespace

import matplotlib
import pytest
from PySide6.QtGui import QFontDatabase

from gaitvid_ui.work import worker


@pytest.fixture(scope="module")
def desk(qapp):
    from gaitvid_ui.shell.application import collecting_on_this_thread

    qapp.setStyle("Fusion")
    if sys.platform == "win32":  # Off screen, Qt has no font there, and draws wide boxes for letters.
        for name in ("DejaVuSans.ttf", "DejaVuSans-Bold.ttf"):
            QFontDatabase.addApplicationFont(str(Path(matplotlib.get_data_path(), "fonts", "ttf", name)))
    with collecting_on_this_thread():
        yield


class WorkerThread:
    """Runs a lane's pickled jobs in the lane's own thread. Each real worker spends seconds on imports;
    test_workers.py and the journey in a real window use real ones."""

    alive = True

    def __init__(self, background):
        pass

    def perform(self, request, on_step, deadline):
        reporter = worker.Reporter(SimpleNamespace(send=on_step), SimpleNamespace(is_set=deadline))
        return pickle.loads(worker.perform(request, reporter))

    def close(self):
        pass


@pytest.fixture(scope="module")
def quick_workers(desk):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("gaitvid_ui.work.lane.WorkerProcess", WorkerThread)
        patch.setattr("gaitvid.study.processing.batch.core_count", lambda: 0)
        yield


@pytest.fixture(scope="module")
def user(quick_workers):
    from tests.ui.user import User

    user = User()
    yield user
    user.leave()


@pytest.fixture(scope="session")
def short_video(tmp_path_factory):
    """Four seconds of a drawn walker, for the tests that need real pose estimation."""
    from gaitvid.simulate.camera import Camera, framed
    from gaitvid.simulate.render import render_video
    from gaitvid.simulate.walker import WalkPlan, simulate_walk

    walk = simulate_walk(WalkPlan(treadmill=True, duration_s=4))
    path = tmp_path_factory.mktemp("video") / "P01 walk.mp4"
    render_video(walk, path, framed(walk, Camera(size=(480, 360))), rate_hz=25)
    return path
