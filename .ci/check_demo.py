"""`check_demo.py FOLDER`: fail unless the demo's results there agree with the simulated walker's truth."""

import json
import math
import sys
from pathlib import Path

TRUTH = Path(__file__).resolve().parents[1] / "sample_videos" / "simulated-walk.truth.json"
TOLERANCES = {"cadence_steps_per_min": 0.02, "speed_m_per_s": 0.1}

results = Path(sys.argv[1], "simulated-walk")
found = json.loads((results / "result.json").read_text(encoding="utf-8"))["features"]
truth = json.loads(TRUTH.read_text(encoding="utf-8"))["features"]
for name, tolerance in TOLERANCES.items():
    if found[name] is None or not math.isclose(found[name], truth[name], rel_tol=tolerance):
        sys.exit(f"The demo's {name} is {found[name]}; the truth is {truth[name]}.")
if not (results / "report.pdf").read_bytes().startswith(b"%PDF"):
    sys.exit("The demo wrote no report.")
