"""Staging of real patients seen from the side (KOA-PD-NM), and the reference model that is built from them.

python validation/staging_koa.py DATA/koa-pd-nm LANDMARKS [--write]

LANDMARKS holds the videos of the set's controls and of one patient, or gaitvid's landmark files of them,
under the set's own names. They tell on which measures OpenPose's points and gaitvid's agree. With --write,
the model is replaced, and the figures in its card and in the validation. A person's two clips are pooled.
"""

import argparse
import json
import tempfile
import textwrap
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gaitvid import Edits, InputError, Settings, cohort
from gaitvid.analysis.inputs import load_recording
from gaitvid.analysis.pipeline import analyze_pooled
from gaitvid.analysis.results import Recording
from gaitvid.cohort.staging.model import REFERENCE_FILE, StagingModel
from gaitvid.cohort.staging.training import train_on
from gaitvid.cohort.staging.training_set import gather_training_set
from gaitvid.cohort.tables.data import Cohort
from gaitvid.cohort.tables.domains import combined_sides, domain_columns
from gaitvid.cohort.tables.names import feature_title
from gaitvid.cohort.wording.staging import confusion_table
from gaitvid.cohort.wording.text import TextTable
from gaitvid.core.quantities import significant

GRADES = ("healthy", "mild", "moderate", "severe")
LABEL = "walking grade"
MODELS = Path(__file__).parents[1] / "models"
START, END = "<!-- From validation/staging_koa.py -->\n", "<!-- End -->"
# The trackers must differ by less than this share of the SD between people.
AGREEMENT = 0.5


