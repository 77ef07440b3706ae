"""A stick figure with known angles, and its files as other programs write them."""

import json

import numpy as np

from gaitvid.core.landmarks import point
from gaitvid.formats.inputs import read_input
from gaitvid.formats.settings import ImportSettings

THIGH_M, SHANK_M, FOOT_M = 0.44, 0.42, 0.18


def read(path, **settings):
    return read_input(path, ImportSettings(**settings))


def written(path, text, encoding="utf-8"):
    path.write_bytes(text.encode(encoding))
    return path


def true_angles(time_s, side):
    """Strides of 1.1 s from a heel strike, with the knee bent most at 72 %."""
    phase = 2 * np.pi * (time_s / 1.1 + (side == "right") / 2)
    hip = 3 + 20 * np.cos(phase + 0.35) - 3 * np.sin(2 * phase + 0.7)
    knee = 4 + 56 * np.exp(3 * (np.cos(phase - 2 * np.pi * 0.72) - 1))
    return {"hip": hip, "knee": knee, "ankle": 10 * np.sin(phase)}


def body(time_s, speed=1.2):
    """Joint centres by (side, part), in metres: x forward, y up, z to the right."""
    joints = {}
    for side, z in (("left", -0.0865), ("right", 0.0865)):
        hip, knee, ankle = np.radians(list(true_angles(time_s, side).values()))
        joints[side, "hip"] = np.column_stack([speed * time_s + 0.5, 0 * time_s + 0.93, 0 * time_s + z])
        joints[side, "knee"] = joints[side, "hip"] + THIGH_M * hanging(hip)
        joints[side, "ankle"] = joints[side, "knee"] + SHANK_M * hanging(hip - knee)
        foot = hip - knee + ankle
        joints[side, "heel"] = joints[side, "ankle"] + 0.07 * hanging(foot - 0.8)
        joints[side, "toe"] = joints[side, "heel"] + FOOT_M * hanging(foot + np.pi / 2)
    return joints


def hanging(radians):
    return np.column_stack([np.sin(radians), -np.cos(radians), 0 * radians])


def plug_in_gait(time_s, speed=1.2):
    """Markers on a level pelvis 240 mm wide and 180 mm deep.

    Harrington's equations put its hip centres 53.1 mm behind, 82.9 mm below and 86.5 mm beside the middle
    of the anterior spines.
    """
    joints = body(time_s, speed)
    front = (joints["left", "hip"] + joints["right", "hip"]) / 2 + [0.0531, 0.0829, 0]
    markers = {}
    for side, letter, out in (("left", "L", -1), ("right", "R", 1)):
        markers[f"{letter}ASI"] = front + np.array([0, 0, 0.12 * out])
        markers[f"{letter}PSI"] = front + np.array([-0.18, 0, 0.05 * out])
        for name, part in (("KNE", "knee"), ("ANK", "ankle"), ("HEE", "heel"), ("TOE", "toe")):
            markers[letter + name] = joints[side, part] + [0, 0, 0.04 * out]
    return markers


def picture(time_s, facing=1):
    """Pixels, y down."""
    return {key: [900, 700] + xyz[:, :2] * [200 * facing, -200] for key, xyz in body(time_s).items()}


def seen_angles(person, side, facing=1):
    def segment(start, end):
        across, down = (person.xy[:, point(side, end)] - person.xy[:, point(side, start)]).T
        return np.degrees(np.arctan2(facing * across, down))

    thigh, shank = segment("hip", "knee"), segment("knee", "ankle")
    return {"hip": thigh, "knee": thigh - shank, "ankle": segment("heel", "toe") - 90 - shank}


def assert_true_angles(person, side, facing=1, joints=("hip", "knee", "ankle"), within_deg=0.2):
    seen, true = seen_angles(person, side, facing), true_angles(person.time_s, side)
    for joint in joints:
        np.testing.assert_allclose(seen[joint], true[joint], atol=within_deg, err_msg=joint)


def lines(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


def trc_text(time_s, markers, unit="mm", scale=1000):
    rate = round(1 / (time_s[1] - time_s[0]))
    values = np.column_stack(list(markers.values())) * scale
    rows = [
        ["PathFileType", 4, "(X/Y/Z)", "walk.trc"],
        ["DataRate", "CameraRate", "NumFrames", "NumMarkers", "Units"],
        [rate, rate, len(time_s), len(markers), unit],
        ["Frame#", "Time", *(f"{name}\t\t" for name in markers)],
        ["", "", *(f"X{n}\tY{n}\tZ{n}" for n in range(1, len(markers) + 1))],
        [],
    ]
    for frame, (time, row) in enumerate(zip(time_s, values, strict=True), 1):
        rows.append([frame, f"{time:.3f}", *("" if np.isnan(value) else f"{value:.5f}" for value in row)])
    return lines(rows, "\t")


def mot_text(columns, header="inDegrees=yes"):
    rows = np.column_stack(list(columns.values())).round(6)
    return f"Coordinates\nnRows={len(rows)}\n{header}\nendheader\n" + lines([columns, *rows], "\t")


def write_c3d(path, markers, rate_hz=100, first_frame=0, events=()):
    import ezc3d

    file = ezc3d.c3d()
    file["header"]["points"]["first_frame"] = first_frame
    file["parameters"]["POINT"]["RATE"]["value"] = [rate_hz]
    file["parameters"]["POINT"]["UNITS"]["value"] = ["mm"]
    file["parameters"]["POINT"]["LABELS"]["value"] = list(markers)
    file["data"]["points"] = 1000 * np.stack(list(markers.values())).transpose(2, 0, 1)
    for time_s, context, label in events:
        file.add_event([0, time_s], context, label)
    file.write(str(path))
    return path


BODY_25 = {
    "right": {"hip": 9, "knee": 10, "ankle": 11, "toe": 22, "heel": 24},
    "left": {"hip": 12, "knee": 13, "ankle": 14, "toe": 19, "heel": 21},
}


def openpose_text(people, row):
    listed = []
    for pixels in people:
        keypoints = np.zeros((25, 3))
        for (side, part), xy in pixels.items():
            keypoints[BODY_25[side][part]] = [*xy[row], 0.8]
        listed.append({"person_id": [-1], "pose_keypoints_2d": keypoints.ravel().round(3).tolist()})
    return json.dumps({"version": 1.3, "people": listed})


def deeplabcut_text(individuals, first_frame=0):
    """`individuals` maps a name (None in a single-animal project) to tracks by body part."""
    columns = [(who, part, xy) for who, tracks in individuals.items() for part, xy in tracks.items()]
    rows = [["scorer", *["DLC_resnet50"] * 3 * len(columns)]]
    if None not in individuals:
        rows.append(["individuals", *(who for who, _, _ in columns for _ in range(3))])
    rows.append(["bodyparts", *(part for _, part, _ in columns for _ in range(3))])
    rows.append(["coords", *["x", "y", "likelihood"] * len(columns)])
    for row in range(len(columns[0][2])):
        rows.append([first_frame + row, *(value for *_, xy in columns for value in (*xy[row].round(3), 0.9))])
    return lines(rows).replace("nan", "")


def kinovea_text(times, tracks):
    blocks = (
        f"# {name}\n" * bool(name.strip())
        + lines(((t, *row) for t, row in zip(times, xy.round(2), strict=True)), " ")
        for name, xy in tracks.items()
    )
    return "#Kinovea Trajectory data export\n#T X Y\n" + "\n".join(blocks)
