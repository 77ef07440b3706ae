import shutil
import subprocess
import sys

import pytest

from gaitvid.simulate.samples import short_sample


@pytest.mark.parametrize("engine", ["litert", "mediapipe"])
def test_a_full_run_opens_no_network_socket_even_from_native_code(engine, tmp_path):
    if not shutil.which("strace") or subprocess.run(["strace", "true"], capture_output=True).returncode:
        pytest.skip("This needs strace, to see the system calls of native libraries.")
    settings, calls = tmp_path / "settings.toml", tmp_path / "calls.txt"
    settings.write_text(f'[pose]\nengine = "{engine}"\nuse_cache = false\n')
    watch = ["strace", "-f", "--seccomp-bpf", "-e", "trace=%network,execve", "-o", calls]
    job = ["analyze", short_sample().path, "--out", tmp_path, "--settings", settings]
    subprocess.run([*watch, sys.executable, "-m", "gaitvid", *job], check=True, capture_output=True)
    assert (tmp_path / short_sample().path.stem / "report.pdf").exists()
    assert "execve" in calls.read_text()
    assert "AF_INET" not in calls.read_text()
