import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from euler_decomp_ros import EUCLIDEAN, LORENTZ, Decomposer, LorentzDecomposer
from oracle import compose, distance, lorentz_compose, lorentz_factor, random_axis, random_tau

both = pytest.mark.parametrize("geometry", [EUCLIDEAN, LORENTZ], ids=["euclidean", "lorentz"])
any_order = pytest.mark.parametrize("order", ["extrinsic", "intrinsic"])


def test_matrices_agree_with_independent_code(rng):
    for q in rng.normal(size=(20, 4)):
        np.testing.assert_allclose(EUCLIDEAN.to_matrix(q), Rotation.from_quat(q).as_matrix())
    for sign in [1, -1, 0] * 10:
        axis, tau = random_axis(rng, sign), random_tau(rng, sign)
        found = LORENTZ.to_matrix(LORENTZ.from_vector_parameter(tau * axis))
        np.testing.assert_allclose(found, lorentz_factor(axis, tau), atol=1e-10)


@both
def test_every_form_converts_back(geometry, rng):
    for q in map(geometry.normalize, rng.normal(size=(100, 4))):
        upright = q * np.sign(q[3])
        np.testing.assert_allclose(geometry.from_matrix(geometry.to_matrix(q)), upright)
        np.testing.assert_allclose(geometry.from_spin_matrix(geometry.to_spin_matrix(q)), q)
        vector = geometry.to_vector_parameter(q)
        np.testing.assert_allclose(geometry.from_vector_parameter(vector), upright)


@both
def test_every_form_composes_alike(geometry, rng):
    for a, b, c in rng.normal(size=(30, 3, 4)):
        product = geometry.multiply(a, b, c)
        for form in (geometry.to_matrix, geometry.to_spin_matrix):
            np.testing.assert_allclose(form(product), form(a) @ form(b) @ form(c), atol=1e-8)
        vectors = [geometry.to_vector_parameter(q) for q in (a, b, c)]
        found = geometry.compose_vector_parameters(*vectors)
        np.testing.assert_allclose(found, product[:3] / product[3])


def test_singular_forms_are_refused():
    with pytest.raises(ValueError, match="half-turn"):
        EUCLIDEAN.compose_vector_parameters((0, 0, 1), (0, 0, 1))
    with pytest.raises(ValueError, match=r"\(57\)"):
        LORENTZ.from_vector_parameter((1, 0, 0))
    with pytest.raises(ValueError, match="determinant 1, got 2"):
        LORENTZ.from_spin_matrix([[2, 0], [0, 1]])
    with pytest.raises(ValueError, match="unitary"):
        EUCLIDEAN.from_spin_matrix([[1, 1], [0, 1]])


@any_order
def test_spinors_multiply_back_to_the_input_with_its_sign(order, rng):
    rotations, boosts = Decomposer("zyx", order), LorentzDecomposer("bryan", order)
    for q in rng.normal(size=(30, 4)):
        for chain, solutions in (
            (rotations, rotations.solve(q).angles),
            (boosts, boosts.solve(LORENTZ.to_matrix(q)).taus),
        ):
            assert len(solutions) == 2
            for values in solutions:
                factors = chain.spinors(values, q)[:: 1 if order == "intrinsic" else -1]
                product = chain.geometry.multiply(*factors)
                np.testing.assert_allclose(product, chain.geometry.normalize(q), atol=1e-9)


def test_the_papers_iwasawa_factors():
    decomposer, q = LorentzDecomposer("iwasawa"), LORENTZ.from_spin_matrix([[1, 1], [2, 3]])
    spinors = decomposer.spinors(decomposer.solve(LORENTZ.to_matrix(q)).taus[0], q)
    k, a, n = map(LORENTZ.to_spin_matrix, spinors)
    np.testing.assert_allclose(k * math.sqrt(13), [[3, -2], [2, 3]], atol=1e-12)
    np.testing.assert_allclose(a * math.sqrt(13), [[1, 0], [0, 13]], atol=1e-12)
    np.testing.assert_allclose(n, [[1, 5 / 13], [0, 1]], atol=1e-12)


@any_order
def test_moving_axes_give_the_same_transformation_in_the_other_order(order, rng):
    other = "intrinsic" if order == "extrinsic" else "extrinsic"
    axes, values = [random_axis(rng, sign) for sign in (1, 0, -1)], (0.3, -0.8, 1.9)
    moved = Decomposer(axes, order).moving_axes(values)
    assert distance(compose(moved, values, other), compose(axes, values, order)) < 1e-14
    moved = LorentzDecomposer(axes, order).moving_axes(values)
    expected = lorentz_compose(axes, values, order)[0]
    np.testing.assert_allclose(lorentz_compose(moved, values, other)[0], expected, atol=1e-9)


def test_euler_to_bryan_is_formula_41():
    phi, theta, psi = 0.4, 1.1, -2.0
    result = Decomposer("euler", "extrinsic").convert(
        (phi, theta, psi), Decomposer("xyz", "extrinsic")
    )
    root = math.sqrt(1 - (math.sin(phi) * math.sin(theta)) ** 2)
    assert result.taus[0][:2] == pytest.approx(
        (
            math.cos(phi) * math.sin(theta) / (math.cos(theta) + root),
            -math.sin(phi) * math.sin(theta) / (1 + root),
        )
    )
    assert result.angles[0] == pytest.approx(
        Rotation.from_euler("zxz", (phi, theta, psi)).as_euler("xyz")
    )


def test_bryan_to_iwasawa_and_back():
    bryan, iwasawa = LorentzDecomposer("bryan"), LorentzDecomposer("iwasawa")
    result = bryan.convert((0.3, 0.4, 0.5), iwasawa)
    _, theta, psi = 2 * np.arctanh([0, 0.4, 0.5])
    assert result.parameters[0][2] == pytest.approx(np.sinh(psi) / (np.cosh(psi) - np.tanh(theta)))
    assert iwasawa.convert(result.taus[0], bryan).taus[0] == pytest.approx((0.3, 0.4, 0.5))
