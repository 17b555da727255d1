"""Systems whose orbit and Floquet form are known exactly. Each has κ = 2, so that a lost factor κ shows."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np
from flint import fmpq
from fourier_grid import COS, ONE, SIN, THETA, ZERO, constant

from checker.language.system import Statement


@dataclass(frozen=True)
class Draft:
    """What a certificate holds, but for its claims. V′ = κ ∇g(γ) V − V B in the true ones."""

    statement: Statement
    V: np.ndarray
    signs: list
    blocks: list
    gamma: np.ndarray | None = None
    kappa: float = 2
    P: np.ndarray | None = None  # V⁻¹ if None
    decay: int = 0
    r_star: float = 2**-12
    clusters: list | None = None  # (sign, eigenvalue of B, columns); one for each eigenvalue if None

    @property
    def B(self):
        B, start = np.zeros(self.V.shape[:2]), 0
        for block in self.blocks:
            B[start : start + len(block), start : start + len(block)] = block
            start += len(block)
        return B

    def stating(self, **changes):
        return replace(self, statement=replace(self.statement, **changes))

    def uncertain(self, epsilon, decay=2):
        return self.stating(uncertainty=(fmpq(*Fraction(epsilon).as_integer_ratio()), decay))


def _parameters(**values):
    return {name: fmpq(*Fraction(value).as_integer_ratio()) for name, value in values.items()}


def circle(a=1 / 8, turns=1):
    """A limit cycle with the exponents 0 and −2a. A negative number of turns runs it backwards."""
    equations = ["a*x*(1 - x^2 - y^2) - y/2", "a*y*(1 - x^2 - y^2) + x/2"]
    cos, sin, kappa = np.cos(turns * THETA), np.sin(turns * THETA), 2 * turns
    V, blocks = np.array([[-sin / 2, cos], [cos / 2, sin]]), [[[0]], [[-2 * a * kappa]]]
    return Draft(Statement(["x", "y"], _parameters(a=a), [], equations), V, [1, 1], blocks, np.array([cos, sin]), kappa)


def driven(a=-1 / 4, b=1 / 8):
    """A forced equation with the solution cos(t/2) and the exponent a."""
    definitions, equations = [("u", "x - cos(t/2)")], ["a*u + b*u^2 - sin(t/2)/2"]
    statement = Statement(["x"], _parameters(a=a, b=b), definitions, equations, forcing_period="4*pi")
    return Draft(statement, constant([[1]]), [1], [[[2 * a]]], np.array([COS]))


def constant_matrix(A):
    """x′ = A x, seen as periodic."""
    names = [f"x{i}" for i in range(len(A))]
    equations = [" + ".join(f"({Fraction(a)})*{name}" for a, name in zip(row, names, strict=True)) for row in A]
    statement = Statement(names, {}, [], equations, forcing_period="4*pi")
    return Draft(statement, constant(np.eye(len(A))), [1] * len(A), [2 * np.array(A)])


def rotation(frequency, damping=0):
    return constant_matrix([[-damping, -frequency], [frequency, -damping]])


def _half_turn(u, v, cos, sin):
    """The equations of a plane that turns by π in a period, and grows at the rates a and b along its axes."""
    return [
        f"(a + b)/2*{u} - {v}/4 + (a - b)/2*({cos}*{u} + {sin}*{v})",
        f"(a + b)/2*{v} + {u}/4 + (a - b)/2*({sin}*{u} - {cos}*{v})",
    ]


def moebius(a=-1 / 8, b=1 / 16, c=None):
    """A linear system with two negative multipliers and, if c is given, a positive one."""
    cos, sin, n = np.cos(THETA / 2), np.sin(THETA / 2), 2 if c is None else 3
    equations = [*_half_turn("x", "y", "cos(t/2)", "sin(t/2)"), "c*z"][:n]
    statement = Statement(["x", "y", "z"][:n], _parameters(a=a, b=b, c=c or 0), [], equations, forcing_period="4*pi")
    V = np.array([[cos, -sin, ZERO], [sin, cos, ZERO], [ZERO, ZERO, ONE]])[:n, :n]
    return Draft(statement, V, [-1, -1, 1][:n], [[[2 * rate]] for rate in (a, b, c)[:n]])


def twisted_circle(a=-1 / 2, b=1 / 4):
    """A saddle orbit in space whose two bundles are Möbius strips."""
    radial, vertical = _half_turn("u", "z", "x", "y")
    definitions, equations = [("u", "(x^2 + y^2 - 1)/2"), ("s", radial)], ["x*s - y/2", "y*s + x/2", vertical]
    cos, sin = np.cos(THETA / 2), np.sin(THETA / 2)
    V = np.array([[-SIN / 2, COS * cos, -COS * sin], [COS / 2, SIN * cos, -SIN * sin], [ZERO, sin, cos]])
    statement = Statement(["x", "y", "z"], _parameters(a=a, b=b), definitions, equations)
    return Draft(statement, V, [1, -1, -1], [[[0]], [[2 * a]], [[2 * b]]], np.array([COS, SIN, ZERO]))


def oscillator():
    """A Hamiltonian circle whose frequency grows with its radius."""
    statement = Statement(["x", "p"], {}, [("s", "x^2 + p^2")], energy="s/8 + s^2/16", level="3/16")
    V, pair = np.array([[-SIN / 2, COS], [-COS / 2, -SIN]]), (1, 0, [[1, 0], [0, 1 / 128]])
    return Draft(statement, V, [1, 1], [[[0, 2], [0, 0]]], np.array([COS, -SIN]), clusters=[pair])


def two_oscillators():
    """The same beside a harmonic oscillator at rest, which adds a pair of multipliers of modulus 1."""
    one, V = oscillator(), np.zeros((4, 4, len(THETA)))
    V[::2, :2], V[1, 2], V[3, 3] = one.V, ONE, ONE
    clusters = [(1, 0, [[1, 0, 0, 0], [0, 1 / 128, 0, 0]]), *((1, i * 3 / 8, [[0, 0, 1, i]]) for i in (1j, -1j))]
    two = one.stating(variables=["x", "y", "p", "q"], energy="s/8 + s^2/16 + 3*(y^2 + q^2)/32")
    blocks, gamma = [*one.blocks, [[0, 3 / 8], [-3 / 8, 0]]], np.array([COS, ZERO, -SIN, ZERO])
    return replace(two, V=V, signs=[1] * 4, blocks=blocks, gamma=gamma, clusters=clusters)
