"""Colours shared by the window, the reports and the overlay video (Okabe and Ito's colour-blind-safe set)."""

from gaitvid.core.types import Side

SIDE_COLOURS: dict[Side, str] = {"left": "#E69F00", "right": "#0072B2"}
TRUNK_COLOUR = "#999999"
DOUBT_COLOUR = "#CC79A7"
