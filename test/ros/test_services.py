import math

import numpy as np
import pytest
from talk import feed

# isort: split
from euler_decomp_ros.srv import Decompose, DecomposeLorentz
from geometry_msgs.msg import Quaternion, Vector3

import oracle
from euler_decomp_ros.solver.geometry import MATRIX_TOLERANCE
from euler_decomp_ros.solver.lorentz import NULL_TOLERANCE
from oracle import X, Y, Z, zyx

IDENTITY = np.eye(3).ravel().tolist()


def vectors(axes):
    return [Vector3(x=float(x), y=float(y), z=float(z)) for x, y, z in axes]


def orientation(*angles):
    return Quaternion(**dict(zip("xyzw", zyx(*angles).tolist())))


def test_the_request_defaults_are_the_librarys():
    request = DecomposeLorentz.Request()
    assert (request.null_tolerance, request.matrix_tolerance) == (NULL_TOLERANCE, MATRIX_TOLERANCE)


def test_the_papers_lorentz_examples(start):
    _, client = start()

    def ask(**fields):
        response = client.call(DecomposeLorentz, "decompose_lorentz", **fields)
        assert response.success and max(s.residual for s in response.solutions) < 1e-12
        return response, sorted(tuple(s.taus) for s in response.solutions)

    response, taus = ask(axes=vectors(oracle.NULL_AXES), vector_parameter=oracle.NULL_VECTOR)
    np.testing.assert_allclose(taus, oracle.NULL_TAUS)
    response, taus = ask(
        axes=vectors(oracle.MASSLESS_AXES), vector_parameter=oracle.MASSLESS_VECTOR, family=[0.5]
    )
    assert response.status == "light_cone"
    np.testing.assert_allclose(taus, [oracle.massless_member(0.5)])
    for form in (
        {"sl2_matrix": [1.0, 1.0, 2.0, 3.0]},
        {"split_quaternion": [1.5, -1.0, -0.5, 2.0]},
    ):
        response, taus = ask(axis_set="iwasawa", **form)
        np.testing.assert_allclose(taus, [oracle.IWASAWA_TAUS])
        assert response.solutions[0].kinds == ["rotation", "boost", "null_rotation"]
    response, taus = ask(matrix=IDENTITY)
    assert taus == [(0, 0, 0), (math.inf,) * 3] and response.coverage == "all"


def test_rotations(start):
    _, client = start()
    response = client.call(Decompose, "decompose", orientation=orientation(0.3, 0.2, 0.1))
    assert response.status == "regular" and len(response.solutions) == 2
    assert response.solutions[0].parameters == pytest.approx((0.3, 0.2, 0.1))
    response = client.call(
        Decompose,
        "decompose",
        orientation=orientation(0.3, 0.2, 0.1),
        axis_set="xyz",
        order="extrinsic",
    )
    assert response.solutions[0].parameters == pytest.approx((0.1, 0.2, 0.3))
    response = client.call(
        Decompose, "decompose", orientation=orientation(0.3, math.pi / 2, 0.1), family=[1.0]
    )
    assert response.status == "gimbal_lock"
    assert response.solutions[0].parameters == pytest.approx((1.0, math.pi / 2, 0.8))
    response = client.call(
        Decompose, "decompose", orientation=orientation(0.3, 0.2, 0.1), axes=vectors([Z, Y])
    )
    assert response.success and response.status == "unreachable" and not response.solutions
    assert 0.09 < response.nearest[0].residual <= 0.1


def test_bad_requests_are_refused_by_name_and_disturb_nothing(start):
    _, client = start()
    feed(client, [zyx(3, 0, 0), zyx(6, 0, 0)])
    massless = {"axes": vectors(oracle.MASSLESS_AXES), "vector_parameter": oracle.MASSLESS_VECTOR}
    for fields, words in [
        ({}, "exactly one transformation"),
        ({"matrix": IDENTITY, "vector_parameter": [0.0] * 3}, "got matrix and vector_parameter"),
        ({"matrix": [1.0] * 8}, "matrix: expected 9 numbers"),
        ({"split_quaternion": [math.nan] * 4}, "NaN"),
        ({"split_quaternion": [1.0, 0.0, 0.0, 1.0]}, "non-zero norm"),
        ({"vector_parameter": [1e308, 0.0, 1e308]}, "non-zero norm"),
        ({"sl2_matrix": [1.0, 2.0, 3.0, 4.0]}, "determinant 1, got -2"),
        ({"matrix": [2.0] * 9}, "SO(2,1)"),
        ({"matrix": IDENTITY, "axes": vectors([Z, Z, X])}, "parallel"),
        ({"matrix": IDENTITY, "axes": vectors([Z, Y, X, Y])}, "two or three axes, got 4"),
        ({"matrix": IDENTITY, "axes": vectors([Z, Y]), "axis_set": "bryan"}, "got both"),
        ({"matrix": IDENTITY, "order": "sideways"}, "order"),
        ({**massless, "family": [1.0]}, "(57) excludes"),
        ({**massless, "family": [0.0] * 101}, "at most 100"),
    ]:
        response = client.call(DecomposeLorentz, "decompose_lorentz", **fields)
        assert not response.success and words in response.message, response.message
    response = client.call(Decompose, "decompose", orientation=Quaternion(w=0.0))
    assert not response.success and "non-zero" in response.message
    assert feed(client, [zyx(6.1, 0, 0)])[0] == pytest.approx((6.1, 0, 0))
