"""Catalogue entries of the spatiotemporal parameters and ranges of motion."""

from collections.abc import Iterator
from dataclasses import replace

from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.core.types import JOINTS, SIDES

_STRIDE = "One complete stride."
_SCALE = "One complete stride, and the person's height or a known distance."
_TIMES = {
    "stride": "From a heel strike to the next of the same foot.",
    "step": "From the other foot's heel strike to this foot's.",
    "stance": "From heel strike to toe off: the foot is on the ground.",
    "swing": "From toe off to heel strike: the foot is in the air.",
    "double_support": "Both periods of a stride in which both feet are on the ground.",
}
_LENGTHS = {
    "stride": "Between two successive footprints of the same foot.",
    "step": "From the other foot's footprint to this foot's, along the walk.",
}
_EXTREMES = {
    "hip": ("flexion", "extension"),
    "knee": ("flexion", "extension"),
    "ankle": ("dorsiflexion", "plantar flexion"),
}


def _of_each_side(spec: FeatureSpec) -> Iterator[FeatureSpec]:
    for side in SIDES:
        yield replace(spec, name=f"{side}_{spec.name}", label=f"{side.capitalize()} {spec.label}")


def _asymmetry(name: str, label: str, family: str) -> FeatureSpec:
    meaning = f"The difference between left and right {label}, as a share of their mean; 0 is symmetric."
    title = f"{label.capitalize()} asymmetry"
    return FeatureSpec(f"{name}_asymmetry_percent", title, "%", meaning, "A stride of each side.", family)


def _with_spread(name: str, unit: str, meaning: str, needs: str, family: str) -> Iterator[FeatureSpec]:
    label = name.replace("_", " ")
    spread = (
        f"How much the {label} changes from stride to stride within a pass: its SD as a share of its mean."
    )
    yield from _of_each_side(FeatureSpec(f"{name}_{unit}", label, unit, meaning, needs, family))
    yield from _of_each_side(
        FeatureSpec(
            f"{name}_cv_percent", f"{label} variability", "%", spread, "Four strides of the side.", family
        )
    )
    yield _asymmetry(name, label, family)


def _pace() -> Iterator[FeatureSpec]:
    rows = (
        (
            "cadence_steps_per_min",
            "Cadence",
            "steps/min",
            "Steps a minute in steady, straight walking.",
            _STRIDE,
        ),
        (
            "speed_m_per_s",
            "Speed",
            "m/s",
            "Stride length over stride time, averaged over the strides.",
            _SCALE,
        ),
        ("stride_length_m", "Stride length", "m", "The mean stride length of both legs.", _SCALE),
        (
            "stride_length_leg_lengths",
            "Relative stride length",
            "leg lengths",
            "Stride length over the length of thigh plus shank; it needs no height.",
            _STRIDE,
        ),
        (
            "speed_leg_lengths_per_s",
            "Relative speed",
            "leg lengths/s",
            "Speed for the person's size.",
            _STRIDE,
        ),
    )
    for name, label, unit, meaning, needs in rows:
        yield FeatureSpec(name, label, unit, meaning, needs, "Pace")


def _phases_and_lengths() -> Iterator[FeatureSpec]:
    for phase, meaning in _TIMES.items():
        yield from _with_spread(f"{phase}_time", "s", meaning, _STRIDE, "Timing")
    for phase in ("stance", "swing", "double_support"):
        label, meaning = f"{phase.replace('_', ' ')} share", f"{_TIMES[phase]} As a share of the stride time."
        yield from _of_each_side(FeatureSpec(f"{phase}_percent", label, "%", meaning, _STRIDE, "Timing"))
    for kind, meaning in _LENGTHS.items():
        yield from _with_spread(f"{kind}_length", "m", meaning, _SCALE, "Lengths")


def _ranges() -> Iterator[FeatureSpec]:
    family = "Ranges of motion"
    for joint in JOINTS:
        rows = (
            ("rom", "range of motion", "The largest angle of a stride less the smallest"),
            ("max", "largest angle", f"The angle at a stride's peak {_EXTREMES[joint][0]}"),
            ("min", "smallest angle", f"The angle at a stride's peak {_EXTREMES[joint][1]}"),
        )
        for suffix, label, meaning in rows:
            averaged = f"{meaning}, averaged over the strides."
            yield from _of_each_side(
                FeatureSpec(f"{joint}_{suffix}_deg", f"{joint} {label}", "°", averaged, _STRIDE, family)
            )
        both_ways = "A stride of each side; in a video, walking in both directions."
        yield replace(_asymmetry(f"{joint}_rom", f"{joint} range", family), needs=both_ways)


def _upper_body() -> Iterator[FeatureSpec]:
    swing = "The range of the upper arm's angle from the vertical in a stride."
    needs = "One complete stride with that arm on the camera's side."
    yield from _of_each_side(FeatureSpec("arm_swing_deg", "arm swing", "°", swing, needs, "Upper body"))
    yield _asymmetry("arm_swing", "arm swing", "Upper body")
    lean = "The mean angle of the hip-to-shoulder line from the vertical; forwards is positive."
    yield FeatureSpec("trunk_lean_deg", "Trunk lean", "°", lean, _STRIDE, "Upper body")


