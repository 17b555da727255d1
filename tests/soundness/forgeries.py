"""Forged certificates, by the condition that must refuse them. Each entry makes the bytes of one."""

from dataclasses import replace

import msgpack
import numpy as np
from closed_forms import circle, constant_matrix, driven, moebius, oscillator, rotation, twisted_circle
from flint import acb, arb
from forger import at, forge, scaled_by, setting
from fourier_grid import COS, SIN, ZERO, constant, inverted

EVEN, ALL = (8, 10, 2), (6, 8, 1)


def smooth(draft):
    """The galerkin method needs a weighted norm."""
    return replace(draft, decay=3)


def with_unused(text, draft):
    return draft.stating(definitions=[*draft.statement.definitions, ("unused", text)])


def rewritten(data, *path, value):
    """The certificate with one value changed and no claim fitted to it."""
    record = place = msgpack.unpackb(data)
    for key in path[:-1]:
        place = place[key]
    place[path[-1]] = value
    return msgpack.packb(record)


def understating(bound):
    return setting(bounds=setting(**{bound: scaled_by(0.99)}))


def inexact(draft):
    """Wrong enough for every bound to be far above the rounding."""
    gamma = None if draft.gamma is None else draft.gamma * (1 + 2**-26)
    return replace(draft, V=draft.V * (1 + COS / 2**20), gamma=gamma)


def sharply_bounded():
    """One equation whose errors are constants, so that no way of evaluating it gives smaller bounds."""
    draft = constant_matrix([[-1 / 4]]).stating(equations=["-(1/4 + 1/10^7)*x0 + x0^2 + 1/10^9"])
    return replace(draft, gamma=np.array([ZERO]))


def _forced_by(term, period="4*pi"):
    return constant_matrix([[-1 / 4]]).stating(equations=[f"-x0/4 + x0*{term}/10^6"], forcing_period=period)


def _backwards_in_time():
    return replace(constant_matrix([[-1 / 4]]).stating(forcing_period="-4*pi"), blocks=[[[1 / 2]]], kappa=-2)


def _without_a_periodic_solution():
    return replace(driven().stating(equations=["1/10^6 + x^2"]), gamma=np.array([ZERO]), blocks=[[[0]]])


def _near_the_zero_matrix():
    """Both exponents are 0, and share one enclosure."""
    return replace(constant_matrix([[0, 0], [0, 0]]), clusters=[(1, 0, [[1, 0], [0, 1]])])


def _equilibrium():
    focus = [[1 / 4, -1], [1, 1 / 4]]
    statement = replace(circle().statement, variables=["x", "y", "z"], equations=[*circle().statement.equations, "-z"])
    V, gamma = constant([[0, 1, 0], [0, 0, 1], [1, 0, 0]]), np.array([ZERO] * 3)
    return replace(circle(), statement=statement, V=V, signs=[1] * 3, blocks=[[[0]], focus], gamma=gamma)


def _zero_A_m(claim):
    bounds = [replace(bounds, Z1=arb(1 + 2**-20)) for bounds in claim.bounds]
    return replace(claim, A_m=[(0, bytes(len(row))) for _, row in claim.A_m], bounds=bounds)


def _galerkin(draft=None, sizes=ALL, **hooks):
    return forge(smooth(draft or moebius()), sizes, **hooks)


def _eigen(draft=None, index=0, **changes):
    return forge(inexact(draft or moebius()), spectrum=at(index, setting(**changes)))


