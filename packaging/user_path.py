"""Run by the installer: `user_path.py add|remove FOLDER` changes the user's PATH.

NSIS cuts strings at 1024 characters, so doing this there could destroy a long PATH.
"""

import os
import sys
import winreg


def main(action: str, folder: str) -> None:
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            before, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            before, kind = "", winreg.REG_EXPAND_SZ
        entries = before.split(";") if before else []
        entries = [entry for entry in entries if os.path.normcase(entry) != os.path.normcase(folder)]
        if action == "add":
            entries.append(folder)
        winreg.SetValueEx(key, "Path", 0, kind, ";".join(entries))


if __name__ == "__main__":
    main(*sys.argv[1:])
