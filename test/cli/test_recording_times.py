"""Which clock a recording is timed by, and what is said when it is doubtful."""

import numpy as np
import pytest
from written import about_z, assert_yaws, save, table

T = np.arange(12) * 0.25
Q = about_z(T / 2)
COUNTS = np.array([0, 1, 3, 5, 7, 10, 12, 15, 17, 18, 21, 24])


@pytest.mark.parametrize("title", ["sep=,\nOutputRate:,120Hz\n\n", ""])
def test_a_fine_clock_beside_a_counter_with_gaps(title, tmp_path, track):
    ticks = 7_000_000 + np.round(COUNTS * 1e6 / 120).astype(int)
    text = table(
        title + "PacketCounter,SampleTimeFine,Quat_W,Quat_X,Quat_Y,Quat_Z", COUNTS, ticks, Q
    )
    assert_yaws(track(save(tmp_path, text))[0], COUNTS / 120, T / 2)


def test_a_counter_with_more_gaps_than_not(tmp_path, track):
    path = save(tmp_path, table("// Update Rate: 40Hz\nPacketCounter,w,x,y,z", COUNTS, Q))
    assert_yaws(track(path)[0], COUNTS / 40, T / 2)


def test_even_spacing_is_doubted_when_a_counter_skips(tmp_path, track):
    path = save(tmp_path, table("seq,w,x,y,z", [*range(11), 19], Q))
    assert "warning: 'seq' skips counts" in track(path, "--rate=50")[1]


def test_ticks_of_10_khz(tmp_path, track):
    header = "PacketCounter\tSampleTimeFine\tQuat_q0\tQuat_q1\tQuat_q2\tQuat_q3"
    text = table(header, range(12), 81_000 + 100 * np.arange(12), Q, separator="\t")
    assert_yaws(track(save(tmp_path, text), "--quaternion-order=wxyz")[0], T / 25, T / 2)


def test_the_motions_own_time_among_several(tmp_path, track):
    header = "gpsTime(s),gyroTimestamp(s),motionTimestamp(s)," + ",".join(
        f"motionQuaternion{part}(R)" for part in "WXYZ"
    )
    text = table(header, 1_650_000_000 + T.astype(int), 90 + 1.01 * T, 90 + T, Q)
    assert_yaws(track(save(tmp_path, text))[0], T, T / 2)


def test_a_time_that_moves_beats_one_that_stands_still(tmp_path, track):
    text = table("fix_time (s),clock,w,x,y,z", T.astype(int), T * 1000, Q)
    assert_yaws(track(save(tmp_path, text))[0], T, T / 2)


def test_a_coarse_time_alone_is_reported_or_gives_way_to_a_stated_rate(tmp_path, track):
    text = table("time (s),w,x,y,z", T.astype(int), Q)
    assert "warning: the time stands still in 9 of 12" in track(save(tmp_path, text))[1]
    assert_yaws(track(save(tmp_path, "Sample rate: 4 Hz\n" + text))[0], T, T / 2)


NINE = np.zeros((12, 9))
XYZW = about_z(T / 2, "xyzw")
ECHOED = {
    "quaternion": [XYZW],
    "pose": [np.tile([4.0, 0.0, 1.0], (12, 1)), XYZW],
    "imu": [XYZW, NINE, 0.0, 0.0, 1.0, NINE, 0.0, 0.0, 9.8, NINE],
    "odometry": ["base_link", 1.0, 0.0, 0.0, XYZW, np.zeros((12, 78))],
}


@pytest.mark.parametrize("options", [[], ["--quaternion-order=xyzw"]])
@pytest.mark.parametrize("body", ECHOED.values(), ids=ECHOED)
def test_ros2_topic_echo(body, options, tmp_path, track):
    seconds, nanoseconds = np.divmod(1_650_000_000_500_000_077 + (T * 1e9).astype(int), 10**9)
    rows, _ = track(save(tmp_path, table("", seconds, nanoseconds, "odom", *body)), *options)
    assert rows[0, 0] == pytest.approx(1_650_000_000.5, abs=1e-6)
    assert_yaws(rows, T, T / 2)


@pytest.mark.parametrize("header", ["", "tv_sec,tv_usec,a,b,c,d"])
def test_seconds_and_microseconds(header, tmp_path, track):
    text = table(header, *np.divmod((T * 1e6).astype(int) + 80_000_040, 10**6), Q)
    assert_yaws(track(save(tmp_path, text), "--quaternion-order=wxyz")[0], T, T / 2)


@pytest.mark.parametrize(
    ("name", "per_second", "period"),
    [("micros", 10**6, 2**32), ("millis", 1000, 2**16), ("time of week (s)", 1, 604_800)],
)
def test_a_clock_that_wraps_runs_on(name, per_second, period, tmp_path, track):
    ticks = (period + (T - 1) * per_second) % period
    rows, summary = track(save(tmp_path, table(f"{name},w,x,y,z", ticks, Q)))
    assert_yaws(rows, T, T / 2)
    assert "wraps around (1 x)" in summary


def test_a_count_before_a_clock_is_no_ros_stamp(tmp_path, cli, track):
    path = save(tmp_path, table("", range(12), T * 1000, "imu", Q))
    assert "--quaternion-order" in cli("track", path, status=2)
    assert_yaws(track(path, "--quaternion-order=wxyz")[0], T, T / 2)


def test_fields_of_a_calendar(tmp_path, track):
    times = 59.5 + T / 10
    milliseconds = np.round(times % 1 * 1000)
    text = table("Second,Millisecond,w,x,y,z", times.astype(int) % 60, milliseconds, Q)
    assert_yaws(track(save(tmp_path, text))[0], T / 10, T / 2)


def test_rows_that_are_sorted_backward_or_summed_up(tmp_path, cli, track):
    assert "sort the rows" in cli("track", save(tmp_path, table("t,w,x,y,z", -T, Q)), status=2)
    text = table("run,t,w,x,y,z", "a", T, Q) + "Total,16.5,9,0,0,4\n"
    rows, summary = track(save(tmp_path, text))
    assert len(rows) == 12 and "a row of totals: line 14" in summary


def test_a_clock_that_restarts_is_reported(tmp_path, track):
    summary = track(save(tmp_path, table("t (s),w,x,y,z", T % 2, Q)))[1]
    assert "the time goes backward (1 x), first by 1.75 s at line 10" in summary


def test_a_clock_that_belies_the_stated_rate_is_reported(tmp_path, track):
    summary = track(save(tmp_path, table("Rate: 40 Hz\nstamp,w,x,y,z", T * 1000, Q)))[1]
    assert "'stamp' gives 4 Hz, but the title lines say 40 Hz" in summary


def test_the_summary_spans_the_gaps(tmp_path, track):
    times = [0, 0.1, 0.2, 1.4, 2.6, 2.7, 3.9]
    text = table("# timestamp qx qy qz qw", times, about_z(times, "xyzw"), separator=" ")
    assert "3.900 s" in track(save(tmp_path, text))[1]


def test_time_column_is_offered_only_if_some_column_could_be_it(tmp_path, cli):
    assert "--time-column" not in cli("track", save(tmp_path, table("w,x,y,z", Q)), status=2)
    refusal = cli("track", save(tmp_path, table("aika,w,x,y,z", T, Q)), status=2)
    assert "--time-column if it is 'aika'" in refusal
