"""The closed form of §3, evaluated in half angles so that it stays exact at gimbal lock.

Take R = R₁R₂R₃, with α between a₁ and a₂, β between a₃ and a₂, σ = (α + β)/2, d = (α − β)/2.
Constant rotations on both sides take a₁ and a₃ to z and put a₂ in the xz plane. They turn R into

    Rz(φ₁) · Ry(α) Rz(θ) Ry(−β) · Rz(φ₃),    θ = φ₂ + a constant.

With u = w + iz and v = x + iy of that quaternion, and S : C = sin(θ/2) : cos(θ/2),

    u = (C cos d + iS cos σ) e^(i(φ₁ + φ₃)/2),    v = (S sin σ + iC sin d) e^(i(φ₁ − φ₃)/2).

|u| and |v| give S² and C², whose product is the paper's Δ/4, and the sign of S is its ±. The
arguments give the outer angles. Near lock one argument is noise, but it enters φ₁ and φ₃ so as
to cancel; in (26) their errors are independent.
"""

import math
from cmath import phase
from collections.abc import Sequence
from math import sqrt

import numpy as np

from .axes import angle_between_axes
from .checks import Array
from .geometry import EUCLIDEAN
from .quaternion import Quaternion, Vector, about, inverse, multiply

LOCK = 1e-14
"""|v| or |u| below this is gimbal lock: half the angle between a₁ and ±R a₃."""

_Y = (0.0, 1.0, 0.0)


def _frame(axis: Array, other: Array) -> Quaternion:
    """The rotation that takes z to `axis`, and has `other` on the +x side of its xz plane."""
    y = np.cross(axis, other)
    y -= axis * (axis @ y)
    y /= np.linalg.norm(y)
    x, y_, z, w = EUCLIDEAN.from_matrix(np.array([np.cross(y, axis), y, axis]).T).tolist()
    return x, y_, z, w


def _sandwich(left: Quaternion, right: Quaternion) -> Array:
    """The 4×4 matrix of q → left⁻¹ q right."""
    return np.array([multiply(multiply(inverse(left), tuple(e)), right) for e in np.eye(4)]).T


def _outer_angles(u: Array, v: Array) -> tuple[Array, Array]:
    return np.angle(u * v), np.angle(u * v.conj())


class TwoAxes:
    """R = R₁R₂ about unit axes (§3.2): the form above with Ry(α) alone in the middle."""

    def __init__(self, axes: Sequence[Array]) -> None:
        self._alpha = angle_between_axes(*axes)
        left = _frame(axes[0], axes[1])
        self._matrix = _sandwich(left, multiply(left, about(_Y, self._alpha)))
        self._entries = tuple(self._matrix.ravel().tolist())

    def nearest(self, q: Quaternion) -> tuple[float, float, float]:
        """The two angles closest to a unit quaternion, and ∠(a₁, R a₂) − α: the signed miss."""
        x, y, z, w = q
        xx, xy, xz, xw, yx, yy, yz, yw, zx, zy, zz, zw, wx, wy, wz, ww = self._entries
        u = complex(wx * x + wy * y + wz * z + ww * w, zx * x + zy * y + zz * z + zw * w)
        v = complex(yx * x + yy * y + yz * z + yw * w, -(xx * x + xy * y + xz * z + xw * w))
        miss = 2.0 * math.atan2(abs(v), abs(u)) - self._alpha
        u, v = u or v, v or u  # where one is zero, every first angle is as good
        return phase(u * v), phase(u * v.conjugate()), miss

    def discriminant(self, miss: float) -> float:
        """−(r₂₁ − g₂₁)²."""
        return -((math.cos(self._alpha + miss) - math.cos(self._alpha)) ** 2)

    def solve_many(self, quaternions: Array) -> tuple[Array, Array, Array]:
        """As `ThreeAxes.solve_many`; two axes never lock."""
        x, y, z, w = self._matrix @ quaternions.T
        u, v = w + 1j * z, y - 1j * x
        miss = np.abs(2 * np.arctan2(np.abs(v), np.abs(u)) - self._alpha)
        angles = np.stack(_outer_angles(u, v), axis=1)
        return np.stack([angles, angles], axis=1), miss, np.zeros(len(miss), dtype=bool)


