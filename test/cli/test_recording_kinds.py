"""Rows with their own labels, uncommon units and clocks, and columns that only look right."""

import json
from datetime import datetime, timedelta

import numpy as np
import pytest
from written import ANGLES, MOTION, TIMES, assert_is_the_motion, save, table

DEGREES, XYZW = np.degrees(ANGLES), MOTION.as_quat()
WXYZ = np.roll(XYZW, 1, axis=1)
MOMENTS = [datetime(2023, 5, 18, 12, 59, 59, 700_000) + timedelta(seconds=t) for t in TIMES]
TICKS = 200_000 * np.arange(len(TIMES))


def lines(form):
    rows = zip(TIMES.tolist(), MOMENTS, XYZW.tolist(), DEGREES.tolist())
    return "".join(
        form.format(t=t, moment=moment, **dict(zip("xyzwYPR", q + angles))) + "\n"
        for t, moment, q, angles in rows
    )


def clock(form):
    return [f"{moment:{form}}"[:-3] for moment in MOMENTS]


KINDS = {
    "labels": (lines("t: {t} qW: {w} qX: {x} qY: {y} qZ: {z}\tSys=3"), []),
    "labels for a plotter": (lines("t:{t},roll:{R},pitch:{P},yaw:{Y}"), ["--angle-unit=deg"]),
    "labels under a heading": (
        "ready\n" + lines("Accel: x= 0 y= 0 z= 9.8\nEuler: x= {R} y= {P} z= {Y}"),
        ["--angle-unit=deg", "--rate=50"],
    ),
    "one label": (lines("#YPR={Y},{P},{R}"), ["--angle-unit=deg", "--rate=50"]),
    "serial monitor": (lines("{moment:%X.%f} -> {w},{x},{y},{z}"), ["--quaternion-order=wxyz"]),
    "serial monitor and labels": (
        lines("{moment:%X.%f} -> Yaw (deg): {Y}, Pitch (deg): {P}, Roll (deg): {R}"), []
    ),
    "json": (
        "\n".join(
            json.dumps({"t": t, "at": dict.fromkeys("xyz", 2), "rot": dict(zip("xyzw", q))})
            for t, q in zip(TIMES.tolist(), XYZW.tolist())
        ),
        [],
    ),
    "checksums": (lines("$QTN,{x},{y},{z},{w}*6A"), ["--quaternion-order=xyzw", "--rate=50"]),
    "q0 beside letters": (table("t,Q0,Qx,Qy,Qz,Tx,Ty,Tz", TIMES, WXYZ, 1.5, 2, 3), []),
    "a scalar of any name": (table("t,x,y,z,s", TIMES, XYZW), ["--quaternion-order=xyzw"]),
    "turns from z to x": (table("t,Rz,Ry,Rx", TIMES, DEGREES), ["--angle-unit=deg"]),
    "any language": (table("t,角度X(°),角度Y(°),角度Z(°)", TIMES, DEGREES[:, ::-1]), []),
    "cdeg": (table("t,yaw_cdeg,pitch_cdeg,roll_cdeg", TIMES, 100 * DEGREES), []),
    "tenths": (table("t,yaw (0.1°),pitch (deg/10),roll (deg*10)", TIMES, 10 * DEGREES), []),
    "mrad": (table("t,yaw [mrad],pitch [mrad],roll [mrad]", TIMES, 1000 * ANGLES), []),
    "angles beside increments": (
        table("t,dq_w,dq_x,dq_y,dq_z,yaw_deg,pitch_deg,roll_deg", TIMES, WXYZ[::-1], DEGREES), []
    ),
    "minutes": (table("Time (min),w,x,y,z", TIMES / 60, WXYZ), []),
    "hours": (table("t [h],w,x,y,z", TIMES / 3600, WXYZ), []),
    ".net ticks": (table("time,w,x,y,z", 638 * 10**15 + TICKS, WXYZ), []),
    "windows ticks": (table("time,w,x,y,z", 133 * 10**15 + TICKS, WXYZ), []),
    "a date in digits": (table("time,w,x,y,z", clock("%Y%m%d%H%M%S%f"), WXYZ), []),
    "a date as in a file name": (table("time,w,x,y,z", clock("%Y-%m-%d_%H-%M-%S.%f"), WXYZ), []),
    "a period in the title": (table("Sampling rate: 20 ms\nw,x,y,z", WXYZ), []),
    "unset stamps": (table("Time,stamp.secs,stamp.nsecs,w,x,y,z", TIMES, 0, 0, WXYZ), []),
    "a sensor a row": (lines("{t},gyro,1,2,3,\n{t},pose,{x},{y},{z},{w}"), []),
    "a short sensor name": (
        lines("{t},a,{x},{y},{z},{w}\n{t},b,0,0,0,1"), ["--sensor=a"]
    ),
}  # fmt: skip
HEADERS = {
    "a sensor a row": "t,sensor,x,y,z,w\n",
    "a short sensor name": "t,child_frame_id,rotation.x,rotation.y,rotation.z,rotation.w\n",
}


