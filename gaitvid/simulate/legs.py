"""Whole legs: the swing between two stances, and the knee between hip and ankle."""

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from gaitvid.core.types import Floats, Side
from gaitvid.simulate import body
from gaitvid.simulate.geometry import UP, dot, ease, forward, pitched
from gaitvid.simulate.stance import Foot, Steps, hips, knee_reach_m, standing_foot

_SWING_KNEE_DEG, _LATE_PUSH_DEG = 57.5, 10.0
_KNEE_PEAK_AT, _PITCH_PEAK_AT = 0.31, 0.12
# The foot gains and loses the ground's speed within about this time, which puts the heel's foremost
# and the toe's rearmost place within about 20 ms of the events, as in people.
_IMPACT_S = 0.03
_CLEARANCE = 0.007
_INSTANT_S = 0.002
_HEEL = (-body.HEEL_BEHIND_ANKLE, -body.ANKLE_HEIGHT)
_TOE = (body.TOE_AHEAD_OF_ANKLE, -body.ANKLE_HEIGHT)


def leg_points(steps: Steps, side: Side, time_s: Floats, hip: Floats, heading: Floats) -> dict[str, Floats]:
    """One leg's points by part, given its hip and the way the body faces."""
    height_m = steps.plan.height_m
    foot = standing_foot(steps, steps.planted(side, time_s), time_s, hip)
    for swing in _swings(steps, side):
        rows = slice(*np.searchsorted(time_s, [swing.lift_s, swing.strike_s]))
        swung = swing.foot(time_s[rows], hip[rows])
        foot.ankle[rows] = swung.ankle
        foot.heading_rad[rows], foot.pitch_rad[rows] = swung.heading_rad, swung.pitch_rad
    return {
        "hip": hip,
        "knee": knee_between(hip, foot.ankle, forward((heading + foot.heading_rad) / 2), height_m),
        "ankle": foot.ankle,
        "heel": foot.ankle + height_m * pitched(foot.heading_rad, foot.pitch_rad, *_HEEL),
        "toe": foot.ankle + height_m * pitched(foot.heading_rad, foot.pitch_rad, *_TOE),
    }


