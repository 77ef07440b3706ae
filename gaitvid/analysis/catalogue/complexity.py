"""Catalogue entries of the complexity features."""

from gaitvid.analysis.catalogue.spec import FeatureSpec

SPECS: tuple[FeatureSpec, ...] = ()
