"""How people are found and tracked."""

from gaitvid.core.settings import Section


class PoseSettings(Section):
    """How people are found and tracked."""