def openpose_recording(path: Path, rate_hz: float) -> Recording:
    """Through OpenPose's own files, as a user's points come."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name) / path.stem
        folder.mkdir()
        for frame, points in enumerate(np.nan_to_num(np.load(path)["keypoints"])):
            people = [{"pose_keypoints_2d": points.ravel().tolist()}]
            (folder / f"clip_{frame:012d}_keypoints.json").write_text(json.dumps({"people": people}))
        return load_recording(folder, Settings().changed("imports", rate_hz=rate_hz))


def measured(person: str, recordings: Iterable[Recording]) -> dict[str, object]:
    try:
        analysis = analyze_pooled(person, [(recording, Edits()) for recording in recordings], Settings())
    except InputError as error:
        print(f"{person}: {error}")
        return {"participant": person, "quality": "poor"}
    limited = ";".join(name for name, item in analysis.values.items() if item.tier == "limited")
    details = {"participant": person, "quality": analysis.quality.verdict, "limited_by_tracking": limited}
    return details | {name: np.nan if value is None else value for name, value in analysis.features.items()}


def openpose_table(data: Path) -> pd.DataFrame:
    rows = []
    for person, clips in pd.read_csv(data / "index.csv").groupby("person"):
        recordings = [openpose_recording(data / f"{clip.clip}.npz", clip.fps) for clip in clips.itertuples()]
        group, severity = clips["group"].iloc[0], clips["severity"].iloc[0]
        rows.append({"group": group, "severity": GRADES[severity], **measured(str(person), recordings)})
    return pd.DataFrame(rows)


def own_table(folder: Path) -> pd.DataFrame:
    people: dict[str, list[Path]] = {}
    for path in sorted(folder.iterdir()):
        number, group, *rest = [*path.stem.split("_"), ""]
        if group in ("NM", "PD") and len(rest) == (2 if group == "NM" else 3):
            people.setdefault("_".join(filter(None, (number, group, rest[1]))), []).append(path)
    return pd.DataFrame(
        measured(person, [load_recording(path, Settings()) for path in paths])
        for person, paths in people.items()
    )


def with_means(table: pd.DataFrame) -> pd.DataFrame:
    usable = table[table["quality"] != "poor"].set_index("participant").select_dtypes("number")
    combined, names = combined_sides(Cohort(usable), list(usable.columns))
    return combined.table[list(names)].dropna(axis=1, how="all")


def agreeing_measures(training: pd.DataFrame, own: pd.DataFrame) -> tuple[list[str], TextTable]:
    """Chosen on the odd-numbered people who have both; the even-numbered ones check the choice."""
    theirs, ours = with_means(training), with_means(own)
    chosen, rows = [], []
    for name in domain_columns([name for name in theirs.columns if name in ours.columns]):
        gaps = (ours[name] - theirs[name]).dropna()
        odd = np.array([int(person[:3]) % 2 == 1 for person in gaps.index], dtype=bool)
        if min(odd.sum(), (~odd).sum()) < 3:
            continue
        shares = [np.sqrt((gaps[half] ** 2).mean()) / theirs[name].std() for half in (odd, ~odd)]
        chosen += [name] * bool(shares[0] < AGREEMENT)
        figures = (
            significant(gaps.mean(), 2),
            f"{shares[0]:.2f} (n = {odd.sum()})",
            f"{shares[1]:.2f} (n = {(~odd).sum()})",
        )
        rows.append((feature_title(name), *figures, "yes" if name in chosen else "no"))
    header = ("Measure", "gaitvid less OpenPose, mean", "RMS difference over SD, odd", "Even", "Used")
    return chosen, TextTable("Agreement of the trackers", header, rows)


def reference_model(training: pd.DataFrame, measures: list[str]) -> StagingModel:
    table = training.set_index("participant")[["severity", "quality"]].join(with_means(training)[measures])
    source = Cohort(table.rename(columns={"severity": LABEL}).reset_index(), "KOA-PD-NM")
    model = train_on(gather_training_set(source, LABEL, None, "ordinal", cohort.Selection(), fewest_people=2))
    return replace(model, training_rows=())


def graded(model: StagingModel, table: pd.DataFrame) -> Counter[str]:
    return Counter(estimate.predicted or "no estimate" for estimate in cohort.predict(model, table).estimates)


def others_table(model: StagingModel, sets: dict[str, pd.DataFrame]) -> TextTable:
    grades = (*model.groups, "no estimate")
    counts = {name: graded(model, table) for name, table in sets.items()}
    rows = [(name, *(str(found[grade]) for grade in grades)) for name, found in counts.items()]
    return TextTable("What it says of people outside its training set", ("People", *grades), rows)


def markdown(table: TextTable) -> str:
    lines = [table.header, ["---"] * len(table.header), *table.rows]
    return f"\n### {table.title}\n\n" + "".join(f"| {' | '.join(cells)} |\n" for cells in lines)


def evaluations(training: pd.DataFrame) -> str:
    cases = {
        "Parkinson's against control": ("group", ["control", "parkinson"]),
        "Mild against moderate": ("severity", ["mild", "moderate"]),
        "Healthy, mild and moderate": ("severity", GRADES[:3]),
    }
    text = ""
    for title, (label, order) in cases.items():
        found = cohort.evaluate(training, label, selection=cohort.Selection(order=order))
        text += markdown(
            replace(cohort.baseline_table(found), title=f"{title}: {cohort.group_sizes(found.groups)}")
        )
        steps = ", ".join(f"{step} in {count}" for step, count in found.steps.items())
        lost = f" Without an estimate: {cohort.group_sizes(found.declined)}." * bool(found.declined)
        sentences = " ".join(cohort.evaluation_answer(found)[1:])
        text += f"\n{textwrap.fill(f'{sentences} Of the splits, the data earned {steps}.{lost}', 120)}\n"
        print(title, *found.cautions, *found.warnings, sep="\n    ", flush=True)
    return text


def replace_figures(page: Path, figures: str) -> None:
    before, start, rest = page.read_text("utf-8").partition(START)
    page.write_text(before + start + figures + "\n" + rest[rest.index(END) :], "utf-8")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("data", type=Path)
    parser.add_argument("landmarks", type=Path)
    parser.add_argument("--write", action="store_true", help="Replace the reference model and the figures.")
    parser.add_argument(
        "--tables", type=Path, help="Keep the two feature tables in this folder, and reuse them."
    )
    options = parser.parse_args()
    everyone = kept(options.tables, "openpose.csv", lambda: openpose_table(options.data))
    own = kept(options.tables, "gaitvid.csv", lambda: own_table(options.landmarks))
    training, arthritis = (
        everyone[(everyone["group"] == "osteoarthritis") == side] for side in (False, True)
    )
    measures, agreement = agreeing_measures(training, own)
    model = reference_model(training, measures)
    called = graded(model, arthritis)
    impaired = sum(called[grade] for grade in GRADES[1:])
    about = (
        f"The reference model grades walking and diagnoses nothing: it also calls {impaired} of "
        f"{len(arthritis)} people with knee osteoarthritis mild or worse. It learnt from only "
        f"{model.evaluation.people} people, controls and people with Parkinson's of unknown ages, and its "
        "grades are not Hoehn and Yahr stages."
    )
    if GRADES[-1] not in model.groups:
        about += " The severe patients' strides could not be measured, so moderate means moderate or worse."
    model = replace(model, about=about)
    unseen = own[~own["participant"].isin(training["participant"])]
    sets = {
        f"Knee osteoarthritis, {grade}": arthritis[arthritis["severity"] == grade] for grade in GRADES[1:]
    }
    evaluation = model.evaluation
    tables = [
        cohort.score_table(evaluation),
        cohort.baseline_table(evaluation),
        replace(confusion_table(evaluation), title="People, each graded by models that had not seen them"),
        cohort.weights_table({feature.name: feature.importance for feature in model.features}),
        others_table(model, sets | {"Other controls, tracked by gaitvid": unseen}),
        agreement,
    ]
    lost = Counter(f"{row.group}, {row.reason}" for row in evaluation.excluded)
    left_out = "".join(f" Left out: {count} ({why})." for why, count in lost.items())
    figures = (
        "\nIt learnt from: "
        f"{cohort.group_sizes(evaluation.groups)}.{left_out}\n{''.join(map(markdown, tables))}"
    )
    print(figures, about, sep="\n", flush=True)
    if options.write:
        cohort.save_model(model, MODELS / REFERENCE_FILE)
        replace_figures((MODELS / REFERENCE_FILE).with_suffix(".md"), figures)
    print(scores := evaluations(training))
    if options.write:
        replace_figures(MODELS.parent / "docs" / "validation" / "staging.md", scores)


def kept(folder: Path | None, name: str, make: Callable[[], pd.DataFrame]) -> pd.DataFrame:
    if folder is None:
        return make()
    if not (folder / name).is_file():
        folder.mkdir(parents=True, exist_ok=True)
        make().to_csv(folder / name, index=False)
    return pd.read_csv(folder / name)


if __name__ == "__main__":
    main()
