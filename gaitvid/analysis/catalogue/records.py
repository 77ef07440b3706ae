"""Catalogue entries that only force, stride-interval and centre-of-pressure records give."""

from dataclasses import dataclass

from gaitvid.analysis.catalogue.spec import FeatureSpec
from gaitvid.core.types import SIDES

FORCE_RECORD = "A force record with 4 strides; exploratory under 25"
PRESSURE_RECORD = "A centre-of-pressure record of 10 s or more"
_SENSORS = "A force record with single sensors along the foot, and 4 strides"
_UNSIDED = "A stride-interval series that does not name the foot"

# The suffix of a feature's name, and the unit that it stands for.
_UNITS = {"bw": "body weights", "bw_per_s": "body weights/s", "percent": "%", "ratio": ""}


@dataclass(frozen=True)
class StanceQuantity:
    """Something measured in every stance. It gives five features, which `names` lists."""

    stem: str
    suffix: str
    label: str
    meaning: str

    @property
    def names(self) -> dict[str, str]:
        """The features' names by role: each side's mean, the mean of both, `sd` and `asymmetry`."""
        return {
            **{side: f"{side}_{self.stem}_{self.suffix}" for side in SIDES},
            "both": f"{self.stem}_{self.suffix}",
            **{role: f"{self.stem}_{role}_{self.suffix}" for role in ("sd", "asymmetry")},
        }


CURVE_QUANTITIES = (
    StanceQuantity(
        "loading_peak",
        "bw",
        "loading peak",
        "The highest force in the first 40 % of stance, as the foot takes the weight.",
    ),
    StanceQuantity("push_off_peak", "bw", "push-off peak", "The highest force in the last 40 % of stance."),
    StanceQuantity(
        "midstance_force",
        "bw",
        "midstance force",
        "The mean force from 40 to 60 % of stance; brisk walking lowers it.",
    ),
    StanceQuantity(
        "valley_depth",
        "bw",
        "valley depth",
        "How far the force dips between its two peaks; near 0 for the single hump of a shuffle.",
    ),
    StanceQuantity("peak_balance", "ratio", "peak balance", "The push-off peak divided by the loading peak."),
    StanceQuantity(
        "loading_peak_time",
        "percent",
        "time of the loading peak",
        "When in the stance the loading peak comes.",
    ),
    StanceQuantity(
        "push_off_peak_time",
        "percent",
        "time of the push-off peak",
        "When in the stance the push-off peak comes.",
    ),
    StanceQuantity(
        "loading_rate",
        "bw_per_s",
        "loading rate",
        "How fast the force climbs from 20 to 80 % of the loading peak.",
    ),
    StanceQuantity(
        "unloading_rate",
        "bw_per_s",
        "unloading rate",
        "How fast the force falls from 80 to 20 % of the push-off peak.",
    ),
    StanceQuantity("stance_force", "bw", "mean stance force", "The mean force over the stance."),
)
ROLL_QUANTITIES = (
    StanceQuantity(
        "heel_peak",
        "bw",
        "heel peak",
        "The highest force under the rear third of the foot; low in a flat-footed landing.",
    ),
    StanceQuantity(
        "forefoot_peak", "bw", "forefoot peak", "The highest force under the front third of the foot."
    ),
    StanceQuantity(
        "heel_impulse",
        "percent",
        "heel share of the load",
        "The share of the stance's load that the rear third of the foot carries.",
    ),
    StanceQuantity(
        "landing_point",
        "percent",
        "landing point",
        "Where the load lies in the first 15 % of stance, from 0 at the heel to 100 at the toe.",
    ),
    StanceQuantity(
        "leaving_point",
        "percent",
        "leaving point",
        "Where the load lies in the last 15 % of stance, from 0 at the heel to 100 at the toe.",
    ),
    StanceQuantity(
        "roll_length",
        "percent",
        "roll-over length",
        "How much of the foot's length the load travels from landing to leaving.",
    ),
    StanceQuantity(
        "roll_reversal",
        "percent",
        "roll-over reversal",
        "How much of the foot's length the load travels backwards during stance.",
    ),
)


