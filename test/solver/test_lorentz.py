import itertools
import math

import numpy as np
import pytest

import oracle
from euler_decomp_ros import LORENTZ, LorentzDecomposer
from oracle import X, Y, Z, lorentz_compose, lorentz_factor, random_axis, random_frame, random_tau

MIXES = [*itertools.product([1, -1, 0], repeat=3), *itertools.product([1, -1, 0], repeat=2)]
any_order = pytest.mark.parametrize("order", ["extrinsic", "intrinsic"])
NULL = np.array([1.0, 0.0, 1.0])


def of_vector(vector):
    return LORENTZ.to_matrix(LORENTZ.from_vector_parameter(vector))


def assert_recomposes(axes, order, matrix, solutions):
    assert solutions
    for taus in solutions:
        found, sizes = lorentz_compose(axes, taus, order)
        assert np.abs(found - matrix).max() < 1e-8 * sizes


def assert_recovers(axes, order, taus):
    matrix = lorentz_compose(axes, taus, order)[0]
    result = LorentzDecomposer(axes, order).solve(matrix)
    assert result.status == "regular", result.reason
    assert_recomposes(axes, order, matrix, result.taus)
    gaps = np.abs(np.sin(np.arctan(result.taus) - np.arctan(taus)))
    assert gaps.max(axis=1).min() < 1e-5
    return result


@pytest.mark.parametrize("signs", MIXES, ids=str)
@any_order
def test_recovers_the_parameters_that_made_the_input(signs, order, rng):
    for _ in range(20):
        axes = [random_axis(rng, sign) * (rng.uniform(0.2, 5) if sign else 1) for sign in signs]
        result = assert_recovers(axes, order, [random_tau(rng, sign) for sign in signs])
        keeps_time = [solution.keeps_time for solution in result.solutions]
        assert keeps_time == sorted(keeps_time, reverse=True)


@pytest.mark.parametrize("signs", MIXES, ids=str)
def test_recovers_zeros_and_half_turns(signs, rng):
    axes = [random_axis(rng, sign) for sign in signs]
    for taus in itertools.product(*([0, 0.4, math.inf][: 3 if sign else 2] for sign in signs)):
        assert_recovers(axes, "extrinsic", taus)


def test_each_factor_says_what_it_is():
    result = LorentzDecomposer("iwasawa").solve(lorentz_compose([Z, Y, NULL], (1, 0.5, 3))[0])
    assert result.kinds == (("rotation", "boost", "null_rotation"),)
    assert result.parameters[0] == pytest.approx((math.pi / 2, math.log(3), 6))
    result = LorentzDecomposer([Z, Y]).solve(lorentz_compose([Z, Y], (math.inf, 2))[0])
    assert result.kinds == (("rotation", "time_reversing_boost"),)
    assert result.taus[0] == pytest.approx((math.inf, 2))
    assert result.parameters[0] == pytest.approx((math.pi, math.log(3)))


def test_the_papers_three_null_axes():
    result = LorentzDecomposer(oracle.NULL_AXES).solve(of_vector(oracle.NULL_VECTOR))
    np.testing.assert_allclose(sorted(result.taus), oracle.NULL_TAUS, rtol=1e-10)


def test_the_papers_massless_particle():
    result = LorentzDecomposer(oracle.MASSLESS_AXES).solve(of_vector(oracle.MASSLESS_VECTOR))
    assert result.status == "light_cone"
    for s in (0, 0.5, -0.3, 3, -5):
        assert result.family(s) == pytest.approx(oracle.massless_member(s), abs=1e-10)
    assert result.family(-2)[2] == math.inf
    for s in (1, -1):
        with pytest.raises(ValueError, match=r"tau 2 = -?1: \(57\) excludes"):
            result.family(s)


def test_the_papers_iwasawa_example():
    matrix = LORENTZ.to_matrix(LORENTZ.from_spin_matrix([[1, 1], [2, 3]]))
    result = LorentzDecomposer("iwasawa").solve(matrix)
    np.testing.assert_allclose(result.taus, [oracle.IWASAWA_TAUS], rtol=1e-12)
    assert "(57) excludes" in result.reason


