import pytest

from gaitvid.cli.main import main
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.study import Study
from tests.study.making import with_people


@pytest.fixture
def study(tmp_path):
    return Study.create(tmp_path / "Estudio Bogotá")


@pytest.fixture
def finished(study, tmp_path):
    """Three participants, each with a current result."""
    run_batch(with_people(study, tmp_path / "files", 3), workers=0)
    return study


@pytest.fixture
def gaitvid(capsys, monkeypatch):
    """Run a command, and return its exit status, output and errors. Batches run in this process."""
    monkeypatch.setattr("gaitvid.study.processing.batch.core_count", lambda: 0)

    def run(*words):
        with pytest.raises(SystemExit) as stopped:
            main([str(word) for word in words])
        return (stopped.value.code or 0, *capsys.readouterr())

    return run
