import itertools
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_decomp_ros import Decomposer
from oracle import CANTED, JACO, ZYX, X, Y, Z, compose, distance, shared, unit, vector_angle, ximu

ORDERS = ["intrinsic", "extrinsic"]
SEQUENCES = ["".join(s) for s in itertools.product("xyz", repeat=3) if s[0] != s[1] != s[2]]
_random = np.random.default_rng(1)
AXES = {
    "zyx": ZYX,
    "zxz": [Z, X, Z],
    "canted": CANTED,
    "jaco": JACO,
    "coplanar": [X, (1, 1, 0), (-1, 2, 0)],
    "obtuse": [Z, (0, 1, -2), (1, 0, 3)],
    "locks backwards": [Z, (1, 0, 1), -Z],
    "nearly parallel": [Z, (1e-6, 0, 1), Y],
    **{f"random {k}": _random.normal(size=(3, 3)) for k in range(6)},
}
any_axes = pytest.mark.parametrize("axes", AXES.values(), ids=AXES)
any_order = pytest.mark.parametrize("order", ORDERS)


def assert_solves(axes, order, angles):
    """Both solvers reach every row of `angles`, and all that they return recomposes."""
    decomposer, target = Decomposer(axes, order), compose(axes, angles, order)
    results = [decomposer.solve(q) for q in target.as_quat()]
    many = decomposer.solve_many(target.as_quat())
    assert "unreachable" not in [r.status for r in results] + list(many.status)
    for found in (np.array([(r.angles[0], r.angles[-1]) for r in results]), many.angles):
        assert np.abs(found).max() <= math.pi
        for branch in (0, 1):
            assert distance(compose(axes, found[:, branch], order), target).max() < 1e-13
    return results


def edge_angles(axes, order):
    """The two middle angles that make the axes coplanar: the edges of reach, or the locks."""
    left, middle, right = (unit(a) for a in (axes if order == "intrinsic" else axes[::-1]))
    a, b = np.cross(middle, right), np.cross(middle, left)
    angle = math.atan2(np.cross(a, b) @ middle, a @ b)
    return angle, angle + math.pi


@any_axes
@any_order
def test_random_rotations_recompose(axes, order, rng):
    assert_solves(axes, order, rng.uniform(-np.pi, np.pi, (200, 3)))


@any_axes
@any_order
def test_half_turns_and_zero_angles_recompose(axes, order):
    assert_solves(axes, order, list(itertools.product([0, math.pi, -math.pi / 2, 0.7], repeat=3)))


@any_axes
@any_order
def test_exact_from_a_tenth_of_a_radian_down_to_lock_or_the_edge_of_reach(axes, order, rng):
    offsets = [0.0] + [sign * 10 ** (-k / 2) for k in range(2, 34) for sign in (1, -1)]
    middles = np.repeat(np.add.outer(edge_angles(axes, order), offsets).ravel(), 3)
    angles = rng.uniform(-np.pi, np.pi, (len(middles), 3))
    angles[:, 1] = middles
    assert_solves(axes, order, angles)


@pytest.mark.parametrize("name", ["zyx", "zxz", "jaco", "locks backwards"])
@any_order
def test_every_member_of_the_lock_family_recomposes(name, order, rng):
    frame = Rotation.from_rotvec(rng.normal(size=3))
    axes = frame.apply(np.array(AXES[name], dtype=float))
    targets = [compose(axes, (0.4, middle, -1.1), order) for middle in edge_angles(axes, order)]
    results = [(t, Decomposer(axes, order).solve(t)) for t in targets]
    locks = [(t, r) for t, r in results if r.status == "gimbal_lock"]
    assert len(locks) == (2 if name in ("zyx", "zxz") else 1)
    for (target, result), t in itertools.product(locks, np.linspace(-7, 7, 15)):
        assert result.family(t)[0] == t
        assert distance(compose(axes, result.family(t), order), target) < 1e-13


@any_axes
def test_branches_and_discriminant_are_those_of_formula_26(axes, rng):
    c1, c2, c3 = (unit(a) for a in axes)
    for quaternion in rng.normal(size=(40, 4)):
        m = Rotation.from_quat(quaternion).as_matrix()
        g12, g23, r31 = c1 @ c2, c2 @ c3, c3 @ m @ c1
        delta = np.linalg.det([[1, g12, r31], [g12, 1, g23], [r31, g23, 1]])
        result = Decomposer(axes, "extrinsic").solve(quaternion)
        assert result.discriminant == pytest.approx(delta, abs=1e-12)
        assert (result.status == "regular") == (delta > 0)
        if delta > 1e-3:
            kappas = np.array([c3 @ m @ c2 - g23, c3 @ c1 - r31, c2 @ m @ c1 - g12])
            omegas = np.linalg.det([[c1, c2, m.T @ c3], [c1, c2, c3], [m @ c1, c2, c3]])
            expected = [kappas / (omegas + sign * math.sqrt(delta)) for sign in (1, -1)]
            np.testing.assert_allclose(result.taus, expected, rtol=1e-7, atol=1e-9)


