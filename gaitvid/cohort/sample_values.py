"""A sample's feature values, among them those that depend on a reference from its controls."""

from collections.abc import Sequence

import numpy as np

from gaitvid.cohort.sample import Sample
from gaitvid.cohort.spectral import columns_or_missing, reference_entropies, reference_row, signals_behind
from gaitvid.core.types import Floats, Ints


class SampleValues:
    """Remembers the entropies against each reference, since most folds choose the same one."""

    def __init__(self, sample: Sample, columns: Sequence[str]) -> None:
        self._sample, self._columns = sample, columns
        stored = [column for column in columns if column in sample.cohort.table.columns]
        self._stored = dict(zip(stored, sample.numbers(stored).T, strict=True))
        signals = signals_behind(columns, sample.cohort.spectra)
        self.spectra = {signal: sample.cohort.spectra[signal][sample.rows] for signal in signals}
        self._entropies: dict[tuple[str, int], dict[str, Floats]] = {}

    def references(self, controls: Ints) -> dict[str, int]:
        """For each signal, which of the sample's rows `controls` is the reference."""
        rows = {signal: reference_row(spectra, controls) for signal, spectra in self.spectra.items()}
        return {signal: row for signal, row in rows.items() if row is not None}

    def against(self, references: dict[str, int]) -> Floats:
        """Rows by columns."""
        known = dict(self._stored)
        for signal, row in references.items():
            if (signal, row) not in self._entropies:
                self._entropies[signal, row] = self._measure(signal, row)
            known |= self._entropies[signal, row]
        return columns_or_missing(self._columns, known, len(self._sample.rows))

    def _measure(self, signal: str, row: int) -> dict[str, Floats]:
        # Against their own spectrum a person scores 0 by construction, which is no measurement.
        own = self._sample.person == self._sample.person[row]
        found = reference_entropies(signal, self.spectra[signal], self.spectra[signal][row])
        return {name: np.where(own, np.nan, values) for name, values in found.items()}


def compared_values(sample: Sample, columns: Sequence[str]) -> tuple[Floats, list[str]]:
    """The values with the reference chosen among the whole first group, and a note on that choice."""
    values = SampleValues(sample, columns)
    first, _ = sample.units()
    references = values.references(first[sample.group[first] == 0])
    chosen = [f"{sample.people.codes[sample.rows[row]]} for {signal}" for signal, row in references.items()]
    note = (
        f"Renormalized and Kullback-Leibler entropies are against a reference person of the "
        f"group {sample.groups[0]}, chosen by the rule of Afsar et al. ({', '.join(chosen)}). That "
        "person's own value is left out."
    )
    return values.against(references), [note] if references else []
