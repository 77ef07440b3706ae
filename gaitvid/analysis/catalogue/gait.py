"""Catalogue entries of the gait features."""

from gaitvid.analysis.catalogue.spec import FeatureSpec

SPECS: tuple[FeatureSpec, ...] = ()
