import os
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

REPOSITORY = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep the landmark cache, logs and preferences of a test run away from the user's own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("GAITVID_HOME", str(tmp_path_factory.mktemp("home")))
        yield


@pytest.fixture(scope="session")
def shared_data():
    folder = Path(os.environ.get("GAITVID_DATA", REPOSITORY.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("The public validation data is not beside the checkout; set GAITVID_DATA to its folder.")
    return folder
