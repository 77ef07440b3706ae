"""What the catalogue says of one feature."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FeatureSpec:
    """`meaning` is a plain sentence for a clinician; `needs` says what data the feature takes.

    `thesis` marks the descriptors of the thesis, which come first in comparisons. `describes_gait` is
    False for what describes the recording instead (such as the stride count): no model may learn from it.
    """

    name: str
    label: str
    unit: str
    meaning: str
    needs: str
    family: str
    thesis: bool = False
    describes_gait: bool = True
