"""Which part of a video is read, and how."""

from gaitvid.core.settings import Section


class VideoSettings(Section):
    """Which part of a video is read, and how."""
