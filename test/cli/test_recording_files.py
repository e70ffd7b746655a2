"""Compressed, piped and cut-off files."""

import bz2
import gzip
import lzma
import subprocess
import sys

import numpy as np
import pytest
from written import MOTION, TIMES, assert_is_the_motion, save, table

TEXT = table("time,qx,qy,qz,qw", TIMES, MOTION.as_quat())


@pytest.mark.parametrize("compressor", [gzip, bz2, lzma], ids=lambda module: module.__name__)
def test_compressed_text(compressor, tmp_path, track, cli):
    packed = compressor.compress(TEXT.encode("utf-16"))
    assert_is_the_motion(track(save(tmp_path, packed, "in.csv.z"))[0])
    assert "cut off" in cli("track", save(tmp_path, packed[:-200]), status=2)
    damaged = packed[:20] + bytes(50) + packed[70:]
    assert "in.csv: " in cli("track", save(tmp_path, damaged), status=2)


@pytest.mark.parametrize("pack", [bytes, gzip.compress], ids=["plain", "gzip"])
def test_standard_input(pack):
    command = [sys.executable, "-m", "euler_decomp_ros.cli.main", "track", "-", "--output", "-"]
    done = subprocess.run(command, input=pack(TEXT.encode()), capture_output=True, check=True)
    assert_is_the_motion(np.loadtxt(done.stdout.splitlines(), delimiter=",", skiprows=1))


def test_a_text_file_cannot_give_the_mount(tmp_path, cli):
    rig = save(tmp_path, "/**: {ros__parameters: {input.body_frame: base}}", "rig.yaml")
    assert "input.mount_rpy" in cli("track", save(tmp_path, TEXT), "--config", rig, status=2)
