"""Chain codes, recurrence structure, spectra and stride-series measures."""

from gaitvid.core.settings import Section


class ComplexitySettings(Section):
    """Chain codes, recurrence structure, spectra and stride-series measures."""
