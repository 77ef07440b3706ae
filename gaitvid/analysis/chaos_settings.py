"""Phase spaces and chaos descriptors."""

from gaitvid.core.settings import Section


class ChaosSettings(Section):
    """Phase spaces and chaos descriptors."""