def test_the_identity_has_the_decomposition_of_formula_29():
    c1, c2, c3 = axes = [unit(a) for a in AXES["random 0"]]
    g12, g23, g31 = c1 @ c2, c2 @ c3, c3 @ c1
    expected = np.linalg.det(axes) / np.array([g12 * g31 - g23, g12 * g23 - g31, g23 * g31 - g12])
    taus = sorted(Decomposer(axes, "extrinsic").solve((0, 0, 0, 1)).taus, key=np.linalg.norm)
    np.testing.assert_allclose(taus, [np.zeros(3), expected], atol=1e-12)


def test_a_half_turn_has_an_infinite_tau():
    assert Decomposer(ZYX).solve((0, 0, 1, 0)).taus[0] == pytest.approx((math.inf, 0, 0))


def test_the_papers_general_example():
    def spherical(*degrees):
        up, around = np.radians(degrees)
        return np.array([np.cos(up) * np.cos(around), np.cos(up) * np.sin(around), np.sin(up)])

    axes = [spherical(22.62, 67.38), spherical(46.4, 43.6), spherical(61.93, 28.07)]
    rotation = Rotation.from_rotvec(spherical(36.87, 53.13) * np.radians(33))
    found = np.degrees(sorted(Decomposer(axes, "extrinsic").solve(rotation).angles))
    expected = [(9.4724, 32.3455, -8.6865), (52.8009, -78.0243, 66.6477)]
    np.testing.assert_allclose(found, expected, atol=1e-4)


def test_the_papers_locked_example():
    result = Decomposer("euler", "extrinsic").solve(np.diag([-1.0, 1.0, -1.0]))
    assert result.status == "gimbal_lock"
    for t in (0.3, 1.0, 3.0):
        first, middle, last = result.family(t)
        assert (first, abs(middle), last) == pytest.approx((t, math.pi, t - math.pi))


@pytest.mark.parametrize("sequence", SEQUENCES)
@any_order
def test_agrees_with_scipy(sequence, order, rng):
    rotations = Rotation.from_quat(rng.normal(size=(100, 4)))
    expected = rotations.as_euler(sequence.upper() if order == "intrinsic" else sequence)
    found = np.array([Decomposer(sequence, order).solve(q).angles for q in rotations.as_quat()[:5]])
    many = Decomposer(sequence, order).solve_many(rotations).angles
    np.testing.assert_allclose(found, many[:5], atol=1e-12)
    assert np.abs(many - expected[:, None]).max(axis=2).min(axis=1).max() < 1e-12


def test_agrees_with_the_x_imu_vendors_angles():
    rows = np.loadtxt(shared("ximu_00033_EulerAngles.csv"), delimiter=",", skiprows=1)
    found = Decomposer(ZYX, "intrinsic").solve_many(ximu()).angles[:, 0]
    assert np.abs(np.angle(np.exp(1j * (found - np.radians(rows[:, :0:-1]))))).max() < 1e-3


@any_order
def test_two_axes_recover_their_angles(order, rng):
    special = list(itertools.product([0, math.pi, 1e-9, 0.5], repeat=2))
    for axes in rng.normal(size=(10, 2, 3)):
        angles = np.vstack([rng.uniform(-3, 3, (20, 2)), special])
        found = np.array([r.angles for r in assert_solves(axes, order, angles)])
        assert found.shape == (len(angles), 1, 2)
        np.testing.assert_allclose(np.exp(1j * found[:, 0]), np.exp(1j * angles), atol=1e-12)


