"""Rerun Peña-Mendieta et al.: the Koch curve, Hénon-Heiles orbits, foot forces and standing sway."""

from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid.analysis.settings import Settings
from gaitvid.dynamics.complexity.trajectory_entropy import chain_entropy
from validation.known_curves import henon_heiles_energy, henon_heiles_orbit, quadratic_koch_curve
from validation.paper_records import (
    analysed,
    contrast,
    data_folder,
    feature_table,
    force_demographics,
    mean_sd,
)

FOAM = ("BDS00040", "BDS00043", "BDS00163", "BDS00166")
ENERGY_BANDS = ((0.0, 0.01), (0.03, 0.11), (0.14, 1 / 6))
ORBITS_PER_BAND = 12


def koch() -> None:
    curve, exact = quadratic_koch_curve(9), np.log(5) / np.log(3)
    for coarsest in (8, 32):
        found = [
            chain_entropy(curve, cell, max_block=1, coarsest=coarsest).dimension.value
            for cell in (0.001, 0.002, 0.003)
        ]
        print(
            f"Koch, cells up to {coarsest} times the finest: D {np.round(np.array(found), 3)}, exact "
            f"{exact:.3f}"
        )


def henon_heiles() -> None:
    starts = np.random.default_rng(0).uniform(-0.9, 1, (20_000, 2))
    in_well = [(x, y) for x, y in starts if y > -0.5 and abs(x) < (1 - y) / np.sqrt(3)]
    groups = {
        "straight": [(r * np.cos(a), r * np.sin(a)) for r in (0.2, 0.4) for a in (-np.pi / 6, np.pi / 2)]
    }
    for low, high in ENERGY_BANDS:
        within = [start for start in in_well if low < henon_heiles_energy(*start) < high]
        groups[f"energy {low:.2f} to {high:.3f}"] = within[:ORBITS_PER_BAND]
    for name, group in groups.items():
        chains = [chain_entropy(henon_heiles_orbit(*start), 0.05, rotations=3) for start in group]
        h = np.array([chain.entropy_density.value for chain in chains])
        e = np.array([chain.effective_complexity.value for chain in chains])
        print(f"Henon-Heiles, {name}: h {mean_sd(h)}, at most {h.max():.2f}; E {mean_sd(e, 1)}")


def forces(data: Path) -> None:
    people = force_demographics(data)
    for cell_n, max_block in ((10, None), (10, 30), (2, None)):
        settings = Settings().changed("complexity", force_cell_n=cell_n, chain_max_block=max_block)
        table = feature_table(analysed(data / "gaitpdb", "*_01.txt", settings))
        young = people["Age"].reindex(table.index) < 60
        same_length = table.index.str.startswith("Ga")
        for group, rows in (
            ("young", table[young]),
            ("old", table[~young]),
            ("Ga study", table[same_length]),
        ):
            ill = rows.index.str.contains("Pt")
            for key, decimals in (("h", 2), ("e", 1), ("d", 3)):
                values = rows[f"force_chain_{key}"]
                print(
                    f"Forces, {cell_n} N, M {max_block}, {group}, {key}: "
                    f"{contrast(values[~ill], values[ill], decimals)}"
                )


def sway(data: Path) -> None:
    for cell_cm in (0.005, 0.02):
        settings = Settings().changed("complexity", pressure_cell_cm=cell_cm)
        table = feature_table(analysed(data / "balance", "BDS*.txt", settings)).filter(like="chain")
        surface = pd.Series(np.where(table.index.isin(FOAM), "foam", "firm"), table.index)
        print(f"Sway, cell {cell_cm} cm\n{table.round(3).assign(surface=surface)}")
        print(table.groupby(surface).agg(lambda values: mean_sd(values, 3)))


if __name__ == "__main__":
    folder = data_folder(__doc__)
    koch()
    henon_heiles()
    sway(folder)
    forces(folder)
