"""Time and peak memory of `euler-decomp track` on long recordings."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from euler_decomp_ros.gimbal.motion import sample_motion
from report import verdict

CAMERA = Path(__file__).resolve().parents[1] / "config" / "camera_gimbal.yaml"
# The child reports its own peak: rusage would include this process's, inherited at the fork.
CHILD = """
import sys
from euler_decomp_ros.cli.main import main
assert main(sys.argv[1:]) == 0
print(open("/proc/self/status").read().split("VmHWM:")[1].split()[0])
"""


def measure(folder: Path, rows: int, *options: str) -> tuple[float, float]:
    """Seconds and peak megabytes."""
    recording = folder / f"{rows}.csv"
    if not recording.exists():
        with recording.open("w") as file:
            print("time,qx,qy,qz,qw", file=file)
            for k in range(rows):
                print(k / 100, *sample_motion(k / 100), sep=",", file=file)
    command = ["track", str(recording), "--output", str(folder / "out.csv"), *options]
    start = time.monotonic()
    done = subprocess.run([sys.executable, "-c", CHILD, *command], capture_output=True, check=True)
    return time.monotonic() - start, int(done.stdout.split()[-1]) / 1024


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        _, small = measure(Path(name), 100_000)
        for label, options in (("no limits", []), (CAMERA.name, ["--config", str(CAMERA)])):
            seconds, large = measure(Path(name), 1_000_000, *options)
            print(
                f"1,000,000 rows, {label}: {seconds:.1f} s, {verdict(seconds < 60)}; "
                f"{large:.1f} MB, {large / small:.2f} of that for 100,000, "
                f"{verdict(large <= 1.2 * small)}",
                flush=True,
            )
