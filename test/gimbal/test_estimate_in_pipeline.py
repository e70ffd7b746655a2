"""What prediction, smoothing and the deadband do to Pipeline's clocked commands."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_decomp_ros.gimbal.config import build_config
from euler_decomp_ros.gimbal.pipeline import Pipeline

TICK = 10**7
PREDICTING = {"prediction.horizon": 0.04}


def commands(settings, angles, every=1, meddle=lambda pipeline, tick: None):
    """A command at 100 Hz for each row of ZYX angles, of which some are sent; NaN sends none."""
    now, made = 10**12, []
    config = build_config({"output.rate": 100.0, **settings})
    pipeline = Pipeline(config, lambda: now, lambda: now / 1e9)
    bodies = Rotation.from_euler("ZYX", np.nan_to_num(angles)).as_quat().tolist()
    for tick, body in enumerate(bodies):
        now += TICK
        if tick % every == 0 and not np.isnan(angles[tick, 0]):
            pipeline.accept(tuple(body), now)
        meddle(pipeline, tick)
        made.append(pipeline.tick(now).positions)
    return np.array(made)


def ramp(ticks):
    return np.outer(np.arange(ticks) / 100, (1, 0, 0))


@pytest.mark.parametrize("settings", [{"input.smoothing": 0.1}, PREDICTING], ids=str)
def test_input_at_10_hz_gives_an_even_ramp(settings):
    speeds = 100 * np.diff(commands(settings, ramp(300), every=10)[150:, 0])
    assert speeds == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("settings", [{}, {"mode": "stabilize", "stabilize.follow_heading": True}])
def test_a_still_noisy_rig_with_a_deadband_does_not_move(settings, rng):
    angles = np.radians(rng.normal((30, 10, -5), 0.1, (1000, 3)))
    made = commands({"input.deadband": 0.01, **settings}, angles)
    assert np.ptp(made, axis=0).max() < 1e-12


def test_a_change_of_target_is_not_extrapolated():
    def aim(pipeline, tick):
        if tick == 50:
            pipeline.frames.target = tuple(Rotation.from_euler("z", 0.5).as_quat())

    yaws = commands({"mode": "stabilize", **PREDICTING}, ramp(100), meddle=aim)[:, 0]
    assert yaws[50:] == pytest.approx(0.5 - 0.04 - ramp(100)[50:, 0])


def test_a_dropout_neither_runs_on_nor_snaps_back():
    angles = ramp(300)
    angles[101:200], angles[200:, 0] = np.nan, 1.2
    yaws = commands(PREDICTING, angles)[:, 0]
    assert yaws[:200].max() < 1.08 and 100 * np.diff(yaws[:200]).min() > -0.15
    assert yaws.max() == pytest.approx(1.2) == yaws[-1]