# With its condition waived, the checker would accept each of these.
ALONE = {
    "A2": {
        "a series past the range of exponents": lambda: forge(with_unused("cos(exp(-10^6)^5)", driven())),
    },
    "A3": {
        "a forcing of twice the stated period": lambda: forge(_forced_by("cos(t/4)")),
        "a field that changes sign over the period": lambda: _galerkin(
            constant_matrix([[0]]).stating(equations=["x0*cos(t/4)/10^6"])
        ),
        "a sum of two signs": lambda: forge(with_unused("(cos(t/4) + 1)^2", driven())),
    },
    "A4": {
        "a divisor with a zero": lambda: forge(with_unused("1/(x - 1/3)", driven())),
        "a divisor with a zero that cancels": lambda: forge(with_unused("(x - 1/3)^2/(x - 1/3)", driven())),
        "the square root of a negative term": lambda: forge(with_unused("sqrt(x - 2)", driven())),
        "the cube root of a negative term": lambda: forge(with_unused("(x - 2)^(1/3)", driven())),
    },
    "E1": {
        "a forcing of another period": lambda: forge(_forced_by("cos(t/3)^2")),
    },
    "E2": {"a negative forcing period": lambda: forge(_backwards_in_time())},
    "V2": {"a P that is not V's inverse": lambda: forge(replace(moebius(), P=-inverted(moebius().V)))},
    "V3": {
        "a resonance that leaves no periodic solution": lambda: forge(_without_a_periodic_solution()),
    },
    "O1": {
        "a first block that is not 0": lambda: forge(replace(circle(), blocks=[[[2**-20]], [[-1 / 2]]])),
        **{
            f"a Hamiltonian block with entry {name}": lambda block=block: forge(replace(oscillator(), blocks=[block]))
            for name, block in [
                ("11", [[2**-30, 2], [0, 0]]),
                ("21", [[0, 2], [2**-30, 0]]),
                ("22", [[0, 2], [0, 2**-30]]),
            ]
        },
    },
    "O2": {
        f"an understated {bound}": lambda bound=bound: forge(sharply_bounded(), orbit=understating(bound))
        for bound in ("Y", "Z1", "Z2")
    },
    "O3": {
        "a radius of r*": lambda: forge(replace(circle(), r_star=2**-30), orbit=setting(radius=2.0**-30)),
        "a radius past r*": lambda: forge(replace(circle(), r_star=2**-30), orbit=setting(radius=2.0**-29)),
    },
    "O4": {
        "a radius below the smaller root": lambda: forge(inexact(circle()), orbit=setting(radius=scaled_by(0.99))),
        "a radius of 0": lambda: forge(circle(), orbit=setting(radius=0.0)),
        "a negative radius": lambda: forge(circle(), orbit=setting(radius=-(2.0**-80))),
        "a Z1 of 1": lambda: forge(circle(), orbit=setting(bounds=setting(Z1=1.0))),
        "a Z2 too large for the radius": lambda: forge(circle(), orbit=setting(bounds=setting(Z2=2.0**90))),
    },
    "O5": {"a negative period": lambda: forge(circle(turns=-1))},
    "O7": {
        "an orbit run twice": lambda: forge(circle(turns=2)),
        "an orbit run three times": lambda: forge(circle(turns=3)),
        "an orbit run twice, with a first harmonic within the radius": lambda: forge(
            replace(circle(turns=2), gamma=circle(turns=2).gamma + np.array([COS, SIN]) / 2**30)
        ),
    },
    "N1": {"an uncertainty in a weighted norm": lambda: forge(replace(moebius().uncertain(2**-20), decay=1))},
    "N2": {
        f"an understated {bound}": lambda bound=bound: forge(sharply_bounded(), floquet=understating(bound))
        for bound in ("Y", "Z1", "Z2")
    },
    "N3": {
        "a radius below the smaller root": lambda: forge(inexact(moebius()), floquet=setting(radius=scaled_by(0.99))),
        "a radius of 0": lambda: forge(moebius(), floquet=setting(radius=0.0)),
        "a negative radius": lambda: forge(moebius(), floquet=setting(radius=-(2.0**-20))),
        "a negative radius at which the polynomial is negative": lambda: forge(
            moebius(), floquet=setting(radius=-(2.0**-20), bounds=setting(Z1=2.0))
        ),
    },
    "N4": {
        "a frame too near a singular one for the radius": lambda: forge(
            replace(_near_the_zero_matrix(), V=constant([[1, 1], [1, 1 + 2**-12]])), floquet=setting(radius=2.0**-10)
        ),
    },
    "S1": {
        "an eigenvector listed twice": lambda: forge(
            replace(_near_the_zero_matrix(), clusters=[(1, 0, [[1, 0], [1, 0]])])
        ),
    },
    "S2": {
        "a basis radius below the smaller root": lambda: _eigen(basis_radius=scaled_by(0.99)),
        "a basis radius of 0": lambda: _eigen(basis_radius=0.0),
        "a negative basis radius": lambda: _eigen(basis_radius=-1.0),
    },
    "S3": {
        "a disc that is too small": lambda: _eigen(radius=scaled_by(0.99)),
        "a disc of radius 0": lambda: _eigen(radius=0.0),
        "a disc of negative radius": lambda: _eigen(radius=scaled_by(-1)),
        "a disc beside the eigenvalue": lambda: _eigen(centre=lambda centre: centre + 2**-24, basis_radius=2.0**-10),
        "a disc on which exp may repeat a value": lambda: _eigen(radius=0.08),
    },
    "S4": {
        "multipliers whose enclosures meet": lambda: _eigen(moebius(-1 / 4, -1 / 4 + 2**-6), radius=1 / 16),
        "exponents that differ by nearly a harmonic": lambda: _eigen(rotation(1 / 4 - 2**-7, 1 / 4), radius=1 / 16),
    },
    "S5": {
        "a wrong sign": lambda: _galerkin(spectrum=at(0, setting(sign=1))),
        "a wrong negative sign": lambda: _galerkin(constant_matrix([[-1 / 8]]), spectrum=at(0, setting(sign=-1))),
        "multipliers that may be opposite": lambda: _galerkin(
            rotation(1 / 8 - 2**-7, 1 / 16), spectrum=at(0, setting(radius=1 / 32))
        ),
    },
    "S6": {
        "an unstable multiplier called stable": lambda: _eigen(index=1, kind="stable"),
        "a stable multiplier called unstable": lambda: _eigen(kind="unstable"),
        "a stable multiplier called neutral": lambda: _eigen(kind="neutral"),
        "a neutral multiplier called stable": lambda: _eigen(rotation(3 / 16), kind="stable"),
        "an unstable multiplier called trivial": lambda: _eigen(circle(-1 / 8), 1, kind="trivial"),
        "a multiplier near 1 called trivial": lambda: _eigen(circle(-1 / 32), 1, kind="trivial"),
        "a forced system's multiplier 1 called trivial": lambda: _eigen(constant_matrix([[0]]), kind="trivial"),
        "a slight growth called neutral": lambda: _eigen(rotation(3 / 16, -(2**-40)), kind="neutral"),
    },
    "G1": {"a decay above the uncertainty's": lambda: _galerkin(moebius().uncertain(2**-30, decay=2))},
    "G2": {"a tail that starts too early": lambda: _galerkin(constant_matrix([[-9 / 8]]))},
    "G4": {
        f"an understated {bound} {name}": lambda bound=bound, index=index: _galerkin(
            inexact(moebius()).uncertain(2**-30, 3),
            floquet=setting(bounds=at(index, setting(**{bound: scaled_by(0.99)}))),
        )
        for bound in ("Y", "Z1", "Z2")
        for name, index in [("of the first component", 0), ("of the last component", -2), ("of the tail", -1)]
    },
    "G5": {
        "a zero A_m": lambda: _galerkin(floquet=_zero_A_m),
        "a radius below the smaller root": lambda: _galerkin(floquet=setting(radius=scaled_by(0.99))),
        "a radius of 0": lambda: _galerkin(floquet=setting(radius=0.0)),
        "a negative radius": lambda: _galerkin(floquet=setting(radius=scaled_by(-1))),
        "a largest radius past the larger root": lambda: _galerkin(floquet=setting(largest_radius=1.0)),
        "a largest radius of 0": lambda: _galerkin(floquet=setting(largest_radius=0.0)),
        "a tail with a Z1 of 1": lambda: _galerkin(floquet=setting(bounds=at(-1, setting(Z1=1.0)))),
    },
}


