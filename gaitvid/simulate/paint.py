"""Colours of skin, hair and clothes, at places along a tube of the mesh and angles round it (0 is ahead)."""

import cv2
import numpy as np

from gaitvid.core.types import Bools, Floats
from gaitvid.simulate.look import Colour, Look
from gaitvid.simulate.rig import EAR

_SOCKS, _SOLES, _EYES, _WHITE, _BLACK = (
    (225, 225, 220),
    (205, 203, 195),
    (40, 28, 26),
    (238, 238, 232),
    (24, 24, 26),
)
# Two bands on the shank and two on the thigh, 3 cm wide.
_TAPE_HEIGHTS, _TAPE_WIDTH = (0.1, 0.23, 0.375, 0.45), 0.018


def mottle(shape: tuple[int, ...], cells: tuple[int, int], seed: int) -> Floats:
    """Smooth blotches of about unit SD, so many `cells` down and across."""
    coarse = np.random.default_rng(seed).normal(size=cells)
    return cv2.resize(coarse, (shape[1], shape[0]), interpolation=cv2.INTER_CUBIC)


def skin(look: Look, along: Floats, turn: Floats) -> Floats:
    return np.array(look.skin) * (1 + 0.02 * mottle(along.shape, (24, 8), look.seed))[..., None]


def bare_leg(look: Look, along: Floats, turn: Floats) -> Floats:
    return _taped(look, along, _over(skin(look, along, turn), along < 0.068, _SOCKS), look.skin)


def legwear(look: Look, along: Floats, turn: Floats) -> Floats:
    colours = _fabric(look, look.cloth, along)
    colours[np.abs(np.abs(turn) - np.pi / 2) < 0.04] *= 0.85
    return _taped(look, along, colours, look.cloth)


def shirt(look: Look, along: Floats, turn: Floats) -> Floats:
    return _fabric(look, look.shirt, along)


def shoe(look: Look, along: Floats, turn: Floats) -> Floats:
    colours = np.array(look.shoes) * (1 + 0.05 * mottle(along.shape, (10, 10), look.seed))[..., None]
    laces = (np.abs(turn) < 0.45) & (along > 0.02) & (along < 0.075) & (along % 0.012 < 0.004)
    return _over(colours, laces | (np.abs(turn) > 2.05), _SOLES)


def head(look: Look, along: Floats, turn: Floats) -> Floats:
    z, side = along - EAR, np.abs(turn)

    def spot(at_z: float, at_turn: float, half_z: float, half_turn: float) -> Bools:
        return np.hypot((z - at_z) / half_z, (side - at_turn) / half_turn) < 1

    colours = skin(look, along, turn)
    hairline = np.interp(
        side, [0, 0.75, 1.15, 1.4, 1.75, 2.1, np.pi], [0.045, 0.043, 0.012, 0.016, 0.012, -0.022, -0.035]
    )
    hair = np.array(look.hair) * (1 + 0.15 * mottle(along.shape, (12, 40), look.seed))[..., None]
    colours = np.where((z > hairline)[..., None], hair, colours)
    colours[spot(-0.002, 1.62, 0.017, 0.17)] *= (0.85, 0.74, 0.74)
    colours[spot(-0.002, 1.6, 0.008, 0.07)] *= 0.65
    colours[spot(0.011, 0.45, 0.008, 0.27)] *= 0.85
    colours[spot(-0.033, 0, 0.004, 0.4)] *= (0.8, 0.55, 0.62)
    colours = _over(colours, spot(0.01, 0.45, 0.003, 0.18), _WHITE)
    colours = _over(colours, spot(0.01, 0.43, 0.0035, 0.1), _EYES)
    return _over(colours, spot(0.02, 0.48, 0.0022, 0.27), look.hair)


def _fabric(look: Look, colour: Colour, along: Floats) -> Floats:
    colours = np.array(colour) * (1 + 0.025 * mottle(along.shape, (90, 40), look.seed))[..., None]
    if look.marking != "patterned":
        return colours
    blotches = mottle(along.shape, (max(3, round(np.ptp(along) / 0.016)), 16), look.seed + 1)
    return _over(colours, blotches > 0.25, _contrasting(colour))


def _taped(look: Look, along: Floats, colours: Floats, ground: Colour) -> Floats:
    bands = (np.abs(along[..., None] - _TAPE_HEIGHTS) < _TAPE_WIDTH / 2).any(axis=-1)
    return _over(colours, bands & (look.marking == "tape"), _contrasting(ground))


def _contrasting(colour: Colour) -> Colour:
    return _WHITE if np.mean(colour) < 130 else _BLACK


def _over(colours: Floats, where: Bools, colour: Colour) -> Floats:
    return np.where(where[..., None], colour, colours)
