"""Large boosts through the real service."""

import math

import pytest

srv = pytest.importorskip("euler_decomp_ros.srv", reason="the services are not built")


def test_a_large_boost_is_solved_or_precision_runs_out(start):
    _, client = start()

    def ask(axis_set, rapidity):
        cosh, sinh = math.cosh(rapidity), math.sinh(rapidity)
        matrix = [cosh, 0.0, sinh, 0.0, 1.0, 0.0, sinh, 0.0, cosh]
        return client.call(
            srv.DecomposeLorentz, "decompose_lorentz", axis_set=axis_set, matrix=matrix
        )

    for axis_set in ("bryan", "iwasawa"):
        for rapidity in (16, 30):
            found = ask(axis_set, rapidity).solutions[0].parameters
            assert list(found) == pytest.approx([0, rapidity, 0], abs=1e-12)
        refusal = ask(axis_set, 40)
        assert not refusal.success and "precision" in refusal.message
