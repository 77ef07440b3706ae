"""Rerun Afsar, Tirnakli and Kurths (2016): spectral entropies of stride times and of the total force."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import CubicSpline

from gaitvid.analysis.results import Analysis
from gaitvid.analysis.settings import Settings
from gaitvid.core.types import Floats
from gaitvid.dynamics.complexity.spectrum import (
    choose_reference,
    kl_entropy,
    renormalized_entropy,
    shannon_entropy,
    spectral_entropy,
)
from validation.paper_records import analysed, data_folder, force_demographics

Spectra = dict[str, Floats]


def entropies(spectra: Spectra, controls: list[str]) -> tuple[str, pd.DataFrame]:
    """The reference among the controls, and everyone's three entropies against it."""
    reference = controls[choose_reference([spectra[name] for name in controls])]
    rows = {
        name: {
            "renormalized": renormalized_entropy(spectrum, spectra[reference]).value,
            "Shannon": shannon_entropy(spectrum),
            "KL": kl_entropy(spectrum, spectra[reference]),
        }
        for name, spectrum in spectra.items()
    }
    return reference, pd.DataFrame(rows).T


def outside_controls(spectra: Spectra, controls: list[str], tested: list[str]) -> tuple[str, dict[str, int]]:
    """The reference, and for each entropy how many of `tested` lie outside the controls' range."""
    reference, table = entropies({name: spectra[name] for name in controls + tested}, controls)
    below, above = (
        table.loc[tested].lt(table.loc[controls].min()),
        table.loc[tested].gt(table.loc[controls].max()),
    )
    # The paper's figure 4 flags a Shannon entropy only below the range.
    return reference, {**(below | above).sum().to_dict(), "Shannon below": int(below["Shannon"].sum())}


def extrapolated_spectra(folder: Path) -> Spectra:
    """As the paper does it: the spline is read from 20 to 300 s whatever the record covers."""
    spectra = {}
    for path in sorted([*folder.glob("control*.ts"), *folder.glob("park*.ts")]):
        time_s, stride_s = np.loadtxt(path, usecols=(0, 1), unpack=True)
        curve = spectral_entropy(CubicSpline(time_s, stride_s)(np.linspace(20, 300, 7001)), 25.0).curve
        if curve is not None:
            spectra[path.stem] = curve.y
    return spectra


def spectra_of(analyses: dict[str, Analysis], signal: str) -> Spectra:
    return {
        name: analysis.complexity.spectra[signal]
        for name, analysis in analyses.items()
        if analysis.complexity
    }


def stride_spectra(folder: Path, keep_turns: bool) -> Spectra:
    settings = Settings().changed("complexity", spectrum_keeps_turns=keep_turns)
    return spectra_of(analysed(folder, "[cp]*.ts", settings), "left_stride_time")


def strides(folder: Path) -> None:
    variants = {
        "extrapolated": extrapolated_spectra(folder),
        "recorded span": stride_spectra(folder, keep_turns=True),
        "without turns": stride_spectra(folder, keep_turns=False),
    }
    for variant, spectra in variants.items():
        controls = [name for name in spectra if name.startswith("control")]
        patients = [name for name in spectra if name.startswith("park")]
        reference, flagged = outside_controls(spectra, controls, patients)
        held_out = [
            outside_controls(spectra, [c for c in controls if c != spectrum], [spectrum])[1]
            for spectrum in controls
        ]
        print(f"Strides, {variant}: reference {reference}; of {len(patients)} patients {flagged}")
        print(
            f"  of {len(controls)} controls, each held out in turn {pd.DataFrame(held_out).sum().to_dict()}"
        )


def forces(data: Path) -> None:
    spectra = spectra_of(analysed(data / "gaitpdb", "Ga*_01.txt"), "total_force")
    controls = [name for name in spectra if "Co" in name]
    reference, table = entropies(spectra, controls)
    stage = force_demographics(data)["HoehnYahr"].reindex(table.index).mask(table.index.isin(controls), 0)
    print(f"Forces, Ga study: reference {reference}. Renormalized entropy above 0, by stage:")
    print((table["renormalized"] > 0).groupby(stage).agg(["sum", "count"]))


if __name__ == "__main__":
    folder = data_folder(__doc__)
    strides(folder / "gaitndd")
    forces(folder)
