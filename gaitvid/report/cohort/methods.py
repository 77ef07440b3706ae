"""The methods paragraphs of a cohort report, filled in from what was actually done."""

from importlib import metadata

from gaitvid.analysis.catalogue import CATALOGUE
from gaitvid.analysis.settings import Settings
from gaitvid.cohort.staging import learning
from gaitvid.cohort.staging.evaluation import Evaluation
from gaitvid.cohort.statistics import rank_tests
from gaitvid.cohort.statistics.comparison import Comparison
from gaitvid.cohort.tables.data import counted, listing
from gaitvid.cohort.tables.names import catalogue_name
from gaitvid.core.version import __version__

_TESTS = {
    "Mann-Whitney": "Two groups were compared by the two-sided Mann-Whitney U test, with Cliff's delta and "
    "Newcombe's 95 % interval as the effect size.",
    "Kruskal-Wallis": "Groups were compared by the Kruskal-Wallis test, with eta squared as the effect size, "
    "and pairs of groups by Dunn's test with Holm's correction; both allow for ties.",
    "Wilcoxon signed-rank": "The two conditions were compared within people by the two-sided Wilcoxon "
    "signed-rank test, with the paired rank-biserial correlation as the effect size.",
    "Friedman": "Conditions were compared within people by Friedman's test, with Kendall's W corrected for "
    "chance as the effect size, and pairs of conditions by signed-rank tests with Holm's correction.",
}
_ANGLE_FAMILIES = {"Ranges of motion", "Chaos descriptors", "Further chaos descriptors"}


def measurement_paragraph(settings: Settings | None, features: list[str]) -> str:
    """Only the steps behind the features at hand are described."""
    if settings is None:
        return (
            "The features were read from a table that does not record how they were measured. Compare a "
            "study, or a features.csv in its own output folder, to have this paragraph filled in."
        )
    names = {name for feature in features if (name := catalogue_name(feature))}
    families = {CATALOGUE[name].family for name in names}
    sentences = [f"Gait features were computed with gaitvid {__version__}."]
    if families & _ANGLE_FAMILIES:
        sentences.append(_angles(settings))
    if any("chaos" in family.lower() for family in families):
        sentences.append(_chaos(settings))
    return " ".join([*sentences, *_complexity(settings, names, families)])


def _angles(settings: Settings) -> str:
    kinematics, repair = settings.kinematics, settings.repair
    steps = {
        "leg swaps were undone": repair.fix_leg_swaps,
        "mislocated points were dropped": repair.reject_outliers,
        "perspective was corrected": repair.correct_perspective,
    }
    done = "".join(f"{step}, " for step, used in steps.items() if used)
    network = "a BlazePose network of the lab's choice" if settings.pose.network else "MediaPipe's BlazePose"
    return (
        f"Where the input was video, landmarks were estimated with {network}; {done}gaps of up to "
        f"{repair.max_gap_s:g} s were interpolated. Sagittal joint angles of straight passes were resampled "
        f"to {kinematics.rate_hz:g} Hz and smoothed by a Savitzky-Golay filter of order "
        f"{kinematics.smoothing_order} over {kinematics.smoothing_window} samples."
    )


def _chaos(settings: Settings) -> str:
    chaos = settings.chaos
    delay = f"{chaos.delay_s:g} s" if chaos.delay_s else "the first minimum of mutual information"
    dimension = chaos.dimension or f"by false nearest neighbours, at least {chaos.min_dimension}"
    strides = f"the first {chaos.stride_count} strides" if chaos.stride_count else "all strides"
    widened = ", widened by the noise" if chaos.tolerance_above_noise else ""
    floor = " above the noise floor" if chaos.above_noise else ""
    return (
        f"Chaos descriptors were computed on {strides} of each walk, in the differential phase space and in "
        f"the delay space (delay: {delay}; dimension: {dimension}): the largest Lyapunov exponent "
        f"(Rosenstein; fitted from {chaos.fit_start_strides:g} to {chaos.fit_end_strides:g} strides, "
        f"neighbours at least {chaos.separation_strides:g} strides apart), the correlation dimension "
        f"(Grassberger-Procaccia{floor}) and approximate entropy (m = {chaos.template_length}, "
        f"r = {chaos.tolerance:g} SD{widened})."
    )


def _complexity(settings: Settings, names: set[str], families: set[str]) -> list[str]:
    used = settings.complexity
    cells: dict[str | tuple[str, ...], str] = {
        "force_chain": f"{used.force_cell_n:g} N for forces",
        "sway_chain": f"{used.pressure_cell_cm:g} cm for sway",
        ("knees_chain", "hip_knee_chain"): f"{used.angle_cell_deg:g} degrees for angles",
        "differential_chain": f"{used.phase_cell_sd:g} SD in phase space",
    }
    trajectories = {name.rpartition("_")[0] for name in names}
    grids = [text for ending, text in cells.items() if any(name.endswith(ending) for name in trajectories)]
    order = (
        "an order chosen by final prediction error"
        if used.spectrum_order_by_fpe
        else f"order {used.spectrum_order}"
    )
    sentences = {
        "Force curve": f"Foot contact was a force above {used.contact_percent:g} % of the full load.",
        "Chain code": f"Chain codes used grid cells of {', '.join(grids)}.",
        "Spectrum": f"Spectra were autoregressive (Yule-Walker), of {order}.",
    }
    if any(name.endswith("recurrence_alphabet") for name in names):
        sentences["Recurrence structure"] = (
            f"Recurrence structure was taken at {used.recurrence_rate_hz:g} Hz in windows of "
            f"{used.recurrence_strides} strides, with the distance chosen by the {used.recurrence_rule} rule."
        )
    return [sentence for family, sentence in sentences.items() if family in families]


