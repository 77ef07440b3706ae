"""How other tools' files are read."""

from gaitvid.core.settings import Section


class ImportSettings(Section):
    """How other tools' files are read."""
