# /// script
# requires-python = ">=3.11"
# dependencies = ["distlib>=0.3.8,<0.5", "pillow>=10.4", "uv>=0.8"]
# ///
"""Build the offline Windows installer, on Linux, macOS or Windows. It needs NSIS 3 and micromamba.

uv run packaging/build.py python-3.11.9-embed-amd64.zip
"""

import argparse
import io
import json
import shutil
import subprocess
import sys
import tempfile
import tomllib
import zipfile
from importlib.metadata import distributions
from importlib.resources import files
from pathlib import Path

from icon import write_icon
from notices import write_notices

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent
# Windows allows 260 characters in a path. This leaves 100 for the user's folder, and some for __pycache__.
LONGEST_PATH = 140


def main() -> None:
    parser = argparse.ArgumentParser(description="Build the offline Windows installer.")
    parser.add_argument("python", type=Path, help="python.org's 64-bit embeddable package, 3.11 or 3.12")
    parser.add_argument("--out", type=Path, default=CHECKOUT / "dist", help="the folder for the installer")
    parser.add_argument("--quick", action="store_true", help="do not compress: for a trial")
    options = parser.parse_args()
    makensis = shutil.which("makensis")
    if makensis is None:
        sys.exit("makensis is not on the PATH. Install NSIS 3; Debian's package is nsis.")
    if shutil.which("micromamba") is None:
        sys.exit("micromamba is not on the PATH. Install it: it fetches conda-forge's Visual C++ runtime.")
    with tempfile.TemporaryDirectory(prefix="gaitvid-") as scratch:
        tree = Path(scratch, "tree")
        version = assemble(tree, options.python, Path(scratch))
        installer = options.out.resolve() / f"gaitvid-{version}-windows.exe"
        installer.parent.mkdir(parents=True, exist_ok=True)
        size = sum(path.stat().st_size for path in tree.rglob("*") if path.is_file())
        values = {"TREE": tree, "VERSION": version, "OUT": installer, "SIZE_KB": size // 1024}
        defines = [f"-D{name}={value}" for name, value in values.items()] + ["-DQUICK"] * options.quick
        subprocess.run([makensis, "-V2", "-WX", *defines, HERE / "installer.nsi"], check=True)
    print(f"{installer}: {installer.stat().st_size / 1e6:.0f} MB; {size / 1e6:.0f} MB when installed")


def assemble(tree: Path, embeddable: Path, scratch: Path) -> str:
    """Lay out what gets installed, and return gaitvid's version."""
    runtime = tree / "gaitvid-runtime"
    packages = runtime / "lib"
    install_packages(packages, unpack_python(embeddable, runtime), scratch / "wheel")
    microsoft_terms = place_visual_cpp_runtime(runtime, scratch / "conda")
    write_notices(runtime, microsoft_terms, tree / "NOTICES.txt")
    leave_out_unused(packages)
    write_launchers(tree / "bin")
    write_icon(runtime / "gaitvid.ico")
    shutil.copy(HERE / "user_path.py", runtime)
    longest = max((str(path.relative_to(tree)) for path in tree.rglob("*")), key=len)
    if len(longest) > LONGEST_PATH:
        sys.exit(f"{longest} is too long a path for Windows. Add it to unused.txt if nothing needs it.")
    return next(iter(distributions(name="gaitvid", path=[str(packages)]))).version


def unpack_python(embeddable: Path, runtime: Path) -> str:
    """Unpack the interpreter, point it at the packages, and return its version, such as 3.11."""
    if not zipfile.is_zipfile(embeddable):
        sys.exit(f"{embeddable} is missing, or is no zip file.")
    shutil.unpack_archive(embeddable, runtime, "zip")
    search_path = next(runtime.glob("python31[12]._pth"), None)
    if search_path is None or not _is_x64(runtime / "python.exe"):
        sys.exit(f"{embeddable} is not the 64-bit (amd64) embeddable package of Python 3.11 or 3.12.")
    # Without `import site`, no other Python on the user's computer can lend a package.
    search_path.write_text(f"{search_path.stem}.zip\n.\nlib\n", encoding="ascii")
    return f"3.{search_path.stem.removeprefix('python3')}"


def _is_x64(program: Path) -> bool:
    return b"PE\0\0\x64\x86" in program.read_bytes()[:1024]


def install_packages(packages: Path, python_version: str, wheel_folder: Path) -> None:
    """Run in the checkout, so that uv applies the overrides of pyproject.toml."""
    uv = [sys.executable, "-m", "uv", "--quiet", "--directory", CHECKOUT]
    subprocess.run([*uv, "build", "--wheel", "--out-dir", wheel_folder], check=True)
    platform = ["--python-platform", "x86_64-pc-windows-msvc", "--python-version", python_version]
    place = ["--target", packages, "--only-binary", ":all:", "--no-compile-bytecode"]
    wanted = [*wheel_folder.glob("*.whl"), "--requirements", "packaging/requirements.txt"]
    subprocess.run([*uv, "pip", "install", *platform, *place, *wanted], check=True)
    for origin in packages.glob("gaitvid-*.dist-info/direct_url.json"):
        origin.unlink()  # It holds a path of the builder's computer.


def place_visual_cpp_runtime(runtime: Path, prefix: Path) -> Path:
    """LiteRT, numba and ezc3d need it, and a clean Windows lacks it. Returns the file of its licence.

    Beside python.exe it is found before any older copy in the system.
    """
    source = ["--platform", "win-64", "--override-channels", "--channel", "conda-forge"]
    create = ["micromamba", "create", "--quiet", "--yes", "--prefix", prefix]
    subprocess.run([*create, *source, "vc14_runtime>=14.44"], check=True)
    for library in prefix.glob("*140*.dll"):
        shutil.copy(library, runtime)
    if not (runtime / "msvcp140.dll").exists():
        sys.exit("conda-forge's vc14_runtime no longer holds its DLLs at the top.")
    [record] = prefix.glob("conda-meta/vc14_runtime-*.json")
    return Path(json.loads(record.read_bytes())["extracted_package_dir"], "info/licenses/LICENSE.TXT")


def leave_out_unused(packages: Path) -> None:
    lines = (HERE / "unused.txt").read_text(encoding="utf-8").splitlines()
    patterns = [pattern for line in lines for pattern in line.partition("#")[0].split()]
    for pattern in patterns:
        for path in list(packages.glob(pattern)):
            if path.is_file():
                path.unlink()
            elif path.exists():
                shutil.rmtree(path)


def write_launchers(folder: Path) -> None:
    """The .exe files that pip would make, but finding Python relative to themselves."""
    folder.mkdir()
    project = tomllib.loads((CHECKOUT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    for group, stub, python in (("scripts", "t64", "python"), ("gui-scripts", "w64", "pythonw")):
        for name, entry_point in project[group].items():
            module, function = entry_point.split(":")
            archive = io.BytesIO()
            with zipfile.ZipFile(archive, "w") as script:
                start = f"from {module} import {function}\nif __name__ == '__main__':\n    {function}()\n"
                script.writestr("__main__.py", start)
            shebang = f"#!<launcher_dir>\\..\\gaitvid-runtime\\{python}.exe\r\n".encode()
            launcher = (files("distlib") / f"{stub}.exe").read_bytes()
            (folder / f"{name}.exe").write_bytes(launcher + shebang + archive.getvalue())


if __name__ == "__main__":
    main()
