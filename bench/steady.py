"""How steady the payload is on the simulated rig. Time is simulated, so load has no effect."""

import math
from pathlib import Path

import numpy as np
from scipy.spatial.transform import Rotation

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.config.parameter_file import ParameterFile
from euler_decomp_ros.sim.loop import ClosedLoop
from euler_decomp_ros.sim.motions import Rocking
from euler_decomp_ros.sim.rig import SimulatedRig
from report import verdict

CONFIG = Path(__file__).resolve().parents[1] / "config" / "sim_gimbal.yaml"
LEVEL = (0.0, 0.0, 0.0, 1.0)
SETTLING, SECONDS, BAR = 2.0, 6.0, 0.3


def rocking_rig(frequency: float, **changes: float) -> SimulatedRig:
    """The shipped rig, on a base that rocks 15°."""
    config = build_config({**ParameterFile(CONFIG).for_node("/gimbal_node"), **changes})
    return SimulatedRig(config, motion=Rocking(math.radians(15), frequency))


def rms_degrees(errors: list[float]) -> float:
    """Of errors that are evenly spread over a whole run, once it has settled."""
    settled = errors[round(len(errors) * SETTLING / SECONDS) :]
    return math.degrees(math.sqrt(np.mean(np.square(settled))))


def base_and_scipy(frequency: float) -> tuple[float, float]:
    """The bare base's error, and the payload's with SciPy's angles sent straight to the servos."""
    rig, base, payload = rocking_rig(frequency), [], []
    for step in range(round(500 * SECONDS)):
        rig.advance(step / 500)
        if not step % 5:  # 100 Hz, as for us
            rig.command(Rotation.from_quat(rig.imu().orientation).inv().as_euler("ZYX"))
        base.append(rig.base().angle_to(LEVEL))
        payload.append(rig.payload().angle_to(LEVEL))
    return rms_degrees(base), rms_degrees(payload)


def ours(frequency: float, **changes: float) -> float:
    """The payload's error under the node's pipeline."""
    loop = ClosedLoop(rocking_rig(frequency, **changes))
    return rms_degrees([loop.rig.payload().angle_to(LEVEL) for _ in loop.run(SECONDS)])


def main() -> None:
    print("simulated rms error in degrees: bare base, SciPy's angles, ours, ours with prediction")
    for frequency in (0.5, 1.0, 1.5, 2.0):
        base, scipy = base_and_scipy(frequency)
        plain, predicted = ours(frequency, **{"prediction.horizon": 0.0}), ours(frequency)
        print(
            f"{frequency} Hz {base:7.2f} {scipy:7.2f} {plain:7.2f} {predicted:7.2f} = "
            f"{predicted / scipy:.2f} of SciPy's  bar {BAR}: {verdict(predicted <= BAR * scipy)}",
            flush=True,
        )
