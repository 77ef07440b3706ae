"""What the checks of accuracy on video share: their options, and the clinic clips' two halves."""

import argparse
from pathlib import Path

import gaitvid


def parser_for(description: str | None, folder_help: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path, help=folder_help)
    parser.add_argument("--half", choices=("choose", "report"), default="choose", help="which people")
    parser.add_argument("--only", nargs="+", metavar="NAME", help="just these videos, of either half")
    parser.add_argument(
        "--settings", type=gaitvid.load_settings, default=gaitvid.Settings(), metavar="FILE.toml"
    )
    return parser


def clinic_clips(arguments: argparse.Namespace) -> list[Path]:
    """Methods are chosen on the odd-numbered people of KOA-PD-NM, and reported on the even-numbered."""
    if arguments.only:
        return [arguments.folder / f"{name}.MOV" for name in arguments.only]
    clips = sorted(arguments.folder.glob("[0-9][0-9][0-9]_*.MOV"))
    if not clips:
        raise SystemExit(f"{arguments.folder} holds no clip named like 001_NM_01.MOV.")
    return [clip for clip in clips if int(clip.name[:3]) % 2 == (arguments.half == "choose")]
