"""Every choice of an analysis, and its TOML file."""

import hashlib
import tomllib
from pathlib import Path

import tomli_w
from pydantic import Field, ValidationError

from gaitvid.analysis.chaos.settings import ChaosSettings
from gaitvid.analysis.complexity.settings import ComplexitySettings
from gaitvid.core.errors import UsageError
from gaitvid.core.files import write_text
from gaitvid.core.remedies import Remedy
from gaitvid.core.settings import Section, describe_invalid
from gaitvid.formats.settings import ImportSettings
from gaitvid.kinematics.settings import KinematicsSettings
from gaitvid.pose.settings import PoseSettings
from gaitvid.repair.settings import RepairSettings
from gaitvid.video.settings import VideoSettings

SETTINGS_FORMAT = 1


class Settings(Section):
    """Every choice of an analysis, in sections. Immutable; `gaitvid settings` prints each with its meaning.

    Attributes
    ----------
    video, pose
        Which part of a video is read, and how people are tracked in it.
    imports
        What other tools' files leave unsaid: frame rate, marker names, side.
    repair, kinematics
        How landmarks are cleaned, and how angles, events and strides are found.
    chaos, complexity
        The parameters of the measures of dynamics. Their sources are in docs/references.md.

    Examples
    --------
    >>> Settings().changed("video", start_s=2).video.start_s
    2.0
    """

    video: VideoSettings = Field(default_factory=VideoSettings, title="Video")
    pose: PoseSettings = Field(default_factory=PoseSettings, title="Pose")
    imports: ImportSettings = Field(default_factory=ImportSettings, title="Other tools' files")
    repair: RepairSettings = Field(default_factory=RepairSettings, title="Repair")
    kinematics: KinematicsSettings = Field(default_factory=KinematicsSettings, title="Angles and strides")
    chaos: ChaosSettings = Field(default_factory=ChaosSettings, title="Chaos descriptors")
    complexity: ComplexitySettings = Field(default_factory=ComplexitySettings, title="Further measures")

    def changed(self, section: str, **values: object) -> "Settings":
        """A checked copy with some values of one section replaced."""
        content = self.model_dump()
        content[section] = {**content.get(section, {}), **values}
        try:
            return Settings.model_validate(content)
        except ValidationError as error:
            raise UsageError(f"Wrong setting {describe_invalid(error)}.") from error

    def fingerprint(self) -> str:
        """Equal for equal settings; a release that adds a setting with a default leaves it as it is."""
        return hashlib.sha256(self.model_dump_json(exclude_defaults=True).encode()).hexdigest()


def load_settings(path: Path | str) -> Settings:
    """Read settings from a TOML file; what it leaves out keeps its default.

    Parameters
    ----------
    path : path
        A file as `gaitvid settings` or the window writes it, in UTF-8.

    Returns
    -------
    Settings

    Raises
    ------
    UsageError
        If the file cannot be read, or a setting is unknown or out of range.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     _ = Path(folder, "lab.toml").write_text("video.rotate_deg = 90")
    ...     load_settings(Path(folder, "lab.toml")).video.rotate_deg
    90
    """
    try:
        content = tomllib.loads(Path(path).read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise UsageError(
            f"Cannot read the settings file {path}: {error.strerror}. Check its name."
        ) from error
    except (UnicodeDecodeError, tomllib.TOMLDecodeError, RecursionError) as error:
        raise UsageError(
            f"{path} is not a TOML file in UTF-8 ({error}). Correct it and try again."
        ) from error
    if content.pop("format", SETTINGS_FORMAT) != SETTINGS_FORMAT:
        raise UsageError(f"{path} is in a settings format that this gaitvid does not know. Update gaitvid.")
    try:
        return Settings.model_validate(content)
    except ValidationError as error:
        raise UsageError(
            f"{path} has a wrong setting, {describe_invalid(error)}. See {Remedy.SETTINGS} for all of them."
        ) from error


def settings_toml(settings: Settings) -> str:
    return tomli_w.dumps({"format": SETTINGS_FORMAT, **settings.model_dump(mode="json", exclude_none=True)})


def save_settings(settings: Settings, path: Path | str) -> None:
    write_text(Path(path), settings_toml(settings))
