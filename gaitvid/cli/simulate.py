"""`gaitvid simulate`: a walk with a known truth."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from gaitvid.cli.console import output, progress_bar
from gaitvid.core.errors import UsageError

if TYPE_CHECKING:
    from gaitvid.simulate.camera import Camera
    from gaitvid.simulate.truth import SimulatedWalk

_SIZES = range(64, 4097)


def _option(text: str, panel: str, **limits: Any) -> Any:
    return typer.Option(help=text, rich_help_panel=panel, **limits)


def simulate(
    out: Annotated[Path, typer.Argument(help="A video (.mp4) or landmarks (.npz) to write.")],
    severity: Annotated[float, _option("0 is healthy; 1 shuffles with 10 cm steps.", "Walker")] = 0.0,
    height: Annotated[float, _option("Stature in metres.", "Walker")] = 1.72,
    stride_time: Annotated[float, _option("Seconds, 0.38 to 20.", "Walker")] = 1.08,
    step_length: Annotated[float | None, _option("Metres; else set by the severity.", "Walker")] = None,
    festinate: Annotated[
        float, _option("Percent by which each step is shorter and quicker.", "Walker")
    ] = 0.0,
    step_to: Annotated[bool, _option("The left foot is only drawn up to the right.", "Walker")] = False,
    seed: Annotated[int, _option("Another number gives other strides.", "Walker")] = 0,
    passes: Annotated[int, _option("Lengths of the walkway.", "Walk")] = 4,
    walkway: Annotated[float, _option("Its length in metres.", "Walk")] = 4.0,
    standing: Annotated[float, _option("Seconds of standing before and after.", "Walk")] = 1.0,
    flying_start: Annotated[bool, _option("Begin and end at full pace.", "Walk")] = False,
    treadmill: Annotated[float | None, _option("Walk on a treadmill for so many seconds.", "Walk")] = None,
    backward: Annotated[bool, _option("Walk backwards.", "Walk")] = False,
    hesitate: Annotated[list[int] | None, _option("Stop for 2 s in this pass.", "Walk")] = None,
    freeze: Annotated[list[int] | None, _option("Stop and tremble for 2 s in this pass.", "Walk")] = None,
    chair: Annotated[bool, _option("Rise first, and sit down at the end.", "Walk")] = False,
    stairs: Annotated[int, _option("Go on up so many stairs; down if negative.", "Walk")] = 0,
    second_person: Annotated[bool, _option("Add someone who walks alongside.", "Walk")] = False,
    fps: Annotated[float, _option("Frames a second.", "Camera", min=5, max=240)] = 30.0,
    size: Annotated[str, _option("Width and height in pixels.", "Camera")] = "1280x720",
    distance: Annotated[float, _option("Metres from the walkway's middle.", "Camera")] = 5.0,
    camera_height: Annotated[float, _option("Metres above the floor.", "Camera")] = 0.95,
    focal: Annotated[float | None, _option("Focal length in pixels; else the walk fits.", "Camera")] = None,
    tilt: Annotated[float, _option("Degrees downwards.", "Camera")] = 0.0,
    roll: Annotated[float, _option("Degrees clockwise.", "Camera")] = 0.0,
    yaw: Annotated[float, _option("Degrees from a side view; 90 is frontal.", "Camera")] = 0.0,
    pan: Annotated[float, _option("0 is a tripod; 1 keeps the walker centred.", "Camera")] = 0.0,
    crf: Annotated[int, _option("H.264 quality; higher is smaller.", "Output", min=0, max=51)] = 20,
    noise: Annotated[float, _option("Jitter of landmarks, in pixels.", "Output", min=0, max=100)] = 0.0,
    overwrite: Annotated[bool, _option("Replace the file if it exists.", "Output")] = False,
) -> None:
    """Make a simulated walk, as video or landmarks, with its true angles and events."""
    from pydantic import ValidationError

    from gaitvid.core.settings import describe_invalid
    from gaitvid.simulate.camera import Camera, framed
    from gaitvid.simulate.truth_files import true_angles_path, truth_path, write_truth
    from gaitvid.simulate.walker import Halt, WalkPlan, companion_of, simulate_walk

    _check_target(out, overwrite, noise)
    try:
        halts = [Halt(pass_number=number) for number in hesitate or ()]
        halts += [Halt(pass_number=number, kind="freezing-like") for number in freeze or ()]
        plan = WalkPlan(
            height_m=height,
            severity=severity,
            stride_time_s=stride_time,
            step_length_m=step_length,
            walkway_m=walkway,
            passes=passes,
            standing_s=standing,
            flying_start=flying_start,
            backward=backward,
            step_length_trend=-festinate / 100,
            step_time_trend=-festinate / 100,
            step_to=step_to,
            chair=chair,
            stairs=stairs,
            halts=tuple(halts),
            seed=seed,
        )
        plan = plan if treadmill is None else plan.changed(treadmill=True, duration_s=treadmill)
        view = {"tilt_deg": tilt, "roll_deg": roll, "yaw_deg": yaw, "pan": pan, "size": _size(size)}
        lens = {} if focal is None else {"focal_px": focal}
        camera = Camera.model_validate({"distance_m": distance, "height_m": camera_height, **view, **lens})
    except ValidationError as error:
        raise UsageError(f"Cannot simulate this, {describe_invalid(error)}. Change that option.") from error
    walk = simulate_walk(plan)
    camera = camera if lens else framed(walk, camera)
    _record(walk, [simulate_walk(companion_of(plan))] if second_person else [], camera, out, fps, crf, noise)
    write_truth(walk, camera, fps, out)
    output().print(
        f"Wrote {out}: {walk.duration_s:.1f} s and {len(walk.strides)} strides, simulated.\n"
        f"Its truth is in {truth_path(out).name} and {true_angles_path(out).name}.",
        soft_wrap=True,
    )


def _check_target(out: Path, overwrite: bool, noise_px: float) -> None:
    if out.suffix.lower() not in (".mp4", ".npz"):
        raise UsageError(f"Cannot write {out}. End its name in .mp4 for a video or .npz for landmarks.")
    if noise_px and out.suffix.lower() == ".mp4":
        raise UsageError("--noise applies to landmarks only. Leave it out, or write a .npz file.")
    if out.exists() and not overwrite:
        raise UsageError(
            f"{out} exists and may be a real recording. Choose another name, or add --overwrite."
        )


def _size(text: str) -> tuple[int, int]:
    width, _, height = text.lower().partition("x")
    if not all(part.isdecimal() and len(part) < 5 and int(part) in _SIZES for part in (width, height)):
        raise UsageError(
            f"--size {text} is not a size. Give {_SIZES[0]} to {_SIZES[-1]} pixels each way, as 1280x720."
        )
    return int(width), int(height)


def _record(
    walk: "SimulatedWalk",
    others: "list[SimulatedWalk]",
    camera: "Camera",
    out: Path,
    rate_hz: float,
    crf: int,
    noise_px: float,
) -> None:
    from gaitvid.pose.store import save_tracking
    from gaitvid.simulate.landmarks import to_tracking
    from gaitvid.simulate.render import render_video

    if out.suffix.lower() == ".npz":
        save_tracking(to_tracking(walk, camera, rate_hz, noise_px, others=others, seed=walk.plan.seed), out)
        return
    with progress_bar(out.name) as progress:
        render_video(walk, out, camera, rate_hz, others, progress, crf)
