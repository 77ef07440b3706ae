"""A study's recording as the origin of the open recording."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from gaitvid.frontend import Edits, VideoSettings
from gaitvid.study import Study, visit_details
from gaitvid_ui.recording.origin import named_like_video
from gaitvid_ui.recording.tasks import Inputs
from gaitvid_ui.study.tasks import load_clip


class StudyClip:
    def __init__(self, study: Study, recording_id: int) -> None:
        self.study, self.recording_id = study, recording_id
        clip = study.recording(recording_id)
        self.name, self.visit = clip.name, study.visit(clip.visit_id)
        self._path = Path(clip.path or "")

    @property
    def may_be_video(self) -> bool:
        return named_like_video(self._path)

    @property
    def title(self) -> str:
        return self.name if self.visit.participant is None else f"{self.visit.title}: {self.name}"

    @property
    def video_settings(self) -> VideoSettings:
        return self.study.settings_for(self.recording_id).video

    def loader(self) -> Callable[..., Inputs]:
        return partial(load_clip, self.study.folder, self.recording_id)

    def details(self) -> list[tuple[str, str]]:
        return list(visit_details(self.visit)) if self.visit.participant else []

    def save_edits(self, edits: Edits, replacing: Edits) -> None:
        self.study.save_edits(self.recording_id, edits, replacing)

    def save_video_settings(self, video: VideoSettings) -> None:
        self.study.set_video(self.recording_id, drop_edits=True, **video.model_dump())
