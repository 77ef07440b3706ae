"""From the names of markers and tracks to gaitvid's body points, and to a Tracking."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Landmarks, Point, Tracking, point
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import SIDES, Floats, Side
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.tables.cells import listed
from gaitvid.formats.tables.units import METRES

_SIDE_WORDS: dict[Side, str] = {
    "left": "l left lt gauche g izquierda izquierdo izq i links linke linker linkes li sx sinistra sinistro "
    "esquerdo esquerda esq",
    "right": "r right rt droite droit d derecha derecho der rechts rechte rechter rechtes re dx destra "
    "destro direito direita dir",
}
_SIDE_OF = {word: side for side, words in _SIDE_WORDS.items() for word in words.split()}
_JOINED_SIDES = ("left", "right", "l", "r")

# Plug-in Gait, Helen Hayes, Davis, CAST and IOR, OpenSim, pose networks, and plain words in six languages.
_NAMES = {
    "asis": "asis asi ias eias sias",
    "psis": "psis psi ips eips sips",
    "sacrum": "sacrum sacr sacral vsacral vsac sac sacro vsacrum",
    "hip_centre": "hjc hipjc fep hipcenter hipcentre hipjointcenter hipjointcentre",
    "hip": "hip hanche cadera hufte huefte anca quadril",
    "trochanter": "gtr gt gtro tro troc troch trochanter greatertrochanter grandtrochanter trocanter "
    "trocantermayor ftc",
    "knee_centre": "kjc kneejc feo kneecenter kneecentre kneejointcenter kneejointcentre",
    "knee": "knee kne knee1 kneelat kneelateral latknee lateralknee fle lfe lek lfc lepi genou rodilla knie "
    "ginocchio joelho",
    "knee_medial": "kneemed kneemedial medknee medialknee mknee mkne knm knein fme mfe mek mfc mepi",
    "ankle_centre": "ajc anklejc tio anklecenter anklecentre anklejointcenter anklejointcentre",
    "ankle": "ankle ank anklelat anklelateral latankle lateralankle mall mal lmal latmal lm fal malleolus "
    "lateralmalleolus malleole maleolo cheville tobillo knochel sprunggelenk caviglia tornozelo",
    "ankle_medial": "anklemed anklemedial medankle medialankle mankle mank med ankin mmal medmal mm tam",
    "heel": "heel hee cal calc calcaneus fcc talon ferse tallone calcanhar",
    "toe": "toe toes bigtoe toetip footindex mt2 fm2 2mt meta2 orteil orteils punta puntapie pointe zeh "
    "zehe fussspitze",
    "toe_medial": "mt1 fm1 1mt meta1 1meta toemed",
    "toe_lateral": "mt5 fm5 5mt meta5 5meta met toelat smalltoe metatarse metatarses metatarso metatarsal",
    "shoulder": "shoulder sho should sjc acromion acromium acr cla epaule hombro schulter spalla ombro",
    "elbow": "elbow elb ejc lelbow coude codo ellbogen ellenbogen gomito cotovelo",
    "wrist": "wrist wri wjc wra wristlat lwrist poignet muneca handgelenk polso punho",
    "wrist_medial": "wrb wristmed mwrist",
    "ear": "ear oreille oreja ohr orecchio orelha",
    "nose": "nose nez nariz nase naso",
}
_SITE_OF = {name: site for site, names in _NAMES.items() for name in names.split()}
_CLUSTERS = {
    "thigh_cluster": re.compile(r"(thigh|thi|th)(\d\d?|upper|lower|front|rear|[alp][dp]|[dp][alp])?"),
    "shank_cluster": re.compile(
        r"(shank|sha|sh|sk|tib|tb)(\d\d?|upper|lower|front|rear|[alp][dp]|[dp][alp])?"
    ),
    "foot_cluster": re.compile(r"midfoot(sup|lat|med)?"),
}
MIDLINE = ("sacrum", "nose")

LEG = ("hip", "knee", "ankle")
LARGEST_COORDINATE = 1e9
"""Beyond this, a value is a program's sign for "missing"."""

# For each point, its sources from best to worst; several sites in one source are averaged.
_SOURCES: dict[str, tuple[tuple[str, ...], ...]] = {
    "hip": (("hip_centre",), ("hip_from_pelvis",), ("hip",), ("trochanter",)),
    "knee": (("knee_centre",), ("knee", "knee_medial"), ("knee",), ("knee_from_clusters",)),
    "ankle": (("ankle_centre",), ("ankle", "ankle_medial"), ("ankle",), ("ankle_from_clusters",)),
    "toe": (("toe",), ("toe_medial", "toe_lateral"), ("toe_lateral",), ("toe_medial",)),
    "wrist": (("wrist", "wrist_medial"), ("wrist",), ("wrist_medial",)),
}
_ENOUGH_COVERAGE = 0.9

LEG_LENGTH_M = (0.25, 1.3)
"""Hip to ankle, from a small child to beyond the tallest adult."""


