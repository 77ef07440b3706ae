"""A MkDocs hook that lays the site out as the repository is, so that the same links work in both."""

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel

REPOSITORY = Path(__file__).parents[1]
PATTERNS = (
    "*.md",
    "LICENSE",
    "CITATION.cff",
    "docs/**/*",
    "examples/*.py",
    "models/*.md",
    "sample_videos/*.md",
)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    theme = [file for file in files if file.src_dir != config.docs_dir]
    paths = [path for pattern in PATTERNS for path in sorted(REPOSITORY.glob(pattern)) if _belongs(path)]
    names = [path.relative_to(REPOSITORY).as_posix() for path in paths]
    place = (str(REPOSITORY), config.site_dir, config.use_directory_urls)
    return Files([*theme, *(File(name, *place, inclusion=InclusionLevel.INCLUDED) for name in names)])


def _belongs(path: Path) -> bool:
    is_tool = path.suffix in (".py", ".pyc") and path.parent.name != "examples"
    return path.is_file() and not is_tool
