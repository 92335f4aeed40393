"""Run the main job from a wheel that pip builds from the git URL, away from the checkout."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PATIENCE_SECONDS = 400


def install(folder: Path) -> Path:
    subprocess.run([sys.executable, "-m", "venv", folder / "venv"], check=True)
    pip = [folder / "venv/bin/pip", "--quiet", "--disable-pip-version-check"]
    subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, f"git+{ROOT.as_uri()}"], check=True)
    (wheel,) = folder.glob("flowatlas-*.whl")
    constraints = ROOT / "requirements.lock"
    subprocess.run([*pip, "install", "--no-compile", "-c", constraints, wheel], check=True)
    return folder / "venv/bin/flowatlas"


def run_example(flowatlas: Path, folder: Path) -> str:
    environment = {name: value for name, value in os.environ.items() if "FLOWATLAS_" not in name}
    environment["NUMBA_CACHE_DIR"] = str(folder / "kernels")
    command = [flowatlas, "serve", "--example", "--port", "0"]
    output = ""
    with subprocess.Popen(
        command, cwd=folder, env=environment, stdout=subprocess.PIPE, text=True
    ) as service:
        watchdog = threading.Timer(PATIENCE_SECONDS, service.terminate)
        watchdog.start()
        for line in service.stdout:
            output += line
            if "Ctrl-C" in line or "example ended as" in line:
                service.send_signal(signal.SIGTERM)
        watchdog.cancel()
    return output


with tempfile.TemporaryDirectory(prefix="flowatlas-install-") as name:
    printed = run_example(install(Path(name)), Path(name))
print(printed)
if "map equation centrality" not in printed:
    sys.exit("The installed service did not print the example's ranking.")
