"""Chain codes, recurrence structure, spectra and stride-series measures of a walk."""
