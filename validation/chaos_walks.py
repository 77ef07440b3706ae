"""Real joint angles as a camera would sample them, and any number of new walks in their likeness."""

from dataclasses import dataclass
from itertools import pairwise
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from gaitvid.analysis.catalogue.chaos import SPECS
from gaitvid.analysis.settings import Settings
from gaitvid.core.records import AngleRecord
from gaitvid.core.types import JOINTS, SIDES, Floats
from gaitvid.formats.inputs import read_input
from gaitvid.kinematics.from_angles import walk_from_angles
from gaitvid.kinematics.walk import Walk

DESCRIPTORS = [spec.name for spec in SPECS if spec.thesis]
LEFT_LEG = [f"left_{joint}" for joint in JOINTS]
# Each stride reaches this far into its neighbours, and fades into them.
_OVERLAP = 0.15
_PHASES = np.linspace(-_OVERLAP, 1 + _OVERLAP, 261)


def real_records(data: Path) -> dict[str, AngleRecord]:
    records = {}
    for path in sorted((data / "joint-angles").glob("*.csv")):
        record = read_input(path, Settings().imports)
        assert isinstance(record, AngleRecord)
        names = [f"{side}_{joint}" for side in SIDES for joint in JOINTS]
        records[path.stem] = AngleRecord(record.time_s, {name: record.angles[name] for name in names})
    return records


def walk_of(record: AngleRecord) -> Walk:
    return walk_from_angles(record, Settings().kinematics)


def filmed(record: AngleRecord, fps: float, noise_deg: float = 0.0, seed: int = 0) -> AngleRecord:
    """Sampled without a filter, as by a camera with a short exposure, with white noise added."""
    time_s, random = np.arange(record.time_s[0], record.time_s[-1], 1 / fps), np.random.default_rng(seed)
    angles = {
        name: np.interp(time_s, record.time_s, values) + random.normal(0, noise_deg, len(time_s))
        for name, values in record.angles.items()
    }
    return AngleRecord(time_s, angles)


def in_passes(record: AngleRecord, pass_s: float, seed: int = 0) -> AngleRecord:
    """Cut into passes and shuffled. The clock runs on evenly, so only the pass numbers mark the joins."""
    size = round(pass_s / (record.time_s[1] - record.time_s[0]))
    order = np.random.default_rng(seed).permutation(len(record.time_s) // size)
    rows = (order[:, None] * size + np.arange(size)).ravel()
    angles = {name: values[rows] for name, values in record.angles.items()}
    return AngleRecord(record.time_s[: len(rows)], angles, np.arange(len(rows)) // size + 1)


@dataclass(frozen=True, eq=False)
class StrideModel:
    """One person's left strides: `shapes` (strides, phases, joints) and their `times_s`.

    A new stride is the mean plus a Gaussian mixture of the real strides' deviations. So it varies as they
    do and copies none. `persistence` is the correlation of one stride's deviation with the next.
    """

    shapes: Floats
    times_s: Floats
    persistence: float

    @property
    def stride_time_s(self) -> float:
        return float(self.times_s.mean())

    def draw(self, strides: float, seed: int) -> AngleRecord:
        """A simulated walk at 200 Hz, which starts at a random phase."""
        random, count = np.random.default_rng(seed), int(1.2 * strides) + 5
        mixtures = random.normal(size=(count, len(self.times_s))) / np.sqrt(len(self.times_s) - 1)
        for before, mixture in pairwise(mixtures):
            mixture[:] = self.persistence * before + np.sqrt(1 - self.persistence**2) * mixture
        strikes_s = np.cumsum(self.stride_time_s + mixtures @ (self.times_s - self.stride_time_s))
        time_s = np.arange(0, strides * self.stride_time_s, 0.005)
        phase = PchipInterpolator(strikes_s, np.arange(count))(time_s + strikes_s[1] + random.uniform())
        mean = self.shapes.mean(axis=0)
        angles = np.zeros((len(time_s), len(LEFT_LEG)))
        for number, mixture in enumerate(mixtures):
            rows = np.flatnonzero(np.abs(phase - number - 0.5) < 0.5 + _OVERLAP)
            own = phase[rows] - number
            inside = np.clip((0.5 + _OVERLAP - np.abs(own - 0.5)) / (2 * _OVERLAP), 0, 1)
            fade = np.sin(np.pi / 2 * inside)[:, None]
            deviation = CubicSpline(_PHASES, np.tensordot(mixture, self.shapes - mean, 1))(own)
            angles[rows] += fade**2 * CubicSpline(_PHASES, mean)(own) + fade * deviation
        return AngleRecord(time_s, dict(zip(LEFT_LEG, angles.T, strict=True)))


def stride_model(record: AngleRecord) -> StrideModel:
    strides = walk_of(record).used_strides("left")[1:-1]
    angles = CubicSpline(record.time_s, np.column_stack([record.angles[name] for name in LEFT_LEG]))
    shapes = np.array([angles(stride.start_s + _PHASES * stride.stride_time_s) for stride in strides])
    deviations = shapes - shapes.mean(axis=0)
    persistence = float((deviations[1:] * deviations[:-1]).sum() / (deviations**2).sum())
    return StrideModel(shapes, np.array([stride.stride_time_s for stride in strides]), persistence)