def test_the_excluded_root_stays_out_in_any_frame(rng):
    for _ in range(100):
        axes = [Z, Y, NULL] @ random_frame(rng).T
        taus = [random_tau(rng, sign) for sign in (-1, 1, 0)]
        assert len(assert_recovers(axes, "extrinsic", taus).taus) == 1


def locked_axes(rng, outer, middle, order):
    """Axes that lock at the returned middle τ. A null axis may come back at any length."""
    first, second, tau = random_axis(rng, outer), random_axis(rng, middle), random_tau(rng, middle)
    carried = lorentz_factor(second, tau if order == "extrinsic" else -tau) @ first
    return [first, second, carried * rng.choice([-1, 1]) * rng.uniform(0.5, 2)], tau


@pytest.mark.parametrize(("outer", "middle"), list(itertools.product([1, -1, 0], repeat=2)))
@any_order
def test_gimbal_lock_has_a_family(outer, middle, order, rng):
    for _ in range(10):
        axes, tau = locked_axes(rng, outer, middle, order)
        taus = (random_tau(rng, outer), tau, random_tau(rng, outer))
        matrix = lorentz_compose(axes, taus, order)[0]
        result = LorentzDecomposer(axes, order).solve(matrix)
        assert result.status == "gimbal_lock"
        members = [result.family(s) for s in (0.3, -2.5, taus[0])]
        assert [member[0] for member in members] == pytest.approx([0.3, -2.5, taus[0]])
        assert members[2] == pytest.approx(taus, rel=1e-5)
        assert_recomposes(axes, order, matrix, [*result.taus, *members])


@pytest.mark.parametrize(("outer", "middle"), list(itertools.product([1, -1, 0], repeat=2)))
def test_stays_reachable_all_the_way_to_lock(outer, middle, rng):
    for power in [*range(2, 16)] * 2:
        axes, tau = locked_axes(rng, outer, middle, "extrinsic")
        taus = (random_tau(rng, outer), tau + 10.0**-power, random_tau(rng, outer))
        matrix = lorentz_compose(axes, taus)[0]
        assert_recomposes(axes, "extrinsic", matrix, LorentzDecomposer(axes).solve(matrix).taus)


@pytest.mark.parametrize("outer", [1, 0])
def test_at_lock_a_non_negative_discriminant_is_not_enough(outer, rng):
    for _ in range(20):
        first, matrix = random_axis(rng, outer), random_frame(rng)
        result = LorentzDecomposer([first, random_axis(rng, -1), matrix @ first]).solve(matrix)
        assert (result.status, result.taus) == ("unreachable", ())
        assert result.discriminant > -1e-9
        assert "r21 = g21" in result.reason


def null_plane_axes(rng, signs):
    frame = random_frame(rng)
    shifts = rng.permutation([-1.0, 0.3, 1.5]) + rng.uniform(-0.2, 0.2, 3)
    return [frame @ (sign * rng.choice([-1, 1]) * Y + t * NULL) for sign, t in zip(signs, shifts)]


@pytest.mark.parametrize(
    "signs", [(1, 1, 1), (0, 1, 1), (1, 0, 1), (1, 1, 0), (1, 1), (0, 1), (1, 0)], ids=str
)
@any_order
def test_light_cone(signs, order, rng):
    for _ in range(15):
        axes, taus = null_plane_axes(rng, signs), [random_tau(rng, sign) for sign in signs]
        matrix, decomposer = lorentz_compose(axes, taus, order)[0], LorentzDecomposer(axes, order)
        result = decomposer.solve(matrix)
        assert result.status == "light_cone"
        assert_recomposes(axes, order, matrix, result.taus)
        if len(signs) == 3:
            assert result.family(taus[1]) == pytest.approx(taus, rel=1e-6)
            assert_recomposes(axes, order, matrix, [result.family(0.37), result.family(-3)])
        else:
            np.testing.assert_allclose(result.taus, [taus], rtol=1e-6)
        off_plane = decomposer.solve(random_frame(rng))
        assert off_plane.status == "unreachable" and "null direction" in off_plane.reason


