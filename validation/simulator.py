"""How like a person the healthy simulated walker is.

Run as `python validation/simulator.py`. The reference curves are Fukuchi et al.'s, which gaitvid carries.
"""

import numpy as np

from gaitvid.core.landmarks import midpoint, point
from gaitvid.core.types import JOINTS
from gaitvid.kinematics.normative import normative_band
from gaitvid.simulate.walker import SimulatedWalk, WalkPlan, simulate_walk


def print_curves(walk: SimulatedWalk) -> None:
    for joint in JOINTS:
        curves = [
            walk.angle_at(f"{stride.side}_{joint}", np.linspace(stride.start_s, stride.end_s, 101))
            for stride in walk.strides
        ]
        ours, people = np.mean(curves, axis=0), normative_band(joint)
        error = np.abs(ours - people.mean)
        within = np.mean(error <= people.sd)
        print(
            f"{joint}: mean difference {error.mean():.1f} deg, within 1 SD for {within:.0%} of the cycle, "
            f"range {np.ptp(ours):.0f} deg against {np.ptp(people.mean):.0f}"
        )


def print_events(walk: SimulatedWalk) -> None:
    offsets_s = np.arange(-0.1, 0.1, 0.001)
    for kind, part, sign in (("heel_strike", "heel", 1), ("toe_off", "toe", -1)):
        lags_s = []
        for event in [event for event in walk.events if event.kind == kind][1:-1]:
            points = walk.points_at(event.time_s + offsets_s)
            ahead = points[:, point(event.side, part), 0] - midpoint(points, "hip")[:, 0]
            lags_s.append(offsets_s[np.argmax(sign * ahead)])
        print(f"{kind}: the {part}'s extreme against the pelvis is at {1000 * np.mean(lags_s):+.0f} ms")


def main() -> None:
    walk = simulate_walk(WalkPlan(treadmill=True))
    print_curves(walk)
    print_events(walk)


if __name__ == "__main__":
    main()
