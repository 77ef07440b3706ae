import errno
import shutil
import sqlite3
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

from gaitvid.core.errors import GaitvidError, InputError
from gaitvid.repair.edits import Edits, Span
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.storage import database
from gaitvid.study.study import Study
from gaitvid.study.upkeep import check_study
from tests.study.making import statuses, with_people
from validation.study_durability import survive_kills

FORMAT_1 = Path(__file__).parent / "format-1"

WRITER = """
import sys
from gaitvid.study.study import Study
study = Study.open(sys.argv[1])
print(flush=True)
for number in range(40):
    study.add_participant(f"other{number}")
    study.set_labels(study.visits()[0].id, {"theirs": number})
"""


def sql(study, statement):
    with closing(sqlite3.connect(study.database.path, isolation_level=None)) as connection:
        return connection.execute(statement).fetchall()


def test_kills_lose_nothing(tmp_path):
    tally = survive_kills(tmp_path, kills=3, people=25, workers=1)
    assert tally["kills"] == 3
    assert tally["committed corrections"] > 0
    faults = ("damaged", "lost", "workers left", "studies that differ")
    assert {name: number for name, number in tally.items() if number and name.startswith(faults)} == {}


def test_another_process_and_threads_write_during_a_batch(study, tmp_path):
    first = with_people(study, tmp_path / "files", 6).visits()[0].id
    command = [sys.executable, "-c", WRITER, str(study.folder)]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as other, ThreadPoolExecutor(3) as threads:
        other.stdout.readline()
        saves = [threads.submit(study.save_edits, c.id, Edits(person=c.id)) for c in study.recordings()]
        saves += [threads.submit(study.set_labels, first, {f"ours{n}": n}) for n in range(20)]
        run_batch(study, workers=0)
    assert (other.returncode, [save.exception() for save in saves]) == (0, [None] * 26)
    assert len(study.participants()) == 46
    assert study.visit(first).labels == {"theirs": 39, **{f"ours{n}": n for n in range(20)}}
    assert all(study.edits(clip.id).person == clip.id for clip in study.recordings())
    assert check_study(study) == []


def test_a_full_database_keeps_what_it_had(finished, monkeypatch):
    before, connect = finished.feature_table(), sqlite3.connect

    def connect_without_room(*arguments, **options):
        connection = connect(*arguments, **options)
        connection.execute("PRAGMA max_page_count = 1")  # SQLite raises it to the present size
        return connection

    monkeypatch.setattr(sqlite3, "connect", connect_without_room)
    many = Edits(excluded=tuple(Span(start_s=n, end_s=n) for n in range(9000)))
    with pytest.raises(GaitvidError, match="the disk is full"):
        finished.save_edits(finished.recordings()[0].id, many)
    assert finished.feature_table().equals(before)
    assert check_study(finished) == []


def test_a_disk_that_fills_with_landmarks_stops_the_batch_cleanly(study, tmp_path, monkeypatch):
    room, write = [2], Path.write_bytes

    def write_until_full(path, content):
        room[0] -= 1
        write(path, content if room[0] >= 0 else content[:100])
        if room[0] < 0:
            raise OSError(errno.ENOSPC, "No space left on device")

    with monkeypatch.context() as patch, pytest.raises(GaitvidError, match="No space left"):
        patch.setattr(Path, "write_bytes", write_until_full)
        run_batch(with_people(study, tmp_path / "files", 3), workers=0)
    assert statuses(study) == {"P1": "done", "P2": "done", "P3": "waiting"}
    assert len(list((study.folder / "landmarks").iterdir())) == 2
    assert run_batch(study, workers=0).analysed == 1


def test_a_newer_format_is_refused_untouched_even_if_it_comes_while_open(study):
    sql(study, f"PRAGMA user_version = {len(database.MIGRATIONS) + 1}")
    before = study.database.path.read_bytes()
    for attempt in (lambda: Study.open(study.folder), lambda: study.add_participant("P1")):
        with pytest.raises(InputError, match=r"newer gaitvid.*Update gaitvid"):
            attempt()
    assert study.database.path.read_bytes() == before


@pytest.mark.parametrize("kept_bytes", [0, 50, 5000])
def test_a_cut_off_database_is_called_damaged(study, kept_bytes):
    study.database.path.write_bytes(study.database.path.read_bytes()[:kept_bytes])
    with pytest.raises(GaitvidError, match="damaged"):
        Study.open(study.folder).visits()


def test_migrations_run_in_order_and_keep_a_backup(finished, monkeypatch):
    old, before = len(database.MIGRATIONS), finished.feature_table()
    steps = (("ALTER TABLE participants ADD COLUMN site TEXT",), ("UPDATE participants SET site = code",))
    monkeypatch.setattr(database, "MIGRATIONS", (*database.MIGRATIONS, *steps))
    assert Study.open(finished.folder).feature_table().equals(before)
    assert sql(finished, "SELECT site FROM participants") == [("P1",), ("P2",), ("P3",)]
    assert sql(finished, "PRAGMA user_version") == [(old + 2,)]
    monkeypatch.undo()
    (finished.folder / f"study-format-{old}.backup").replace(finished.database.path)
    assert Study.open(finished.folder).feature_table().equals(before)


def test_a_failing_migration_changes_nothing(finished, monkeypatch):
    before = finished.database.path.read_bytes()
    monkeypatch.setattr(database, "MIGRATIONS", (*database.MIGRATIONS, ("DELETE FROM results",), ("no SQL",)))
    with pytest.raises(sqlite3.OperationalError):
        Study.open(finished.folder)
    assert finished.database.path.read_bytes() == before


def test_the_kept_study_of_format_1_opens_and_is_analysed_again(tmp_path):
    """The fixture is never made anew: it stands for the studies that labs already have."""
    study = Study.open(shutil.copytree(FORMAT_1, tmp_path / "study"))
    assert check_study(study) == []
    walked, timed = study.visits()
    assert (walked.participant, walked.height_m, walked.stage, walked.medication) == (
        "P001",
        1.72,
        2.5,
        "off",
    )
    assert (timed.participant, timed.date, timed.labels) == ("P002", "2024-03-02", {"data": "simulated"})
    assert study.edits(walked.recording_ids[0]).excluded == (Span(start_s=0, end_s=0.3),)
    assert study.result(timed.id).values["stride_time_s"].value == pytest.approx(1.2, abs=0.005)
    assert run_batch(study, workers=0, redo=True).analysed == 2
    assert study.feature_table()["cadence_steps_per_min"].tolist() == pytest.approx([120, 100], abs=2.5)


def test_released_migrations_have_not_changed(study, tmp_path):
    kept = Study.open(shutil.copytree(FORMAT_1, tmp_path / "kept"))
    layout = "SELECT name, sql FROM sqlite_schema ORDER BY name"
    assert sql(kept, layout) == sql(study, layout)
