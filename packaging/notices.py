"""One file with the licence of everything that the installer bundles."""

import re
import sys
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

_LICENCES = Path(__file__).resolve().parent / "licences"
_LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice|legal code)(?!.*\.py[cid]?$)", re.IGNORECASE)
# These wheels name a licence without holding its text; the texts are under gaitvid and at the end.
_NAMED_ONLY = re.compile(r"Apache|GPL")


def write_notices(runtime: Path, microsoft_terms: Path, path: Path) -> None:
    packages = sorted(distributions(path=[str(runtime / "lib")]), key=lambda package: package.name.lower())
    video_libraries = sorted(
        re.sub(r"-[0-9a-f]{32}", "", library.stem) for library in (runtime / "lib/av.libs").glob("*.dll")
    )
    preface = _read(_LICENCES / "preface.txt").format(
        packages="\n".join(f"  {package.name} {package.version}" for package in packages),
        video_libraries="\n".join(f"  {name}" for name in video_libraries),
    )
    sections = [
        preface,
        _section("Python", _read(runtime / "LICENSE.txt")),
        _section("Visual C++ runtime", _read(microsoft_terms)),
        *(_package_section(package) for package in packages),
        _package_section(distribution("distlib")),
        *(_section(text.stem, _read(text)) for text in sorted(_LICENCES.glob("*GPL*"))),
    ]
    path.write_text("\n\n".join(sections), encoding="utf-8-sig", newline="\r\n")


def _package_section(package: Distribution) -> str:
    fields = package.metadata
    classifiers = [line for line in fields.get_all("Classifier", []) if line.startswith("License")]
    stated = fields.get("License-Expression") or fields.get("License") or "; ".join(classifiers)
    found = [Path(str(file.locate())) for file in package.files or [] if _LICENCE_FILE.search(file.name)]
    texts = dict.fromkeys(_read(file) for file in found if file.is_file())
    if not texts and not _NAMED_ONLY.search(stated):
        sys.exit(f"{package.name} holds no licence text. Find its terms before you pass it on.")
    addresses = [fields.get("Home-page"), *fields.get_all("Project-URL", [])]
    heading = "\n".join(filter(None, [stated.partition("\n")[0], *addresses]))
    return _section(f"{package.name} {package.version}", "\n\n".join([heading, *texts]))


def _section(title: str, text: str) -> str:
    return f"{'=' * 100}\n{title}\n{'=' * 100}\n{text}"


def _read(path: Path) -> str:
    return path.read_text(encoding="utf-8", errors="replace")