@dataclass(frozen=True)
class Site:
    """A place on the body. `side` is None on the midline and where the name gives none."""

    side: Side | None
    name: str


def find_site(label: str, given: Mapping[str, str]) -> Site | None:
    """The site of a label, by the user's map or else by its words. The user's sites end in `_given`."""
    bare = label.rpartition(":")[2]
    targets = {_plain(name).strip().lower(): target for name, target in given.items()}
    for spelling in (label, bare):
        if target := targets.get(_plain(spelling).strip().lower()):
            return _given_site(target)
    words = re.findall(r"[a-z0-9]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", _plain(bare)).lower())
    # OpenCap ends its markers' names in _study.
    words = [word for word in words if word not in ("study", "marker")]
    for side, rest in _side_splits(words):
        if name := _site_name(rest):
            return Site(None if name in MIDLINE else side, name)
    return None


def find_angle(label: str, given: Mapping[str, str]) -> Site | None:
    """The joint that an angle's label names, such as `Left knee angle` or `genou D`."""
    site = find_site(label, given)
    if site is None and label not in given:
        site = find_site(
            re.sub(r"(?i)angle|[aá]ngulo|winkel|angolo|flexi[oó]n|\bde\b|\bdu\b", " ", label), {}
        )
    if site is None:
        return None
    joint = site.name.removesuffix("_given").removesuffix("_angle")
    return Site(site.side, joint) if joint in ("hip", "knee", "ankle") else None


def _plain(text: str) -> str:
    decomposed = unicodedata.normalize("NFKD", text.replace("ß", "ss"))
    return "".join(letter for letter in decomposed if not unicodedata.combining(letter))


def _given_site(target: str) -> Site | None:
    if target == "ignore":
        return None
    side = next((side for side in SIDES if target.startswith(side)), None)
    return Site(side, target.removeprefix(f"{side}_") + "_given")


def _side_splits(words: list[str]) -> list[tuple[Side | None, str]]:
    """The ways to read the words as a side and a rest, the likeliest first."""
    whole = "".join(words)
    splits: list[tuple[Side | None, str]] = [
        (_SIDE_OF[word], "".join(words[:at] + words[at + 1 :]))
        for at, word in enumerate(words)
        if word in _SIDE_OF
    ]
    splits += [(_SIDE_OF[mark], whole[len(mark) :]) for mark in _JOINED_SIDES if whole.startswith(mark)]
    splits.append((None, whole))
    splits += [(_SIDE_OF[mark], whole[: -len(mark)]) for mark in _JOINED_SIDES if whole.endswith(mark)]
    return splits


def _site_name(rest: str) -> str | None:
    return _SITE_OF.get(rest) or next(
        (name for name, form in _CLUSTERS.items() if form.fullmatch(rest)), None
    )


Sites = dict[Site, list[Floats]]
"""The markers at each site, each of shape (frames, channels)."""


@dataclass(frozen=True, eq=False)
class Marker:
    """A named point of another program, shape (frames, channels); NaN where it is not seen."""

    label: str
    values: Floats


def coverage(values: Floats) -> int:
    return int(np.isfinite(values).all(axis=1).sum())


def locate(markers: Sequence[Marker], given: Mapping[str, str]) -> Sites:
    """The markers that have a known name and are seen at all, by site."""
    sites: Sites = {}
    for marker in markers:
        seen = (np.abs(marker.values) < LARGEST_COORDINATE).all(axis=1, keepdims=True)
        if seen.any() and (site := find_site(marker.label, given)):
            sites.setdefault(site, []).append(np.where(seen, marker.values, np.nan))
    return sites


def best_position(sites: Sites, side: Side | None, part: str) -> Floats | None:
    """The user's choice, else the best source that is seen nearly as often as any other.

    One source serves the whole recording: a change of source would be a step in the angles.
    """
    candidates = []
    for names in ((f"{part}_given",), *_SOURCES.get(part, ((part,),))):
        if all(Site(side, name) in sites for name in names):
            position = np.mean([_most_seen(sites[Site(side, name)]) for name in names], axis=0)
            if names[0].endswith("_given"):
                return position
            candidates.append(position)
    return _most_seen(candidates) if candidates else None


def _most_seen(candidates: list[Floats]) -> Floats:
    most = max(map(coverage, candidates))
    return next(values for values in candidates if coverage(values) >= _ENOUGH_COVERAGE * most)


def leg_of(sites: Sites, side: Side | None) -> Floats | None:
    """Hip, knee and ankle, shape (frames seen, 3, channels); None if they are never seen together."""
    joints = [found for part in LEG if (found := best_position(sites, side, part)) is not None]
    if len(joints) < len(LEG):
        return None
    leg = np.stack(joints, axis=1)
    leg = leg[np.isfinite(leg).all(axis=(1, 2))]
    return leg if len(leg) else None


def whole_legs(sites: Sites) -> list[Floats]:
    return [leg for side in SIDES if (leg := leg_of(sites, side)) is not None]