def test_on_the_light_cone_lock_fixes_the_middle_parameter(rng):
    axes = null_plane_axes(rng, (0, 1, 0))
    matrix = lorentz_compose(axes, (0.2, 0.5, 0.7))[0]
    result = LorentzDecomposer(axes).solve(matrix)
    assert result.status == "gimbal_lock"
    assert result.family(0.2) == pytest.approx((0.2, 0.5, 0.7))


def test_two_axes_on_the_light_cone_miss_the_map_from_one_to_the_other():
    matrix = lorentz_factor(NULL, 0.5)
    result = LorentzDecomposer([Y, matrix @ Y]).solve(matrix)
    assert result.status == "unreachable" and "(57)" in result.reason


def test_unreachable_comes_with_its_reason():
    boost = lorentz_factor(X, 0.9)
    assert "discriminant is negative" in LorentzDecomposer([Y, Z, Y]).solve(boost).reason
    assert "r21 = g21" in LorentzDecomposer([Z, Y]).solve(boost).reason


def test_a_rounded_null_axis_is_recognised_and_reported():
    axes = [Z, Y, (0.7071, 0.7071, 1)]
    assert LorentzDecomposer([Z, Y, (0.6, 0.8, 1)]).signs == (-1, 1, 0)
    assert LorentzDecomposer(axes, null_tolerance=1e-7).signs == (-1, 1, -1)
    decomposer = LorentzDecomposer(axes)
    matrix = lorentz_compose([Z, Y, (0.5**0.5, 0.5**0.5, 1)], (0.1, 0.2, 0.3))[0]
    result = decomposer.solve(matrix)
    assert pytest.approx((0.1, 0.2, 0.3)) in result.taus
    assert "axis 3" in result.message and "taken as null" in result.message


@pytest.mark.parametrize(
    ("axes", "taus", "status"),
    [
        ([Z, Y, X], (0.3, 0.4, 0.5), "regular"),
        ([Z, Y, X], (0.3, 0.9, 0.9), "regular"),
        ([Z, Y], (0.3, 0.4), "regular"),
        (oracle.MASSLESS_AXES, (0.1, 0.0, 0.3), "light_cone"),
    ],
)
def test_a_rounded_matrix_is_projected_and_reported(axes, taus, status):
    typed = lorentz_compose(axes, taus)[0].round(4)
    result = LorentzDecomposer(axes).solve(typed)
    assert result.status == status
    assert result.taus[0] == pytest.approx(taus, abs=1e-3)
    assert 0 < result.projection < 2e-4 and "projected" in result.message
    with pytest.raises(ValueError, match=r"SO\(2,1\) within 1e-07"):
        LorentzDecomposer(axes, matrix_tolerance=1e-7).solve(typed)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: LorentzDecomposer([NULL, 3 * NULL]), "parallel"),
        (lambda: LorentzDecomposer("bryan", null_tolerance=math.nan), "null_tolerance"),
        (lambda: LorentzDecomposer("bryan").solve(np.diag([1, 1, -1])), "determinant -1"),
        (lambda: LorentzDecomposer("bryan").solve(-lorentz_factor(X, 0.999)), r"SO\(2,1\)"),
        (lambda: LorentzDecomposer("bryan").solve(2 * np.eye(3)), r"SO\(2,1\)"),
        (lambda: LorentzDecomposer("bryan").solve(np.zeros((3, 3))), r"SO\(2,1\)"),
        (lambda: LorentzDecomposer("bryan").solve(np.full((3, 3), 1e300)), "below 1e15"),
        (lambda: LorentzDecomposer("bryan").solve(np.full((3, 3), math.nan)), "finite"),
        (lambda: LorentzDecomposer("bryan").solve(np.eye(4)), "expected 9 numbers"),
        (lambda: LorentzDecomposer("bryan").solve(np.eye(3)).family(0), "infinitely many"),
        (lambda: LorentzDecomposer("iwasawa").compose((0, 0, math.inf)), r"\(57\)"),
    ],
)
def test_bad_arguments_are_refused_by_name(call, words):
    with pytest.raises(ValueError, match=words):
        call()
