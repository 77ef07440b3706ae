"""Analyse the simulated sample walk, and write its tables and report to the folder `walk-results`."""

from pathlib import Path

import gaitvid

video = Path(__file__).parents[1] / "sample_videos" / "simulated-short.mp4"
analysis = gaitvid.analyze(video, height_m=1.72)

print(f"Quality: {analysis.quality.verdict}")
for warning in analysis.warnings:
    print(warning)

# A feature is a number, or None with the reason.
for name in ("cadence_steps_per_min", "speed_m_per_s", "left_knee_rom_deg"):
    value = analysis.features[name]
    print(f"{name}: {analysis.unavailable[name] if value is None else round(value, 2)}")

gaitvid.write_outputs(analysis, "walk-results")
