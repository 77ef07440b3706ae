import multiprocessing
import threading

import psutil
import pytest

from gaitvid.core.errors import Cancelled, GaitvidError
from gaitvid.core.remedies import Remedy
from gaitvid.repair.edits import Edits
from gaitvid.study.intake.files import add_files
from gaitvid.study.processing import cluster, tasks, workers
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.processing.jobs import LoadJob
from gaitvid.study.study import BusyError, Study
from tests.study.making import FaultyLoad, HangingLoad, WaitingLoad, statuses, stride_file, with_people


@pytest.fixture
def waiting(study, tmp_path):
    return with_people(study, tmp_path / "files", 4)


def stride_times(study):
    return [round(value, 2) for value in study.feature_table().get("stride_time_s", ())]


def once(condition, action):
    """A watcher that acts the first time that the batch's state meets the condition."""
    pending = [action]
    return lambda state: pending and condition(state) and pending.pop()()


def cancel():
    raise Cancelled


def test_a_crash_fails_only_its_own_recording_which_a_retry_mends(waiting, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "LoadJob", FaultyLoad)
        crashed, raised = run_batch(waiting, workers=2).failed
    assert ("crashed" in crashed.message, "KeyError" in raised.message) == (True, True)
    assert statuses(waiting) == {"P1": "done", "P2": "failed", "P3": "failed", "P4": "done"}
    assert multiprocessing.active_children() == []
    assert run_batch(waiting, workers=0, retry_failed=False).loaded == 0
    assert run_batch(waiting, workers=0).loaded == 2
    assert stride_times(waiting) == [1.01, 1.02, 1.03, 1.04]


def test_a_hanging_job_is_ended(waiting, monkeypatch):
    monkeypatch.setattr(tasks, "LoadJob", HangingLoad)
    first = waiting.recordings()[0].id
    hurry = once(
        lambda state: state.running.get(first) == ("Tracking", 0.5),
        lambda: monkeypatch.setattr(workers, "STALL_LIMIT_S", 0),
    )
    (failed,) = run_batch(waiting, workers=1, recordings=[first], watch=hurry).failed
    assert "hung" in failed.message


def test_cancelling_ends_the_workers_and_fails_nothing(waiting, monkeypatch):
    monkeypatch.setattr(tasks, "LoadJob", HangingLoad)
    with pytest.raises(Cancelled):
        run_batch(waiting, workers=2, watch=once(lambda state: state.running, cancel))
    assert multiprocessing.active_children() == []
    assert set(statuses(waiting).values()) == {"waiting"}


def test_a_stopped_batch_resumes_where_it_was(waiting):
    with pytest.raises(Cancelled):
        run_batch(waiting, workers=0, watch=once(lambda state: state.finished == 3, cancel))
    shares = []
    report = run_batch(waiting, lambda step, share: shares.append(share), workers=0)
    assert (report.loaded, report.analysed) == (2, 3)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_changes_made_during_a_batch_are_taken_up(waiting, tmp_path):
    first, *_, last = waiting.recordings()

    def meddle():
        waiting.save_edits(first.id, Edits(height_m=1.6))
        waiting.remove(participants=[waiting.visit(last.visit_id).participant_id])
        add_files(waiting, [stride_file(tmp_path / "P5.txt", 1.05)], participant="P5")

    analysing = once(lambda state: state.running.get(first.id, [""])[0] == "Analysing", meddle)
    assert run_batch(waiting, workers=0, watch=analysing).analysed == 5  # the first one twice
    assert stride_times(waiting) == [1.01, 1.02, 1.03, 1.05]


def test_a_second_batch_is_turned_away(waiting):
    def second():
        with pytest.raises(BusyError):
            run_batch(Study.open(waiting.folder), workers=0)
        cancel()

    with pytest.raises(Cancelled):
        run_batch(waiting, workers=0, watch=once(lambda state: True, second))


@pytest.mark.parametrize(("people", "threads"), [(1, 8), (3, 2), (9, 1)])
def test_jobs_times_threads_fit_the_cores(study, tmp_path, monkeypatch, people, threads):
    seen = set()
    monkeypatch.setattr("gaitvid.study.processing.batch.LocalWorkers", lambda cores: workers.InProcess(print))
    monkeypatch.setattr(LoadJob, "run", lambda job, progress: seen.add(job.settings.pose.workers) or cancel())
    with pytest.raises(Cancelled):
        run_batch(with_people(study, tmp_path / "files", people), workers=8)
    assert seen == {threads}


@pytest.fixture(scope="module")
def loopback(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as running:
        yield running


def test_a_cluster_finishes_although_a_worker_is_killed_midway(waiting, loopback, tmp_path, monkeypatch):
    monkeypatch.setattr(tasks, "LoadJob", WaitingLoad)
    note, killed = tmp_path / "files" / "busy.pid", []

    def kill_the_busy_worker(state):
        if not killed and note.exists() and note.read_text().endswith("\n"):
            killed.append(int(note.read_text()))
            assert killed[0] in [nanny.pid for nanny in loopback.workers.values()]
            psutil.Process(killed[0]).kill()

    report = run_batch(waiting, scheduler=loopback.scheduler_address, watch=kill_the_busy_worker)
    assert (len(killed), report.failed) == (1, ())
    assert stride_times(waiting) == [1.01, 1.02, 1.03, 1.04]


@pytest.mark.parametrize("send_files", [False, True])
def test_a_worker_without_the_disk_says_so_or_is_sent_the_file(
    waiting, loopback, tmp_path, monkeypatch, send_files
):
    real = cluster.Cluster.submit

    def submit_out_of_sight(self, ticket, job):
        if not isinstance(job, LoadJob):
            return real(self, ticket, job)
        with monkeypatch.context() as patch:
            content = cluster._contents(tmp_path / "files" / "P1.txt")
            patch.setattr(cluster, "_contents", lambda path: content)
            (tmp_path / "files" / "P1.txt").unlink()
            return real(self, ticket, job)

    monkeypatch.setattr(cluster.Cluster, "submit", submit_out_of_sight)
    first = [waiting.recordings()[0].id]
    report = run_batch(waiting, recordings=first, scheduler=loopback.scheduler_address, send_files=send_files)
    assert [Remedy.SEND_FILES in clip.message for clip in report.failed] == ([] if send_files else [True])
    assert stride_times(waiting) == ([1.01] if send_files else [])


def test_a_cluster_that_goes_away_stops_the_batch_with_a_message(waiting, loopback, monkeypatch):
    monkeypatch.setattr(tasks, "LoadJob", HangingLoad)
    closing = threading.Thread(target=loopback.close)
    with pytest.raises(GaitvidError, match="is gone"):
        run_batch(
            waiting, scheduler=loopback.scheduler_address, watch=once(lambda s: s.running, closing.start)
        )
    closing.join()
    assert set(statuses(waiting).values()) == {"waiting"}
