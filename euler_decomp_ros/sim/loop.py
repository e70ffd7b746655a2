"""The node's pipeline and a simulated rig in a closed loop, in simulated time and with no ROS."""

import heapq
import itertools
from collections.abc import Iterator

from ..gimbal.config import Config
from ..gimbal.pipeline import Pipeline
from .rig import SimulatedRig

_EPOCH = 10**9  # a stamp of zero would mean "no stamp"
_ENCODERS, _IMU, _TICK, _LOOK = range(4)  # their order within one instant


class ClosedLoop:
    """Feeds `pipeline` from the rig's sensors, at these rates in Hz, and the rig from `pipeline`.

    `config` is what the pipeline believes; by default, what the rig was built from.

    Example: the worst error, once the rig has settled.

        loop = ClosedLoop(SimulatedRig(build_config({"mode": "stabilize"}), motion=Rocking()))
        print(max(loop.rig.payload().angle_to((0, 0, 0, 1)) for t in loop.run(3.0) if t > 2))
    """

    def __init__(
        self,
        rig: SimulatedRig,
        config: Config | None = None,
        imu_rate: float = 100.0,
        encoder_rate: float = 100.0,
    ) -> None:
        self.rig = rig
        self.pipeline = Pipeline(config or rig.config, self.stamp)
        self._rates = {_ENCODERS: encoder_rate, _IMU: imu_rate, _TICK: self.pipeline.rate}

    def stamp(self) -> int:
        """The present, in the pipeline's nanoseconds."""
        return _EPOCH + round(self.rig.time * 1e9)

    def run(self, seconds: float, look_rate: float = 500.0) -> Iterator[float]:
        """Go on for this long, and yield the time `look_rate` times a second."""
        rig, pipeline = self.rig, self.pipeline
        start, rates = round(rig.time * 1e9), {**self._rates, _LOOK: look_rate}
        events = [_every(rate, start, kind) for kind, rate in rates.items() if rate]
        for time, kind in heapq.merge(*events):
            rig.advance(min(time, start + seconds * 1e9) / 1e9)
            if time >= start + round(seconds * 1e9):
                return
            command = None
            if kind == _ENCODERS:
                pipeline.measure(dict(zip(rig.config.rig.joints, rig.encoders())))
            elif kind == _IMU:
                command = pipeline.accept(rig.imu().orientation, _EPOCH + time)
            elif kind == _TICK:
                command = pipeline.tick(_EPOCH + time)
            else:
                yield time / 1e9
            if command:
                rig.command(command.positions)


def _every(rate: float, start: int, kind: int) -> Iterator[tuple[int, int]]:
    period = round(1e9 / rate)
    return zip(itertools.count(start + -start % period, period), itertools.repeat(kind))
