"""Whether a window can open here. Qt aborts the process when it cannot, so this asks first, without Qt."""

import ctypes
import os
import sys

_NO_SCREEN_NEEDED = ("offscreen", "minimal", "vnc", "linuxfb", "eglfs")
# Shared library: its package on Debian and Ubuntu, and on Fedora.
_QT_LIBRARIES = {
    "libGL.so.1": ("libgl1", "mesa-libGL"),
    "libEGL.so.1": ("libegl1", "mesa-libEGL"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
_X11_LIBRARIES = {
    "libxcb.so.1": ("libxcb1", "libxcb"),
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-util.so.1": ("libxcb-util1", "xcb-util"),
    **{
        f"libxcb-{name}.so.{version}": (f"libxcb-{name}{version}", "libxcb")
        for name, version in dict(randr=0, render=0, shape=0, shm=0, sync=1, xfixes=0, xkb=1).items()  # noqa: C408
    },
}


def display_problem() -> str | None:
    """None when a window can open; otherwise the reason and the remedy."""
    if not sys.platform.startswith("linux"):
        return None
    platform = os.environ.get("QT_QPA_PLATFORM", "")
    wayland = bool(os.environ.get("WAYLAND_DISPLAY")) and not platform.startswith("xcb")
    if wayland or platform.startswith(_NO_SCREEN_NEEDED):
        return _missing_packages(_QT_LIBRARIES)
    if not os.environ.get("DISPLAY"):
        return "There is no display to open the window on. Start gaitvid from a desktop, or use its commands."
    return _missing_packages(_QT_LIBRARIES | _X11_LIBRARIES) or _unreachable_display()


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def _missing_packages(libraries: dict[str, tuple[str, str]]) -> str | None:
    missing = [packages for library, packages in libraries.items() if not _loads(library)]
    if not missing:
        return None
    debian, fedora = (" ".join(dict.fromkeys(names)) for names in zip(*missing, strict=True))
    return (
        "The window needs system libraries that are not installed. Install them with "
        f"`sudo apt install {debian}` (on Fedora, `sudo dnf install {fedora}`)."
    )


def _unreachable_display() -> str | None:
    """DISPLAY often outlives its server, for example in a resumed terminal."""
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    failed = xcb.xcb_connection_has_error(connection)
    xcb.xcb_disconnect(connection)
    if not failed:
        return None
    return (
        f"The display {os.environ['DISPLAY']} does not answer. "
        "Start gaitvid from a desktop, or use its commands."
    )
