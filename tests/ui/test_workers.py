import os

import psutil
import pytest

from gaitvid_ui.work.lane import Job, Lane
from gaitvid_ui.work.time_left import describe_time_left
from tests.ui import chores
from tests.ui.user import wait


@pytest.fixture
def lane(desk):
    lane = Lane(grace_s=1)
    yield lane
    lane.stop()
    lane.join()


def outcome(lane, task):
    replies = []
    lane.submit(Job(task, (), replies.append, replies.append))
    wait(lambda: replies)
    return replies[0]


def test_work_runs_in_one_other_process_that_ends_with_the_lane(lane):
    worker = outcome(lane, chores.process_id)
    assert outcome(lane, chores.process_id) == worker != os.getpid()
    lane.stop()
    lane.join()
    assert not psutil.pid_exists(worker)


def test_only_the_programs_own_faults_carry_a_traceback(lane):
    faults = []
    lane.faulted.connect(faults.append)
    assert outcome(lane, chores.refuse).message == "walk.mp4 is empty."
    assert not faults
    outcome(lane, chores.divide_by_zero)
    assert "ZeroDivisionError" in faults[0].details


def test_a_crash_fails_only_its_own_job(lane):
    assert "stopped abruptly" in outcome(lane, chores.crash).message
    assert psutil.pid_exists(outcome(lane, chores.process_id))


@pytest.mark.parametrize("reporting", [True, False])
def test_a_cancelled_job_stays_silent_and_only_a_deaf_one_costs_the_process(lane, reporting):
    worker, replies, steps = outcome(lane, chores.process_id), [], []
    job = lane.submit(Job(chores.work_forever, (reporting,), replies.append, replies.append, steps.append))
    wait(lambda: steps)
    job.cancel()
    assert (outcome(lane, chores.process_id) == worker) == reporting
    assert not replies


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(None, ""), (1, "about 5 s left"), (170, "about 3 min left"), (9000, "about 2.5 h left")],
)
def test_time_left_is_rounded(seconds, text):
    assert describe_time_left(seconds) == text