@pytest.mark.parametrize("kind", KINDS)
def test_reads_with_only_the_options_that_it_asks_for(kind, tmp_path, cli, track):
    text, options = KINDS[kind]
    path = save(tmp_path, HEADERS.get(kind, "") + text)
    for count, option in enumerate(options):
        assert option.split("=")[0] in cli("track", path, *options[:count], status=2)
    rows, summary = track(path, *options)
    assert_is_the_motion(rows)
    assert "rows rejected: 0" in summary and "warning" not in summary


def test_a_garbled_labelled_row_is_counted_with_its_line(tmp_path, track):
    text = "t: 0 qW: 0.5 qX\n" + KINDS["labels"][0] + "t: 9 qW: nan qX: 0 qY: 0 qZ: 0 Sys=3"
    rows, summary = track(save(tmp_path, text))
    assert_is_the_motion(rows)
    assert "(expected 6): line 1\n" in summary and "quaternion: line 42" in summary


def test_a_time_of_day_in_digits(tmp_path, track):
    rows, summary = track(save(tmp_path, table("utc,w,x,y,z", clock("%H%M%S.%f"), WXYZ)))
    assert_is_the_motion(rows)
    assert "read as hours, minutes and seconds" in summary


DOUBTED = {
    "as a heading does": table("t,euler_x,euler_y,euler_z", TIMES, np.add(DEGREES, (150, 0, 0))),
    "beyond 90 deg": table("t,RotX,RotY,RotZ", TIMES, DEGREES[:, [1, 0, 2]] + (0, 90, 0)),
    "names suggest other axes": table(
        "t,Orientation X (pitch °),Orientation Y (roll °),Orientation Z (°)", TIMES, DEGREES
    ),
    "gives 0.05 Hz, which is unusual": table("time (s),w,x,y,z", 1000 * TIMES, WXYZ),
    "the turn since the row before": table("t,dq_w,dq_x,dq_y,dq_z", TIMES, WXYZ),
    "match only the inverse": table(
        "t,Roll,Pitch,Yaw," + ",".join(f"Rot[{k}]" for k in range(9)),
        *(TIMES, MOTION.as_euler("XYZ", degrees=True), MOTION.inv().as_matrix()),
    ),
}


@pytest.mark.parametrize("words", DOUBTED)
def test_a_likely_misreading_is_reported(words, tmp_path, track):
    summary = track(save(tmp_path, DOUBTED[words]), "--angle-unit=deg")[1]
    assert any(words in line for line in summary.splitlines() if line.startswith("warning"))


@pytest.mark.parametrize(
    "text",
    [
        table("t,id,accx,accy,accz", TIMES, 0, MOTION.apply([0, 0, 1])),
        table("t,gravity.x,gravity.y,gravity.z,slip", TIMES, MOTION.apply([0, 0, 1]), 0.01),
        table("t,stick,wheel,switch,knob", TIMES, TIMES / 11, 0, -1, 0.0756),
        table("t,near,far,left,right", TIMES, 0, 1, 2 * (TIMES > 0.5), 0),
    ],
    ids=["accelerometer", "gravity", "switch", "counts"],
)  # fmt: skip
def test_a_length_of_one_by_chance_is_no_quaternion(text, tmp_path, cli):
    refusal = cli("track", save(tmp_path, text), "--quaternion-order=wxyz", status=2)
    assert "no unit quaternions" in refusal


def test_refusals_say_only_what_can_help(tmp_path, cli):
    echoed = lines("header:\n  frame_id: imu\norientation:\n  x: {x}\n  w: {w}\n---")
    assert "add --csv" in cli("track", save(tmp_path, echoed), status=2)
    assert "under the header" in cli("track", save(tmp_path, ",0,1,2,3\n"), status=2)
    text = table("t,X Axis (g),Y Axis (g),Z Axis (g)", TIMES, ANGLES)
    assert "--" not in cli("track", save(tmp_path, text), status=2).split("in.csv")[1]