class ThreeAxes:
    """R = R₁R₂R₃ about unit axes."""

    def __init__(self, axes: Sequence[Array]) -> None:
        first, middle, last = axes
        alpha, beta = angle_between_axes(first, middle), angle_between_axes(last, middle)
        left, right = _frame(first, middle), _frame(last, middle)
        _, _, z, w = multiply(
            inverse(multiply(left, about(_Y, alpha))), multiply(right, about(_Y, beta))
        )
        self._unturn = complex(w, -z) ** 2  # takes θ to φ₂
        self.alpha, self.beta = alpha, beta
        sigma, d = (alpha + beta) / 2, (alpha - beta) / 2
        self._sines = (math.cos(d), math.sin(d), math.cos(sigma), math.sin(sigma))
        self._matrix = _sandwich(left, right)
        self._constants: tuple[float, ...] = (*self._matrix.ravel().tolist(), *self._sines)

    @property
    def aligned_at(self) -> float:
        """The middle angle that brings a₃ closest to a₁. Half a turn on, it is closest to −a₁."""
        return phase(self._unturn)

    def lock_distance(self, middle: float) -> float:
        """The angle between the lines of the first and last axes at this middle angle."""
        u, v = map(abs, self._middle(middle))
        return 2.0 * math.atan2(min(u, v), max(u, v))

    def with_middle(self, q: Quaternion, middle: float, first: float) -> tuple[float, float, float]:
        """The outer angles closest to a unit quaternion for this middle angle, and the miss.

        Where every first angle is as good, it is `first`.
        """
        x, y, z, w = (self._matrix @ q).tolist()
        u, v, (middle_u, middle_v) = complex(w, z), complex(x, y), self._middle(middle)
        miss = 2.0 * abs(math.atan2(abs(v), abs(u)) - math.atan2(abs(middle_v), abs(middle_u)))
        u, v = u * middle_u.conjugate(), v * middle_v.conjugate()
        if abs(v) <= LOCK:
            return first, 2.0 * phase(u) - first, miss
        if abs(u) <= LOCK:
            return first, first - 2.0 * phase(v), miss
        return phase(u * v), phase(u / v), miss

    def _middle(self, middle: float) -> tuple[complex, complex]:
        """u and v with both outer angles at zero."""
        cos_d, sin_d, cos_s, sin_s = self._sines
        half = 0.5 * (middle - self.aligned_at)
        s, c = math.sin(half), math.cos(half)
        return complex(c * cos_d, s * cos_s), complex(s * sin_s, c * sin_d)

    def solve(self, q: Quaternion) -> tuple[Vector, Vector, float, float, float, float]:
        """Both branches for a unit quaternion, or for the nearest reachable rotation.

        Returns the + and − solutions, the miss in radians, Δ, |u| and |v|. At lock the first
        angle is zero.
        """
        x, y, z, w = q
        (
            xx, xy, xz, xw, yx, yy, yz, yw, zx, zy, zz, zw, wx, wy, wz, ww,
            cos_d, sin_d, cos_s, sin_s,
        ) = self._constants  # fmt: skip
        unturn = self._unturn
        u = complex(wx * x + wy * y + wz * z + ww * w, zx * x + zy * y + zz * z + zw * w)
        v = complex(xx * x + xy * y + xz * z + xw * w, yx * x + yy * y + yz * z + yw * w)
        size_u, size_v = abs(u), abs(v)
        a, b = size_v * cos_d, size_u * sin_d
        s2 = (a - b) * (a + b)
        e, f = size_u * sin_s, size_v * cos_s
        c2 = (e - f) * (e + f)
        if s2 > 0.0 and c2 > 0.0 and size_u > LOCK and size_v > LOCK:
            s, c = sqrt(s2), sqrt(c2)
            half = complex(c, s)
            turn = half * half
            middle_u, middle_v = complex(c * cos_d, s * cos_s), complex(s * sin_s, c * sin_d)
            u_plus, v_plus = u / middle_u, v / middle_v
            u_minus, v_minus = u * middle_u, -v * middle_v
            return (
                (phase(u_plus * v_plus), phase(turn * unturn), phase(u_plus / v_plus)),
                (phase(u_minus * v_minus), phase(unturn / turn), phase(u_minus / v_minus)),
                0.0,
                4.0 * s2 * c2,
                size_u,
                size_v,
            )
        # At lock or at the edge of reach, θ is 0 or π and the branches meet.
        if s2 < c2:
            u, v, middle = u, v * complex(0.0, -math.copysign(1.0, sin_d)), phase(unturn)
            outside = abs(b) - a
        else:
            u, v, middle = u * complex(0.0, -math.copysign(1.0, cos_s)), v, phase(-unturn)
            outside = abs(f) - e
        if size_v <= LOCK:
            angles = (0.0, middle, phase(u * u))
        elif size_u <= LOCK:
            angles = (0.0, middle, -phase(v * v))
        else:
            angles = (phase(u * v), middle, phase(u / v))
        miss = 2.0 * math.asin(min(max(outside, 0.0), 1.0))
        return angles, angles, miss, 4.0 * s2 * c2, size_u, size_v

    def solve_many(self, quaternions: Array) -> tuple[Array, Array, Array]:
        """For (N, 4) unit quaternions: (N, 2, 3) angles, the misses, and where the axes lock."""
        cos_d, sin_d, cos_s, sin_s = self._sines
        x, y, z, w = self._matrix @ quaternions.T
        u, v = w + 1j * z, x + 1j * y
        size_u, size_v = np.sqrt(w * w + z * z), np.sqrt(x * x + y * y)
        a, b = size_v * cos_d, size_u * abs(sin_d)
        e, f = size_u * sin_s, size_v * abs(cos_s)
        s = np.sqrt(np.maximum((a - b) * (a + b), 0.0))
        c = np.sqrt(np.maximum((e - f) * (e + f), 0.0))
        middle_u, middle_v = c * cos_d + 1j * (s * cos_s), s * sin_s + 1j * (c * sin_d)
        turn = (c + 1j * s) ** 2
        angles = np.empty((len(x), 2, 3))
        angles[:, 0, 0], angles[:, 0, 2] = _outer_angles(u * middle_u.conj(), v * middle_v.conj())
        angles[:, 1, 0], angles[:, 1, 2] = _outer_angles(u * middle_u, -v * middle_v)
        angles[:, 0, 1] = np.angle(turn * self._unturn)
        angles[:, 1, 1] = np.angle(turn.conj() * self._unturn)
        miss = 2 * np.arcsin(np.clip(np.maximum(b - a, f - e), 0.0, 1.0))
        locked = np.minimum(size_u, size_v) <= LOCK
        for row in np.flatnonzero(locked):
            angles[row] = self.solve(tuple(quaternions[row].tolist()))[:2]
        return angles, miss, locked
