import pytest


@pytest.fixture(scope="module")
def desk(qapp):
    from gaitvid_ui.shell.application import collecting_on_this_thread

    qapp.setStyle("Fusion")
    with collecting_on_this_thread():
        yield


@pytest.fixture(scope="module")
def user(desk):
    """One window for a module, since its workers take seconds to start."""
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
