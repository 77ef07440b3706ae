"""Compare the stages in a simulated table, train a model on it, and place a new person.

The numbers are made up, and say nothing about a disease. With real data, give the path of a table instead.
"""

import numpy as np
import pandas as pd

from gaitvid import cohort

random = np.random.default_rng(0)
stage = np.repeat([0, 1, 2], 12)
table = pd.DataFrame(
    {
        "participant": [f"SIM{number:02}" for number in range(len(stage))],
        "stage": stage,
        "speed_m_per_s": random.normal(1.25 - 0.25 * stage, 0.1),
        "left_knee_rom_deg": random.normal(60 - 6 * stage, 4),
        "cadence_steps_per_min": random.normal(110, 6, len(stage)),  # The same at every stage.
    }
)

print("Adjusted p-values of a difference between the stages")
for name, feature in cohort.compare(table, "stage").features.items():
    print(f"{name}: {feature.p_adjusted:.2g}")

model = cohort.train(table, "stage")
print(f"Balanced accuracy on unseen people: {model.evaluation.balanced_accuracy:.2f}")

walk = {"speed_m_per_s": 0.75, "left_knee_rom_deg": 48.0, "cadence_steps_per_min": 110.0}
(estimate,) = cohort.predict(model, pd.DataFrame([{"participant": "SIM99", **walk}])).estimates
print(f"Stage of {estimate.name}: {estimate.declined or estimate.predicted}")