class _Swing:
    """A foot in the air. `edge` and `hip` hold the instants before and at the lift, at and after landing."""

    def __init__(self, steps: Steps, index: int, edge: Foot, hip: Floats) -> None:
        self.lift_s, self.strike_s = steps.lift_s[index], steps.strike_s[index]
        self.height_m, self.edge, self.hip = steps.plan.height_m, edge, hip
        self.vigour = steps.vigour[index]
        self.peak_deg = steps.crouch_deg + _SWING_KNEE_DEG * self.vigour * steps.footfalls[index].knee_gain
        self.instant = _INSTANT_S / (self.strike_s - self.lift_s)

    def foot(self, time_s: Floats, hip: Floats) -> Foot:
        share = (time_s - self.lift_s) / (self.strike_s - self.lift_s)
        pitches, headings = self.edge.pitch_rad, self.edge.heading_rad
        pitch = self._arc(
            pitches, pitches[1] - np.radians(_LATE_PUSH_DEG) * self.vigour, _PITCH_PEAK_AT, share
        )
        heading = headings[1] + (headings[2] - headings[1]) * ease(share)
        by_toe, by_heel = (self._led_by(part, share, heading, pitch) for part in (_TOE, _HEEL))
        ankle = hip + by_toe + (by_heel - by_toe) * ease(share)[:, None]
        knees = _flexion_deg(np.linalg.norm(self.edge.ankle - self.hip, axis=1), self.height_m)
        knee = self._arc(knees, max(self.peak_deg, knees[1] + 3), _KNEE_PEAK_AT, share)
        drop = knee_reach_m(knee, self.height_m) ** 2 - np.sum((ankle - hip)[:, :2] ** 2, axis=1)
        ankle[:, 2] = self._clear_of_floor(hip[:, 2] - np.sqrt(drop), share, heading, pitch)
        return Foot(ankle, heading, pitch)

    def _arc(self, edges: Floats, peak: float, peak_at: float, share: Floats) -> Floats:
        """Carries on from the stance to a peak, and settles on the value at landing."""
        steepest = 3 * (peak - edges[1]) / peak_at
        slope = np.clip((edges[1] - edges[0]) / self.instant, min(0, steepest), max(0, steepest))
        return CubicHermiteSpline([0, peak_at, 1], [edges[1], peak, edges[2]], [slope, 0, 0])(share)

    def _led_by(self, part: tuple[float, float], share: Floats, heading: Floats, pitch: Floats) -> Floats:
        """The ankle against the hip, if this part of the foot swings from behind the hip to ahead of it."""
        offset = self.height_m * pitched(self.edge.heading_rad, self.edge.pitch_rad, *part)
        before, start, end, after = self.edge.ankle + offset - self.hip
        done, left = share[:, None], 1 - share[:, None]
        impact = self.instant * _IMPACT_S / _INSTANT_S
        path = start + (end - start) * ease(done**1.1)
        path += (start - before) / self.instant * done * left * np.exp(-done / impact)
        path -= (after - end) / self.instant * done * left * np.exp(-left / impact)
        return path - self.height_m * pitched(heading, pitch, *part)

    def _clear_of_floor(self, ankle_m: Floats, share: Floats, heading: Floats, pitch: Floats) -> Floats:
        heel_m, toe_m = (self.height_m * pitched(heading, pitch, *part)[:, 2] for part in (_HEEL, _TOE))
        clearance_m = _CLEARANCE * self.height_m * self.vigour * np.sin(np.pi * share)
        # A rounded minimum and maximum, so that the knee's curve has no corner where the floor takes over.
        sole_m = (heel_m + toe_m - np.hypot(heel_m - toe_m, 6 * clearance_m)) / 2
        spare_m = ankle_m + sole_m
        return ankle_m + (np.hypot(spare_m, 2 * clearance_m) - spare_m) / 2


def _swings(steps: Steps, side: Side) -> list[_Swing]:
    index = np.arange(2 if side == "right" else 3, len(steps.footfalls) - 2, 2)
    lift_s, strike_s = steps.lift_s[index], steps.strike_s[index]
    time_s = np.column_stack([lift_s - _INSTANT_S, lift_s, strike_s, strike_s + _INSTANT_S]).ravel()
    hip = hips(steps, time_s)[side]
    edge = standing_foot(steps, (index[:, None] + [-2, -2, 0, 0]).ravel(), time_s, hip)
    fours = [slice(4 * number, 4 * number + 4) for number in range(len(index))]
    return [
        _Swing(
            steps, int(step), Foot(edge.ankle[rows], edge.heading_rad[rows], edge.pitch_rad[rows]), hip[rows]
        )
        for step, rows in zip(index, fours, strict=True)
    ]


def _flexion_deg(reach_m: Floats, height_m: float) -> Floats:
    cosine = ((reach_m / height_m) ** 2 - body.THIGH**2 - body.SHANK**2) / (2 * body.THIGH * body.SHANK)
    return np.degrees(np.arccos(np.clip(cosine, -1, 1)))


def knee_between(hip: Floats, ankle: Floats, ahead: Floats, height_m: float) -> Floats:
    thigh_m, shank_m = body.THIGH * height_m, body.SHANK * height_m
    reach_m = np.linalg.norm(ankle - hip, axis=1, keepdims=True)
    along = (ankle - hip) / reach_m
    bend = np.cross(along, np.cross(UP, ahead))
    bend *= np.sign(dot(bend, ahead))[:, None] / np.linalg.norm(bend, axis=1, keepdims=True)
    down_m = (reach_m**2 + thigh_m**2 - shank_m**2) / (2 * reach_m)
    return hip + along * down_m + bend * np.sqrt(np.maximum(thigh_m**2 - down_m**2, 0))