def leg_length(leg: Floats) -> float:
    return float(np.median(np.linalg.norm(np.diff(leg, axis=1), axis=2).sum(axis=1)))


def body_points(sites: Sites) -> Floats:
    """Shape (frames, points, channels); NaN for the points that no marker gives."""
    frames, channels = next(iter(sites.values()))[0].shape
    points = np.full((frames, len(Point), channels), np.nan)
    places: list[tuple[Side | None, str, Point]] = [(None, "nose", Point.NOSE)]
    parts = ("ear", "shoulder", "elbow", "wrist", *LEG, "heel", "toe")
    places += [(side, part, point(side, part)) for side in SIDES for part in parts]
    for side, part, index in places:
        if (position := best_position(sites, side, part)) is not None:
            points[:, index] = position
    return points


def sighted(
    time_s: Floats, xy: Floats, confidence: Floats | None = None, depth: Floats | None = None
) -> Landmarks:
    """Landmarks from first to last sighting. Without `confidence`, every known point is certain."""
    known = np.isfinite(xy).all(axis=2)
    frames = np.flatnonzero(known.any(axis=1))
    span = slice(frames[0], frames[-1] + 1)
    certainty = np.where(known, 1.0 if confidence is None else np.clip(confidence, 0, 1), 0.0)
    return Landmarks(time_s[span], xy[span], certainty[span], None if depth is None else depth[span])


def no_leg_error(path: Path, markers: Sequence[Marker], given: Mapping[str, str]) -> InputError:
    """Say what the file has, what is lacking, and how to map it."""
    labels = list(dict.fromkeys(marker.label for marker in markers))
    sites = locate([Marker(label, np.ones((1, 1))) for label in labels], given)
    sides: tuple[Side | None, ...] = (*SIDES, None)
    lacking = min(
        ([part for part in LEG if best_position(sites, side, part) is None] for side in sides), key=len
    )
    if not labels or not lacking:
        return InputError(
            f"{path} never shows a hip, knee and ankle of one leg together. Check its tracking."
        )
    return InputError(
        f"{path} has no point known as a leg's {' or '.join(lacking)}; it has: {listed(labels, 60)}. Say "
        f"which is which with {Remedy.MARKER}: NAME=left_{lacking[0]} and so on."
    )


def from_tracks(
    path: Path, engine: str, time_s: Floats, tracks: Sequence[Marker], unit: str, settings: ImportSettings
) -> Tracking:
    """One person's labelled tracks, in pixels or a length `unit`. Which way is up is taken from the legs."""
    sites, warnings = with_side(path, locate(tracks, settings.markers), settings.side)
    legs = whole_legs(sites)
    if not legs:
        raise no_leg_error(path, tracks, settings.markers)
    xy = body_points(sites)
    if np.median(legs[0][:, 0, 1] - legs[0][:, 2, 1]) > 0:
        xy[..., 1] *= -1
    scale = METRES.get(unit)
    if scale and not LEG_LENGTH_M[0] < (length := leg_length(legs[0]) * scale) < LEG_LENGTH_M[1]:
        warnings += (f"The scale of {path.name} is not used: it makes the leg {length:.2f} m long.",)
        scale = None
    people = (sighted(time_s, xy),)
    return Tracking(time_s, people, engine, metres_per_unit=scale, labelled_legs=True, warnings=warnings)


def with_side(path: Path, sites: Sites, side: Side | None) -> tuple[Sites, tuple[str, ...]]:
    """Put the points whose names give no side on `side`, or else on the side that faces the camera."""
    warnings: tuple[str, ...] = ()
    leg = leg_of(sites, None)
    if side is None and leg is not None and not whole_legs(sites):
        side = _near_side(path, leg)
        warnings = (
            f"The points in {path.name} name no side and are taken as the {side} leg, which faces the "
            f"camera. If they are on the other leg or the video is mirrored, give {Remedy.SIDE}.",
        )
    if side is None:
        return sites, warnings
    unsided = {site: found for site, found in sites.items() if site.side is None and site.name not in MIDLINE}
    return {Site(side, site.name): found for site, found in unsided.items()} | sites, warnings


def _near_side(path: Path, leg: Floats) -> Side:
    """A knee bends forward, and a person who faces the picture's right shows the right side."""
    thigh, shank = leg[:, 1] - leg[:, 0], leg[:, 2] - leg[:, 1]
    downward = np.sign(np.median(thigh[:, 1]))
    bend = (thigh[:, 0] * shank[:, 1] - thigh[:, 1] * shank[:, 0]) * downward
    agreement = np.sum(bend**3) / max(np.sum(np.abs(bend) ** 3), 1e-12)
    if abs(agreement) < 0.9:
        raise InputError(
            f"The points in {path} name no side, and the person does not face one way throughout. Say which "
            f"leg they are on with {Remedy.SIDE}."
        )
    return "right" if agreement > 0 else "left"
