"""Named points in a picture as a Tracking."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from gaitvid.core.errors import InputError
from gaitvid.core.landmarks import Tracking
from gaitvid.core.types import Floats, Side
from gaitvid.formats.body_points import (
    Marker,
    Sites,
    body_points,
    leg_length,
    leg_of,
    locate,
    no_leg_error,
    sighted,
    whole_legs,
)
from gaitvid.formats.marker_names import MIDLINE, Site
from gaitvid.formats.settings import ImportSettings
from gaitvid.formats.units import METRES

LEG_LENGTH_M = (0.25, 1.3)
"""Hip to ankle, from a small child to beyond the tallest adult."""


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
            "camera. If they are on the other leg or the video is mirrored, give --side.",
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
            "leg they are on with --side, or as side under [imports] in the settings."
        )
    return "right" if agreement > 0 else "left"
