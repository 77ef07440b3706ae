"""A simulated cohort with the group sizes of the thesis, to try studies, comparisons and staging on.

Its walkers differ as the simulator's `severity` makes them, so its results say nothing about the disease.
"""

import datetime
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from gaitvid.analysis.results import Recording
from gaitvid.core.types import SIDES, Progress, no_progress
from gaitvid.simulate.camera import Camera
from gaitvid.simulate.landmarks import random_spans, to_tracking
from gaitvid.simulate.walker import WalkPlan, simulate_walk
from gaitvid.study.processing.batch import run_batch
from gaitvid.study.study import Study, building_study, is_study

GROUP_SIZES = {0: 20, 1: 6, 2: 3, 3: 9}
"""People at each Hoehn and Yahr stage; 0 is the controls."""

_SEVERITY = {0: 0.04, 1: 0.16, 2: 0.3, 3: 0.48}
_SEVERITY_SD_BETWEEN_PEOPLE, _SEVERITY_SD_BETWEEN_DAYS = 0.06, 0.015
_SEVERITY_OFF_MEDICATION, _SEVERITY_PER_YEAR = 0.13, 0.1
_RETESTED, _OFF_MEDICATION, _FOLLOWED = 6, 6, 2
_FIRST_DAY = datetime.date(2023, 1, 9)
_STEPS_A_PASS, _PASSES = 13, 5
_CAMERA = Camera(distance_m=9.0, focal_px=1350.0, size=(1920, 1080))
_RATE_HZ, _JITTER_PX = 30.0, 0.5
_SIMULATING_SHARE = 0.1


@dataclass(frozen=True)
class SimulatedVisit:
    """One visit, and the truth behind its walk."""

    code: str
    age: int
    sex: str
    name: str
    date: datetime.date
    stage: int
    medication: str | None
    plan: WalkPlan


def build_demo_study(
    folder: Path | str, progress: Progress = no_progress, workers: int | None = None
) -> Study:
    """Simulate the cohort as landmarks and analyse it like any study. A demo study found there is reused."""
    if not _is_demo(folder):
        visits = plan_cohort()
        with building_study(folder) as study:
            for index, visit in enumerate(visits):
                progress("Simulating walks", _SIMULATING_SHARE * index / len(visits))
                add_simulated(study, visit)
    study = Study.open(folder)
    run_batch(
        study,
        lambda step, share: progress(step, _SIMULATING_SHARE + (1 - _SIMULATING_SHARE) * share),
        workers=workers,
    )
    return study


def plan_cohort(seed: int = 0) -> list[SimulatedVisit]:
    """Everyone's first visit, then retests after a week, visits off medication, and yearly follow-ups."""
    random = np.random.default_rng(seed)
    stages = [stage for stage, size in GROUP_SIZES.items() for _ in range(size)]
    firsts = [_first_visit(number, stage, random) for number, stage in enumerate(stages, 1)]
    patients = [visit for visit in firsts if visit.stage]
    visits = [*firsts, *_later_visits(firsts, patients, random)]
    return [replace(visit, plan=_walked(visit.plan, index)) for index, visit in enumerate(visits)]


def add_simulated(study: Study, visit: SimulatedVisit) -> None:
    with study.database.writing():
        known = {participant.code: participant.id for participant in study.participants()}
        person = known.get(visit.code) or study.add_participant(
            visit.code, age=visit.age, sex=visit.sex, height_m=visit.plan.height_m
        )
        visit_id = study.add_visit(
            person,
            visit.name,
            date=visit.date.isoformat(),
            group="Parkinson's" if visit.stage else "control",
            stage=visit.stage,
            medication=visit.medication,
            age=visit.age,
        )
        study.set_labels(visit_id, {"data": "simulated"})
        study.add_loaded(_recording(visit), visit_id)


def _is_demo(folder: Path | str) -> bool:
    clips = Study.open(folder).recordings() if is_study(folder) else []
    return bool(clips) and all(clip.simulated for clip in clips)


def _first_visit(number: int, stage: int, random: np.random.Generator) -> SimulatedVisit:
    sex = "FM"[number % 2]
    plan = WalkPlan(
        height_m=round(random.normal(1.62 if sex == "F" else 1.74, 0.06), 2),
        severity=_bounded(random.normal(_SEVERITY[stage], _SEVERITY_SD_BETWEEN_PEOPLE)),
        stride_time_s=random.normal(1.1, 0.06),
        affected_side=SIDES[random.integers(2)],
    )
    date = _FIRST_DAY + datetime.timedelta(days=int(random.integers(120)))
    age = int(np.clip(random.normal(67, 7), 45, 88))
    return SimulatedVisit(f"SIM{number:02}", age, sex, "1", date, stage, "on" if stage else None, plan)


def _later_visits(
    everyone: Sequence[SimulatedVisit], patients: Sequence[SimulatedVisit], random: np.random.Generator
) -> Iterator[SimulatedVisit]:
    def later(first: SimulatedVisit, name: str, days: int, worse_by: float) -> SimulatedVisit:
        plan = first.plan.changed(
            severity=_bounded(first.plan.severity + random.normal(worse_by, _SEVERITY_SD_BETWEEN_DAYS)),
            stride_time_s=first.plan.stride_time_s * random.normal(1, 0.015),
        )
        date = first.date + datetime.timedelta(days=days)
        return replace(first, name=name, date=date, age=first.age + days // 365, plan=plan)

    for first in everyone[2 :: len(everyone) // _RETESTED][:_RETESTED]:
        yield later(first, "2", 7, 0.0)
    for first in patients[:: len(patients) // _OFF_MEDICATION]:
        yield replace(later(first, "1 off", 0, _SEVERITY_OFF_MEDICATION), medication="off")
    for first in patients[1 : 1 + _FOLLOWED]:
        for year in (1, 2):
            visit = later(first, str(1 + year), 365 * year, _SEVERITY_PER_YEAR * year)
            yield replace(visit, stage=first.stage + year // 2)


def _bounded(severity: float) -> float:
    return float(np.clip(severity, 0.0, 0.8))


def _walked(plan: WalkPlan, seed: int) -> WalkPlan:
    """Everyone takes as many steps, or the amount of data would tell the groups apart."""
    return plan.changed(walkway_m=_STEPS_A_PASS * plan.step_m, passes=_PASSES, seed=seed)


def _recording(visit: SimulatedVisit) -> Recording:
    walk, seed = simulate_walk(visit.plan), visit.plan.seed
    swaps = random_spans(walk, 0.02, seed=seed)
    tracking = to_tracking(walk, _CAMERA, _RATE_HZ, _JITTER_PX, swaps=swaps, outliers=0.002, seed=seed)
    name = f"{visit.code}_{visit.name.replace(' ', '_')}_simulated"
    return Recording(
        name, tracking, hashlib.sha256(visit.plan.model_dump_json().encode()).hexdigest(), simulated=True
    )