@pytest.mark.parametrize("axes", [JACO, CANTED, AXES["obtuse"], [Z, Y], [Z, (1, 1, 1)]])
@any_order
def test_nearest_misses_by_the_least_that_geometry_allows(axes, order, rng):
    decomposer = Decomposer(axes, order)
    chain = [unit(a) for a in (axes if order == "intrinsic" else axes[::-1])]
    alpha, beta = vector_angle(chain[0], chain[1]), vector_angle(chain[1], chain[-1])
    low, high = abs(alpha - beta), min(alpha + beta, 2 * math.pi - alpha - beta)
    lined_up = compose([np.cross(chain[-1], chain[0]) + 1e-20], [vector_angle(chain[-1], chain[0])])
    unreachable = 0
    for q in [*rng.normal(size=(150, 4)), lined_up.as_quat(), (1, 0, 0, 0), (0, 0, 0, 1)]:
        gap = vector_angle(chain[0], Rotation.from_quat(q).apply(chain[-1]))
        least = max(low - gap, gap - high, 0)
        found = compose(axes, decomposer.nearest(q), order)
        assert distance(found, q) == pytest.approx(least, abs=1e-12)
        if least > 1e-12:
            unreachable += 1
            result, many = decomposer.solve(q), decomposer.solve_many([q])
            assert (result.status, result.angles, result.taus) == ("unreachable", (), ())
            assert result.discriminant < 0
            assert many.status[0] == "unreachable" and np.isnan(many.angles).all()
    assert unreachable


@any_axes
def test_reach_is_the_share_that_sampling_finds(axes, rng):
    decomposer = Decomposer(axes)
    reached = decomposer.solve_many(rng.normal(size=(20000, 4))).status != "unreachable"
    assert reached.mean() == pytest.approx(decomposer.reach, abs=0.015)
    assert reached.all() == decomposer.reaches_everything


@pytest.mark.parametrize("scale", [1, -1, 4, 1e-200, 1e200])
def test_any_sign_length_or_form_gives_the_same_answer(scale):
    rotation, decomposer = compose(CANTED, (0.3, 0.4, 0.5)), Decomposer(np.multiply(CANTED, 1e200))
    q = rotation.as_quat() * scale
    for form in (q, list(q), tuple(q), rotation, rotation.as_matrix()):
        assert decomposer.solve(form).angles[0] == pytest.approx((0.3, 0.4, 0.5), abs=1e-14)
    assert decomposer.solve_many([q]).angles[0, 0] == pytest.approx((0.3, 0.4, 0.5), abs=1e-14)
    assert distance(decomposer.compose((0.3, 0.4, 0.5)), rotation) < 1e-15


def test_single_precision_input_is_solved_in_double():
    q = np.array([0.1, 0.2, 0.3, 0.9], dtype=np.float32)
    for form in (q, tuple(q), list(q)):
        assert distance(compose(ZYX, Decomposer(ZYX).solve(form).angles[0]), q.tolist()) < 1e-14


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Decomposer([Z, -2 * Z, X]), "axis 1 and axis 2 are parallel"),
        (lambda: Decomposer([Z, X, X]), "axis 2 and axis 3 are parallel"),
        (lambda: Decomposer([Z, (0, 0, 0)]), "axis 2: expected a non-zero"),
        (lambda: Decomposer([Z, (0, math.nan, 1)]), "axis 2: expected finite"),
        (lambda: Decomposer([Z, (0, 1)]), "axis 2: expected 3 numbers"),
        (lambda: Decomposer([Z, Y, X, Y]), "two or three axes, got 4"),
        (lambda: Decomposer(None), "two or three axes"),
        (lambda: Decomposer("tait"), "unknown axis set 'tait'"),
        (lambda: Decomposer(ZYX, "fixed"), "order: .*'fixed'"),
        (lambda: Decomposer(ZYX).solve((0, 0, 0, 0)), "non-zero"),
        (lambda: Decomposer(ZYX).solve((0, 0, math.inf, 1)), "finite"),
        (lambda: Decomposer(ZYX).solve((0, 0, 1)), "expected a quaternion"),
        (lambda: Decomposer(ZYX).solve("wxyz"), "expected a quaternion"),
        (lambda: Decomposer(ZYX).solve(np.diag([1, 1, -1])), "determinant -1"),
        (lambda: Decomposer(ZYX).solve(np.zeros((3, 3))), r"SO\(3\)"),
        (lambda: Decomposer(ZYX).solve_many([(0, 0, 0, 1), (0, 0, 0, 0)]), "row 1"),
        (lambda: Decomposer(ZYX).solve_many(np.ones((2, 3))), r"\(N, 4\)"),
        (lambda: Decomposer(ZYX).compose((1, 2)), "expected 3 numbers"),
        (lambda: Decomposer(ZYX).solve((0, 0, 0, 1)).family(0), "got regular"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, words):
    with pytest.raises(ValueError, match=words):
        call()