def _table(
    family: str, needs: str, *rows: tuple[str, str, str, str], describes_gait: bool = True
) -> Iterator[FeatureSpec]:
    return (FeatureSpec(*row, needs, family, describes_gait=describes_gait) for row in rows)


# fmt: off
def _progress() -> Iterator[FeatureSpec]:
    yield from _table(
        "Pace", "One pass over a floor; for metres, the person's height or a known distance.",
        ("mean_speed_m_per_s", "Mean speed, halts included", "m/s",
         "The distance walked over the time that it took. It needs no strides."),
        ("mean_speed_leg_lengths_per_s", "Relative mean speed, halts included", "leg lengths/s",
         "Mean speed for the person's size."),
    )
    yield from _table(
        "Pace", "Six strides in a row, left and right together.",
        ("step_length_trend_percent", "Change of step length along a pass", "%",
         "How much longer each step is than the one before; below 0 they shrink (the sequence effect)."),
        ("step_time_trend_percent", "Change of step time along a pass", "%",
         "How much longer each step takes than the one before; below 0 they hasten (festination)."),
    )


def _halts() -> Iterator[FeatureSpec]:
    family = "Halts and freezing"
    yield from _table(
        family, "One pass.",
        ("hesitation_time_percent", "Time in hesitations", "%",
         "The share of the time within passes that is spent in hesitations and freezing-like episodes."),
        ("stuck_time_percent", "Time stuck", "%",
         "The share of the time within passes in which the feet gain under 3 cm in a second."),
        ("freezing_time_percent", "Time in freezing-like episodes", "%",
         "The share of the time within passes in which the legs tremble or step without getting on."),
    )
    yield from _table(
        family, "One freezing-like episode.",
        ("freezing_duration_s", "Length of a freezing-like episode", "s", "The mean over the episodes."),
    )
    # These depend on how long the recording is, and on when it starts.
    yield from _table(
        family, "One pass.",
        ("freezing_count", "Freezing-like episodes", "", "Halts with trembling or steps on the spot."),
        describes_gait=False,
    )
    yield from _table(
        family, "A recording that starts at the signal to go, with the person standing in view; or a chair.",
        ("first_step_time_s", "Time to the first step", "s",
         "From the start of the recording, or from standing up, to the first toe off."),
        describes_gait=False,
    )


def _turns_and_chair() -> Iterator[FeatureSpec]:
    yield from _table(
        "Turns", "A half turn in full view.",
        ("turn_time_s", "Turn time", "s", "The mean time of a half turn."),
        ("turn_steps", "Steps in a turn", "steps", "The mean number of steps of a half turn."),
    )
    family = "Chair and Timed Up and Go"
    yield from _table(
        family, "A chair, seen from the side.",
        ("rising_time_s", "Time to rise", "s", "From the trunk's first lean until the hips are up."),
        ("sitting_down_time_s", "Time to sit down", "s", "From the hips' drop until the trunk is back."),
    )
    yield from _table(
        family, "Rising, walking out, turning, walking back and sitting down, all in view.",
        ("tug_time_s", "Timed Up and Go", "s", "From the start of rising to the end of sitting down."),
        ("tug_walk_out_time_s", "Up and Go: walk out", "s", "From standing to the start of the turn."),
        ("tug_turn_time_s", "Up and Go: turn", "s", "The turn at the far end."),
        ("tug_walk_back_time_s", "Up and Go: walk back", "s", "From that turn to the turn at the chair."),
        ("tug_turn_to_sit_time_s", "Up and Go: turn to sit", "s",
         "From the start of the turn at the chair to the start of sitting down."),
    )
# fmt: on


def _recording() -> Iterator[FeatureSpec]:
    rows = (
        ("stride_count", "Strides used", "", "The strides in the averages, left and right together."),
        ("left_stride_count", "Left strides used", "", "The left strides in the averages."),
        ("right_stride_count", "Right strides used", "", "The right strides in the averages."),
        ("pass_count", "Passes", "", "The stretches of straight walking."),
        (
            "hesitation_count",
            "Hesitations",
            "",
            "Breaks in the walking within a pass, freezing-like ones too.",
        ),
        ("turn_count", "Turns", "", "The half turns that were seen whole."),
        ("walk_distance_m", "Distance walked", "m", "How far the pelvis went within the passes."),
        ("walk_time_s", "Time walked", "s", "The time within the passes, halts included."),
        ("frame_rate_hz", "Frame rate", "Hz", "The frames or samples a second that were analysed."),
        (
            "angle_noise_deg",
            "Angle noise",
            "°",
            "The frame-to-frame jitter of the leg angles before smoothing.",
        ),
    )
    for name, label, unit, meaning in rows:
        yield FeatureSpec(name, label, unit, meaning, "Any walk.", "Recording", describes_gait=False)


SPECS: tuple[FeatureSpec, ...] = (
    *_pace(),
    *_progress(),
    *_phases_and_lengths(),
    *_ranges(),
    *_upper_body(),
    *_halts(),
    *_turns_and_chair(),
    *_recording(),
)