def _restated(draft, key, value, galerkin=None):
    return rewritten(forge(draft, galerkin), "system", key, value=value)


def _with_ones(data, *path, series_length):
    return rewritten(data, *path, value={"exponent": 0, "h": [b"\1"] * series_length})


# These break a later condition too, or leave the later bounds undefined. The first to fail must be the one named.
FIRST = {
    "A2": {
        "a function of a huge argument": lambda: _restated(circle(), "definitions", [["unused", "exp(2^20)"]]),
        "a huge matrix": lambda: _restated(smooth(moebius()), "equations", ["2^64*x", "y"], ALL),
        "a huge frequency": lambda: _restated(smooth(rotation(3 / 16)), "forcing_period", "pi/2^64", ALL),
    },
    "A3": {
        f"{function} of an antiperiodic term": lambda function=function: _restated(
            moebius(), "definitions", [["unused", f"{function}(cos(t/4))"]]
        )
        for function in ("exp", "log", "sqrt", "sin", "1/")
    },
    "A4": {
        "the logarithm of a negative term": lambda: _restated(circle(), "definitions", [["unused", "log(x - 2)"]]),
        "a divisor that is 0 only on the ball": lambda: forge(with_unused("1/(z - 2^-13)", twisted_circle())),
    },
    "E1": {
        f"a forcing by {term}": lambda term=term: _restated(moebius(), "equations", [f"x*{term}", "y"])
        for term in ("t", "exp(t)", "cos(t^2)", "cos(x*t)", "cos(pi*t)", "cos(sqrt(2)*t)", "t^-1*t", "(t + 1)^2")
    },
    "E2": {"a forcing period of 0": lambda: _restated(rotation(3 / 16), "forcing_period", "0")},
    # A frame that fails V1 has sums that fail A3.
    "V1": {
        "a block that mixes signs": lambda: rewritten(
            forge(moebius(0, 0, 0)), "floquet", "x_bar", "B", value=[[[[b"", 0]] * 3] * 3]
        ),
        "a column of V with two signs": lambda: _with_ones(
            forge(moebius()), "floquet", "x_bar", "V", 1, 1, series_length=1
        ),
        "a row of P of the wrong sign": lambda: _with_ones(
            forge(moebius()), "floquet", "A_m", "P", 1, 0, series_length=1
        ),
    },
    "V2": {
        "a zero A_m": lambda: forge(replace(circle(), P=0 * circle().V)),
        "a singular frame": lambda: forge(replace(circle(), V=circle().V[:, [0, 0]], P=inverted(circle().V))),
        "a frame that is singular at one angle": lambda: forge(
            replace(constant_matrix([[-1 / 4]]), V=np.array([[1 + COS]]), P=constant([[1 / 2]]))
        ),
    },
    "V3": {"exponents that differ by a harmonic": lambda: forge(rotation(1 / 4))},
    "O1": {
        "an antiperiodic orbit": lambda: _with_ones(forge(circle()), "orbit", "x_bar", "gamma", 1, series_length=2),
        "a second column along the energy level": lambda: forge(
            replace(oscillator().stating(energy="x^2/2", level="1/2"), gamma=np.array([ZERO, ZERO]))
        ),
        "a first block of size 2": lambda: forge(replace(circle(), blocks=[[[0, 0], [0, -1 / 2]]])),
        "a Hamiltonian block of size 1": lambda: rewritten(
            forge(oscillator()), "floquet", "x_bar", "B", value=[[[[b"", 0]]]] * 2
        ),
        "a first block of sign -1": lambda: forge(replace(circle(), V=moebius().V, signs=[-1, -1])),
    },
    "O2": {
        "a changed parameter": lambda: _restated(twisted_circle(), "parameters", {"a": "-0.5000001", "b": "1/4"}),
        "a changed level": lambda: _restated(oscillator(), "level", "3/16 + 1e-15"),
    },
    "O3": {
        "an r* of 0": lambda: rewritten(forge(circle()), "orbit", "bounds", "r_star", value=[b"", 0]),
        "a negative r*": lambda: forge(circle(), orbit=setting(r_star=-(2.0**-12))),
    },
    # At an equilibrium b(0) = −e_1, so Z1 ≥ 1: O4 refuses it before O6 can.
    "O4": {"an equilibrium passed off as an orbit": lambda: forge(_equilibrium())},
    "N2": {
        "a changed parameter": lambda: _restated(moebius(), "parameters", {"a": "-1/8", "b": "0.06250001"}),
        "an added uncertainty": lambda: _restated(moebius(), "uncertainty", {"epsilon": "1e-12", "decay": 2}),
        "an added negative uncertainty": lambda: _restated(moebius(), "uncertainty", {"epsilon": "-1", "decay": 2}),
    },
    "S1": {
        "an eigenvalue left out": lambda: forge(moebius(), spectrum=lambda claims: claims[:1]),
        "the only eigenvalue of one sign left out": lambda: forge(moebius(c=1 / 4), spectrum=lambda claims: claims[1:]),
        "an eigenvalue listed twice": lambda: forge(moebius(), spectrum=lambda claims: claims[:1] * 2),
        "a wrong sign": lambda: _eigen(sign=1),
        "a short column": lambda: _eigen(basis=[[acb(1)]]),
        "a zero column": lambda: _eigen(basis=[[acb(0), acb(0)]]),
        "an eigenvalue left out, by galerkin": lambda: _galerkin(spectrum=lambda claims: claims[:1]),
        "an eigenvalue listed twice, by galerkin": lambda: _galerkin(spectrum=lambda claims: claims[:1] * 2),
        "a negative sign with step 2": lambda: _galerkin(driven(), EVEN, spectrum=at(0, setting(sign=-1))),
    },
    "S2": {
        "a complex eigenvalue in a disc with a real centre, beside a tight one round its conjugate": lambda: forge(
            replace(rotation(1 / 64, 1 / 2), clusters=[(1, -1, [[1, -1j]]), (1, -1 - 1j / 32, [[1, 1j]])]),
            spectrum=at(0, setting(radius=1.1 / 32)),
        ),
        "two enclosures with one centre": lambda: forge(
            replace(_near_the_zero_matrix(), clusters=[(1, 0, [[1, 0]]), (1, 0, [[0, 1]])])
        ),
        "a complex eigenvalue in a disc with a real centre": lambda: _eigen(
            rotation(3 / 16, 1 / 4), centre=acb(-1 / 2), radius=1 / 2, basis_radius=2.0**-10
        ),
    },
    "G1": {f"a decay of {s}": lambda s=s: rewritten(_galerkin(), "arithmetic", "decay", value=s) for s in (0, 1)},
    # Without the inverse there are no bounds to claim.
    "G3": {"a singular block past m": lambda: _galerkin(rotation(3 / 4), (6, 16, 1))},
    "G4": {
        "a changed parameter": lambda: _restated(smooth(moebius()), "parameters", {"a": "-1/8", "b": "0.0625001"}, ALL),
        "a zero A_m under the old bounds": lambda: _galerkin(
            floquet=lambda claim: replace(_zero_A_m(claim), bounds=claim.bounds)
        ),
    },
}
