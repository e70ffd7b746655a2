import numpy as np
import pytest

from euler_decomp_ros.cli.main import main


@pytest.fixture
def cli(capsys):
    """Run the command; check its exit status, and return all that it printed."""

    def cli(*arguments, status=0):
        try:
            code = main([str(argument) for argument in arguments])
        except SystemExit as stop:
            code = stop.code
        out, err = capsys.readouterr()
        assert code == status, out + err
        assert not status or len([x for x in err.splitlines() if not x.startswith("warning")]) == 1
        return out + err

    return cli


@pytest.fixture
def track(cli, tmp_path):
    """Track a file; return the CSV's rows and the summary."""

    def track(path, *options):
        summary = cli("track", path, "--output", tmp_path / "out.csv", *options)
        return np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, ndmin=2), summary

    return track
