"""The one evaluator: the ABCD matrix of any lossless ladder, over an array of frequencies."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from stubcalc.core.elements import Element, Ladder, Leaf, Line, Lumped, Part, Stub
from stubcalc.core.trig import INFINITESIMAL, nearest_turn, sincos
from stubcalc.core.types import CENTRE, Array

UNBOUNDED = 1e40  # only the reciprocal of an infinitesimal gets this large
_RESCALE_ABOVE = 1e100
_REMEMBERED = 16  # elements: a mirrored ladder meets each of them twice


class Matrix(NamedTuple):
    """exp(log_scale)·[[A, jb], [jc, D]], normalised to z0. A field is a scalar while constant."""

    A: Any = 1.0
    b: Any = 0.0
    c: Any = 0.0
    D: Any = 1.0
    log_scale: Any = 0.0
    bound: float = 1.0  # no entry is larger; says when to rescale, without a pass over them
    blocked: Any = False  # an element is exactly resonant, so S21 = 0
    phase: Any = 0.0  # −arg S21 in radians, unwrapped
    poles: Any = 0.0  # the resonances of stubs below this frequency


class _Immittance(NamedTuple):
    """A shunt susceptance or a series reactance, normalised."""

    value: Array
    shunt: bool
    largest: float
    poles: Any = 0.0


_IDENTITY = Matrix()


class Evaluator:
    """Multiplies out ladders at the frequencies `beta`, in degrees.

    With `unwrap`, matrices also carry `phase` and `poles`. The phase of a product lies within
    90° of the sum of its factors' phases, so it is unwrapped at each frequency alone, with no
    help from its neighbours.

    With a `step`, the frequency is β + j·step, and the imaginary part of each entry is `step`
    times its derivative (the complex-step method).
    """

    def __init__(self, beta: Array, z0: float, *, unwrap: bool = False, step: float = 0.0) -> None:
        self.beta = np.where(beta == 0, INFINITESIMAL, beta)
        self.z0 = z0
        self.unwrap = unwrap
        self.step = step
        self._sincos: dict[float, tuple[Array, Array]] = {}
        self._factors: dict[int, Matrix | _Immittance] = {}
        self._alive: list[Element] = []

    def __call__(self, part: Part) -> Matrix:
        return self._append(_IDENTITY, part)

    def impedance(self, leaf: Leaf) -> Any:
        """A leaf's normalised impedance. A subclass may return one for each of many trials."""
        return leaf.z / self.z0

    def sincos(self, line: Line) -> tuple[Array, Array]:
        """The sine and cosine of a line's electrical length."""
        if line.length not in self._sincos:
            sin, cos = sincos(self.beta, line.length)
            if self.step:
                turn = 1j * self.step * np.radians(line.length) / CENTRE
                sin, cos = sin + turn * cos, cos - turn * sin
            self._sincos[line.length] = sin, cos
        return self._sincos[line.length]

    def _append(self, left: Matrix, part: Part) -> Matrix:
        if isinstance(part, Ladder):
            if part.repeat > 1:
                return self._product(left, self._power(self(Ladder(part.parts)), part.repeat))
            for inner in part.parts:
                left = self._append(left, inner)
            return left
        factor = self._factors.get(id(part)) or self._factor(part)
        if isinstance(factor, Matrix):
            return self._product(left, factor)
        A, b, c, D, log_scale, bound, blocked, phase, poles = left
        value = factor.value
        if factor.shunt:
            A, c = A - b * value, c + D * value
        else:
            b, D = b + A * value, D - c * value
        if factor.largest > UNBOUNDED:
            blocked = blocked | (np.abs(value) > UNBOUNDED)
        if self.unwrap:
            phase = nearest_turn(np.arctan2(b + c, A + D), phase + np.arctan(0.5 * value))
            poles = poles + factor.poles
        bound *= 1 + factor.largest
        return _in_range(Matrix(A, b, c, D, log_scale, bound, blocked, phase, poles))

    def _factor(self, element: Element) -> Matrix | _Immittance:
        factor: Matrix | _Immittance
        if isinstance(element, Line):
            factor = self._line(element)
        else:
            factor = self._stub(element) if isinstance(element, Stub) else self._lumped(element)
        if len(self._factors) < _REMEMBERED:
            self._factors[id(element)] = factor
            self._alive.append(element)  # so that its id is not used again
        return factor

    def _line(self, line: Line) -> Matrix:
        sin, cos = self.sincos(line)
        z = self.impedance(line)
        b, c = sin * z, sin / z
        bound = 2 * (line.z / self.z0 + self.z0 / line.z)
        if not self.unwrap:
            return Matrix(cos, b, c, cos, 0.0, bound)
        phase = nearest_turn(np.arctan2(b + c, cos + cos), self._angle(line))
        return Matrix(cos, b, c, cos, 0.0, bound, False, phase)

    def _angle(self, line: Line) -> Array:
        return self.beta * (line.length * np.pi / 180 / CENTRE)

    def _stub(self, stub: Stub) -> _Immittance:
        """The susceptance is −D/b of the body if its end is shorted, and c/A if it is open.

        It is the tangent of an angle that rises with frequency for ever, which counts its poles.
        """
        short, body = stub.kind == "short", stub.body
        angle: Any = 0.0
        if isinstance(body, Line):
            sin, cos = self.sincos(body)
            tangent = cos / sin if short else sin / cos
            susceptance = tangent / (-self.impedance(body) if short else self.impedance(body))
            if self.unwrap:
                angle = self._angle(body) - short * np.pi / 2
        else:
            inner = self(body)
            top, bottom = (-inner.D, inner.b) if short else (inner.c, inner.A)
            bottom = np.where(bottom == 0, INFINITESIMAL * top, bottom)  # a sum can cancel exactly
            susceptance = top / bottom
            if self.unwrap:
                angle = nearest_turn(np.arctan2(top, bottom), inner.phase - short * np.pi / 2)
                angle += np.pi * inner.poles
        poles = np.rint((angle - np.arctan(susceptance)) / np.pi) if self.unwrap else 0.0
        return _Immittance(susceptance, True, _largest(susceptance), poles)

    def _lumped(self, part: Lumped) -> _Immittance:
        frequency = (self.beta + 1j * self.step if self.step else self.beta) / CENTRE
        z = self.impedance(part)
        reactance = z * frequency if part.kind.endswith("l") else -z / frequency
        shunt = part.kind.startswith("shunt")
        value = -1 / reactance if shunt else reactance
        return _Immittance(value, shunt, _largest(value))

    def _product(self, one: Matrix, other: Matrix) -> Matrix:
        if one is _IDENTITY:
            return other
        A = one.A * other.A - one.b * other.c
        b = one.A * other.b + one.b * other.D
        c = one.c * other.A + one.D * other.c
        D = one.D * other.D - one.c * other.b
        phase = one.phase + other.phase
        if self.unwrap:
            phase = nearest_turn(np.arctan2(b + c, A + D), phase)
        log_scale, bound = one.log_scale + other.log_scale, 2 * one.bound * other.bound
        blocked, poles = one.blocked | other.blocked, one.poles + other.poles
        return _in_range(Matrix(A, b, c, D, log_scale, bound, blocked, phase, poles))

    def _power(self, matrix: Matrix, count: int) -> Matrix:
        result = matrix
        for bit in bin(count)[3:]:
            result = self._product(result, result)
            if bit == "1":
                result = self._product(result, matrix)
        return result


def _largest(values: Array) -> float:
    return float(np.abs(values).max(initial=0.0))


def _in_range(matrix: Matrix) -> Matrix:
    """Move whole powers of two from the entries to `log_scale` before they can overflow.

    Scaled entries can shrink as well as grow, so from then on every product is rescaled.
    """
    if matrix.bound < _RESCALE_ABOVE:
        return matrix
    A, b, c, D = matrix[:4]
    norm = np.abs(A) + np.abs(b) + np.abs(c) + np.abs(D)
    exponent = np.frexp(norm)[1]
    exponent = np.where((norm > UNBOUNDED) | (matrix.log_scale > 0), exponent, 0)
    factor = np.ldexp(1.0, -exponent)
    return matrix._replace(
        A=A * factor,
        b=b * factor,
        c=c * factor,
        D=D * factor,
        log_scale=matrix.log_scale + exponent * np.log(2.0),
        bound=_RESCALE_ABOVE if exponent.any() or np.any(matrix.log_scale) else float(norm.max()),
    )
