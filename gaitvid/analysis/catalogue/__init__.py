"""The one definition of each feature's name, label, unit, meaning and data needs."""

from gaitvid.analysis.catalogue import chaos, complexity, gait
from gaitvid.analysis.catalogue.spec import FeatureSpec

CATALOGUE: dict[str, FeatureSpec] = {
    spec.name: spec for spec in (*gait.SPECS, *chaos.SPECS, *complexity.SPECS)
}