def comparison_paragraph(comparison: Comparison) -> str:
    items = list((comparison.features or comparison.background).values())
    tests = {item.result.test for item in items}
    unit = "The unit of analysis was the person"
    if any(len(rows) > 1 for rows in comparison.rows):
        unit += ", whose recordings within a group were reduced to their median"
    sentences = [f"{unit} (n = {len(set(comparison.people))}); each test omits missing values."]
    if {"Mann-Whitney", "Kruskal-Wallis"} <= tests:
        sentences += [
            _TESTS["Kruskal-Wallis"],
            "Where only two groups had values, the Mann-Whitney test was used.",
        ]
    else:
        sentences += [text for test, text in _TESTS.items() if test in tests]
    if any(item.result.trend for item in items):
        order = ", ".join(comparison.groups)
        sentences.append(f"A trend over the order {order} was tested by the Jonckheere-Terpstra test.")
    if not comparison.paired and any(item.result.p_permutation is not None for item in items):
        sentences.append(
            f"Where a group had fewer than {rank_tests.SMALL_GROUP} people, permutation p is also given "
            f"(exact, or from {rank_tests.DRAWS:,} random reassignments where there are more)."
        )
    sentences.append(
        f"The false-discovery rate over {counted(len(items), 'feature')} was controlled at 5 % by Benjamini "
        "and Hochberg's procedure."
    )
    if checked := [confounder.name for confounder in comparison.confounders if confounder.column]:
        sentences.append(f"Groups were checked for differences in {listing(checked, 10)}.")
    if comparison.adjusted_for:
        sentences.append(
            f"Beside these tests, each feature was adjusted for {listing(comparison.adjusted_for, 10)} by "
            "analysis of covariance on ranks (Conover and Iman); adjusted differences come from the same "
            "model of the values, with HC3 intervals where they exist (statsmodels "
            f"{metadata.version('statsmodels')})."
        )
    if any(item.change for item in items):
        sentences.append(
            "The median change is Hodges and Lehmann's, with the interval of the signed-rank test."
        )
    sentences.append(
        f"Statistics were computed with gaitvid {__version__} and SciPy {metadata.version('scipy')}."
    )
    return " ".join(sentences)


def evaluation_paragraph(evaluation: Evaluation) -> str:
    intervals = (
        "Newcombe's method for the AUC and a bootstrap over people for kappa"
        if len(evaluation.groups) == 2
        else "a bootstrap over people for the AUC (the mean over pairs of groups) and kappa"
    )
    kappa = " Kappa has quadratic weights." if evaluation.ordered and len(evaluation.groups) > 2 else ""
    shuffled = f" The AUC was tested against {evaluation.shuffles} runs on shuffled labels." * bool(
        evaluation.shuffles
    )
    return (
        f"The {evaluation.label} was estimated by {_model(evaluation)}, with all groups weighted equally. "
        f"{_choice(evaluation)} Features were centred on the median, divided by the interquartile range and "
        "passed through asinh; in fitting, missing values took the median, and a person who lacked too "
        "much got no estimate. All of this was learnt from the training people alone. Scores come from "
        f"{evaluation.protocol} ({evaluation.people} people tested), with each person's probabilities "
        "averaged over the splits that left them out. The 95 % intervals use Jeffreys' posterior of each "
        f"group's recall for the balanced accuracy, {intervals}; they omit the variation between training "
        f"sets.{kappa}{shuffled}"
    )


def _choice(evaluation: Evaluation) -> str:
    if not evaluation.steps:
        return f"It used {counted(len(evaluation.importance), 'feature')}."
    return (
        "Left and right entered as their mean and difference. Of up to four sets of features fixed "
        "beforehand (pace alone, the gait domains, all ordinary parameters, all features), a larger one "
        "was taken only if it raised the log-likelihood in the inner cross-validation by more than "
        f"{learning.EARNED_LOG_LIKELIHOOD:g} and by more than its standard error."
    )


def _model(evaluation: Evaluation) -> str:
    if evaluation.method == "vote":
        return (
            "four L2 logistic models, of each pair of the features and of all three, two votes deciding for "
            f"{list(evaluation.groups)[1]} (after Peña-Mendieta et al.)"
        )
    if evaluation.method == "perceptron":
        layers = " and ".join(map(str, learning.HIDDEN_UNITS))
        return f"a ReLU perceptron of {layers} hidden units, L2 {learning.PERCEPTRON_L2} (after Debes et al.)"
    kind = "proportional-odds logistic regression" if evaluation.ordered else "pairwise logistic regression"
    return (
        f"{'logistic regression' if len(evaluation.groups) == 2 else kind} with a ridge penalty, whose "
        "strength and emphasis on individually informative features were chosen by an inner cross-validation"
    )