def _stance_specs(quantity: StanceQuantity, needs: str, family: str) -> list[FeatureSpec]:
    title, label = quantity.label.capitalize(), quantity.label
    texts: dict[str, tuple[str, str]] = {
        **{side: (f"{side.capitalize()} {label}", quantity.meaning) for side in SIDES},
        "both": (f"{title}, both feet", quantity.meaning),
        "sd": (
            f"{title}: variability",
            f"The SD of the {label} from stride to stride, averaged over the feet.",
        ),
        "asymmetry": (
            f"{title}: asymmetry",
            f"The difference between the feet in the {label}, without its sign.",
        ),
    }
    unit = _UNITS[quantity.suffix]
    return [
        FeatureSpec(name, texts[role][0], unit, texts[role][1], needs, family)
        for role, name in quantity.names.items()
    ]


# Name, label, unit, meaning.
_WHOLE_CURVE_ROWS = (
    (
        "total_force_range_bw",
        "Range of the total force",
        "body weights",
        "How far the force of both feet together swings within a stride: the bounce of the body.",
    ),
    (
        "total_force_harmonic_ratio",
        "Harmonic ratio of the total force",
        "",
        "Even over odd harmonics of the stride, up to the 20th; high when the two steps are alike.",
    ),
    (
        "foot_force_high_harmonics_percent",
        "High harmonics of the foot force",
        "%",
        "The share of a foot's force power above the third harmonic of the stride; high for crisp steps.",
    ),
    (
        "force_curve_sd_bw",
        "Force curve: variability",
        "body weights",
        "How much the whole stance curve changes from stride to stride.",
    ),
    (
        "force_curve_asymmetry_bw",
        "Force curve: asymmetry",
        "body weights",
        "The root mean square difference between the two feet's mean stance curves.",
    ),
)
WHOLE_CURVE_NAMES = tuple(row[0] for row in _WHOLE_CURVE_ROWS)

FORCE_SPECS: tuple[FeatureSpec, ...] = (
    FeatureSpec(
        "body_weight_n",
        "Body weight as measured",
        "N",
        "The mean force of both feet while walking, by which forces are divided. Insoles may be far "
        "from the scales.",
        FORCE_RECORD,
        "Force curve",
        describes_gait=False,
    ),
    *(spec for quantity in CURVE_QUANTITIES for spec in _stance_specs(quantity, FORCE_RECORD, "Force curve")),
    *(FeatureSpec(*row, FORCE_RECORD, "Force curve") for row in _WHOLE_CURVE_ROWS),
    *(spec for quantity in ROLL_QUANTITIES for spec in _stance_specs(quantity, _SENSORS, "Roll-over")),
)

UNSIDED_SPECS: tuple[FeatureSpec, ...] = tuple(
    FeatureSpec(*row, _UNSIDED, "Stride series")
    for row in (
        (
            "stride_time_s",
            "Stride time",
            "s",
            "The mean time from one heel strike to the next of the same foot.",
        ),
        (
            "stride_time_cv_percent",
            "Stride time variability",
            "%",
            "The SD of the stride time as a share of its mean.",
        ),
        (
            "double_support_time_s",
            "Double support time",
            "s",
            "The mean time in a stride with both feet on the ground.",
        ),
        (
            "double_support_time_cv_percent",
            "Double support time variability",
            "%",
            "The SD of the double support time as a share of its mean.",
        ),
        (
            "double_support_percent",
            "Double support",
            "%",
            "The share of a stride with both feet on the ground.",
        ),
    )
)

SWAY_AXES = ("x", "y")
_SWAY_ROWS = (
    ("sway_speed_cm_per_s", "Sway speed", "cm/s", "The mean speed of the centre of pressure."),
    (
        "sway_area_cm2",
        "Sway area",
        "cm²",
        "The area of the ellipse that holds 95 % of the centre of pressure's positions.",
    ),
    *(
        (f"sway_{axis}_{key}", f"Sway along {axis}: {label}", unit, meaning)
        for axis in SWAY_AXES
        for key, label, unit, meaning in (
            ("sd_cm", "SD", "cm", "How far the centre of pressure strays along this axis of the plate."),
            (
                "dfa_alpha",
                "DFA exponent",
                "",
                "How persistent the sway is: 1 for 1/f noise, 1.5 for a random walk.",
            ),
            (
                "sampen",
                "sample entropy",
                "",
                "How irregular the sway is. Compare only at the same sampling rate.",
            ),
            (
                "spectral_entropy",
                "spectral entropy",
                "nats",
                "How widely the sway is spread over frequencies.",
            ),
        )
    ),
)
SWAY_SPECS: tuple[FeatureSpec, ...] = tuple(FeatureSpec(*row, PRESSURE_RECORD, "Sway") for row in _SWAY_ROWS)
