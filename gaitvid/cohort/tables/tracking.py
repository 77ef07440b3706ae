"""What a table says of how its rows were tracked: by which tracker, and which values that limits."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from gaitvid.cohort.tables.data import LIMITED, TRACKER, Cohort, counted, listing
from gaitvid.cohort.tables.names import feature_label, sides_behind
from gaitvid.core.remedies import Remedy
from gaitvid.core.types import Bools, Floats, Ints
from gaitvid.formats.tables.reader import column_key

# A feature that tracking limits in a larger share of the recordings says more of the tracker than of them.
MOSTLY_LIMITED = 0.5


def mixed_trackers(cohort: Cohort, rows: Ints) -> list[str]:
    trackers = cohort.texts_named(TRACKER)
    counts = Counter(trackers[row] for row in rows if trackers[row])
    if len(counts) < 2:
        return []
    used = listing(f"{name}: {count}" for name, count in counts.most_common())
    return [
        f"The recordings come from different trackers or pose networks ({used}), which place joints "
        f"differently. Track them all alike; in a study, with {Remedy.REDO_STUDY}."
    ]


def limited_values(cohort: Cohort, features: Sequence[str]) -> Bools:
    """Rows by features. A mean or difference is limited where either side is."""
    places: dict[str, list[int]] = {}
    for place, feature in enumerate(features):
        for name in (column_key(feature), *sides_behind(feature)):
            places.setdefault(name, []).append(place)
    limited = np.zeros((len(cohort.table), len(features)), dtype=bool)
    for row, names in enumerate(cohort.texts_named(LIMITED)):
        limited[row, [at for name in names.split(";") for at in places.get(name.strip(), ())]] = True
    return limited


def limited_shares(cohort: Cohort, rows: Ints, features: Sequence[str]) -> Floats:
    """For each feature, the share of its known values that tracking limits."""
    stored = [at for at, name in enumerate(features) if name in cohort.table.columns]
    known = np.ones((len(rows), len(features)), dtype=bool)
    known[:, stored] = np.isfinite(cohort.numbers(features[at] for at in stored)[rows])
    return (limited_values(cohort, features)[rows] & known).sum(axis=0) / np.maximum(known.sum(axis=0), 1)


def limited_warning(features: Sequence[str], shares: Floats) -> list[str]:
    names = [feature_label(features[at]) for at in np.argsort(-shares, kind="stable") if shares[at] > 0]
    if not names:
        return []
    mostly = int((shares > MOSTLY_LIMITED).sum())
    return [
        f"{counted(len(names), 'feature is', 'features are')} limited by tracking in some recordings, "
        f"{mostly} in most ({listing(names, 3)}). A finding there may be the tracker's error, not the person."
    ]
