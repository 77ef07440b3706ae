"""Catalogue entries of the chaos features."""

from gaitvid.analysis.catalogue.spec import FeatureSpec

SPECS: tuple[FeatureSpec, ...] = ()
