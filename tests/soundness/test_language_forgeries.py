"""Guards, angles, integrals, symmetries and skew matrices: what is true is proved, and what is nearly true is not."""

from dataclasses import replace

import msgpack
import numpy as np
import pytest
from closed_forms import Draft, circle, constant_matrix, driven, oscillator, rotation
from flint import arb
from forger import forge
from forgeries import rewritten
from fourier_grid import COS, ONE, SIN, THETA, ZERO, constant
from waiver import broken_conditions, refused_under

from checker import Limits, Malformed, verify
from checker.language.system import Statement, System
from prover.claims.statement import least_version


def plus(draft, term, **changes):
    """The same draft, with a term added to its first equation."""
    first, *others = draft.statement.equations
    return draft.stating(equations=[f"{first} + {term}", *others], **changes)


def rotor(turns=1):
    """An angle that turns at a constant rate, beside a variable that decays."""
    statement = Statement(["x", "y"], {}, [], ["1/2", "-y/4 + y^2*cos(x)"], winding=(turns, 0))
    V, blocks = constant([[1 / 2, 0], [0, 1]]), [[[0]], [[-turns / 2]]]
    return Draft(statement, V, [1, 1], blocks, np.array([ZERO, ZERO]), kappa=2 * turns)


def locked():
    """An angle that follows the forcing."""
    statement = Statement(["x"], {}, [], ["1/2 - sin(x - t/2)/4"], forcing_period="4*pi", winding=(1,))
    return Draft(statement, constant([[1]]), [1], [[[-1 / 2]]], np.array([ZERO]))


def conserving():
    """The Hamiltonian circle, as equations with a first integral."""
    equations = ["p*(1 + s)/4", "-x*(1 + s)/4"]
    return oscillator().stating(energy=None, level=None, equations=equations, integrals=(("s", "1"),))


def with_free_particle(field="0"):
    """The Hamiltonian circle beside a particle at rest in the plane, in a magnetic field."""
    one, V = oscillator(), np.zeros((6, 6, len(THETA)))
    V[::3, ::3] = one.V
    V[1, 1] = V[2, 2] = V[4, 4] = V[5, 5] = ONE
    B = np.zeros((6, 6))
    B[0, 3] = B[1, 4] = B[2, 5] = 2
    energy, integrals = f"s/8 + s^2/16 + ((u - {field}*z)^2 + v^2)/2", (("u", None), (f"v - {field}*y", None))
    draft = one.stating(variables=["x", "y", "z", "p", "u", "v"], energy=energy, integrals=integrals)
    cluster = 1, 0, list(np.diag([1, 1, 1, 1 / 128, 1 / 128, 1 / 128]))
    gamma = np.array([COS, ZERO, ZERO, -SIN, ZERO, ZERO])
    return replace(draft, V=V, signs=[1] * 6, blocks=[B], gamma=gamma, clusters=[cluster])


def two_equal_rotations(damping="0"):
    turn = np.array([[0, -1 / 8], [1 / 8, 0]])
    draft = plus(constant_matrix(np.kron(np.eye(2), turn)), f"{damping}*x0")
    clusters = [(1, i / 4, [[1, -i, 0, 0], [0, 0, 1, -i]]) for i in (1j, -1j)]
    return replace(draft, blocks=[2 * turn, 2 * turn], clusters=clusters)


TRUE = {
    "a guard": (lambda: plus(circle(), "abs(x - 2) + x - 2", signs=(-1,)), "stable", 1),
    "a guard that nearly acts": (lambda: plus(circle(), "max(x - 1.001, 0)", signs=(-1,)), "stable", 1),
    "a branch with no value": (lambda: plus(circle(), "if(x - 2, log(x - 2) + abs(y), 0)", signs=(-1,)), "stable", 1),
    "an angle": (rotor, "stable", 1),
    "a forced angle": (locked, "stable", 0),
    "an integral": (conserving, "neutral", 2),
    "two symmetries": (with_free_particle, "neutral", 6),
    "repeated multipliers of a skew matrix": (two_equal_rotations, "neutral", 0),
}


@pytest.mark.parametrize("name", TRUE)
def test_what_is_true_is_proved(name):
    make, stability, trivial = TRUE[name]
    data = forge(make())
    theorem = verify(data)
    assert theorem.period.overlaps(4 * arb.pi()) and theorem.stability == stability
    assert sum(space.multiplicity for space in theorem.spectrum if space.kind == "trivial") == trivial
    assert msgpack.unpackb(data)["version"] == 2


def restated(draft, key, value):
    return rewritten(forge(draft), "system", *key, value=value)


# With its condition waived, the checker would accept each of these.
FORGED = {
    "E3 a switch that is crossed": lambda: forge(plus(circle(), "1e-40*abs(x)", signs=(1,))),
    "E3 a switch that is barely crossed": lambda: forge(plus(circle(), "1e-40*heav(x + 0.99999)", signs=(1,))),
    "E3 a switch that is touched": lambda: forge(plus(circle(), "1e-40*sign(x + 1)", signs=(1,))),
    "E3 the branch that is not taken": lambda: forge(plus(circle(), "if(x + 2, 1, 0)", signs=(-1,))),
    "E3 the wrong one of two": lambda: forge(plus(circle(), "max(0, 2 + y)", signs=(1,))),
    "E3 a guard that cancels": lambda: forge(plus(circle(), "0*min(x, y)", signs=(1,))),
    "E1 an angle outside a wave": lambda: forge(plus(rotor(), "1e-40*x")),
    "E1 a forced angle outside a wave": lambda: forge(plus(locked(), "1e-40*x")),
    "E1 a frequency that is nearly right": lambda: forge(plus(driven(), "1e-40*cos(sqrt(1 + 1e-40)*t)")),
    "A3 half an angle": lambda: forge(plus(rotor(), "1e-40*sin(x/2)")),
    "O7 two turns of an angle": lambda: forge(rotor(2)),
    "I1 an integral that is nearly right": lambda: forge(conserving().stating(integrals=(("s + 1e-40*x", "1"),))),
    "I1 a field that nearly conserves": lambda: forge(plus(conserving(), "1e-40*x")),
    "I1 a symmetry that is nearly one": lambda: forge(
        with_free_particle().stating(integrals=(("u", None), ("v + 1e-40*z", None)))
    ),
    "I2 translations in a magnetic field": lambda: forge(with_free_particle("1e-40")),
    "S6 a matrix that is nearly skew": lambda: restated(two_equal_rotations(), ("equations", 0), "-x1/8 + 1e-40*x0"),
    "S6 a skew matrix with an uncertainty": lambda: restated(
        two_equal_rotations(), ("uncertainty",), {"epsilon": "1e-40", "decay": 2}
    ),
    "S6 the rule for skew matrices in version 1": lambda: rewritten(forge(two_equal_rotations()), "version", value=1),
}


@pytest.mark.parametrize("name", FORGED)
def test_a_forgery_that_breaks_one_condition_is_refused(name):
    data, condition = FORGED[name](), name.split()[0]
    assert broken_conditions(data) == {condition}
    with refused_under(condition):
        verify(data)


def test_a_guard_without_a_sign_is_refused_though_the_integrals_were_not_tested():
    record = msgpack.unpackb(forge(plus(conserving(), "1e-40*abs(x + 2)", signs=(1,))))
    del record["system"]["signs"]
    with refused_under("E3"):
        verify(msgpack.packb(record))


def test_an_integral_is_tested_on_the_branch_that_is_taken():
    assert verify(forge(plus(conserving(), "max(x - 2, 0)", signs=(-1,)))).stability == "neutral"
    with refused_under("I1"):
        verify(forge(plus(conserving(), "1e-40*max(x + 2, 0)", signs=(1,))))


def test_a_level_that_is_not_the_orbits_is_refused():
    with refused_under("O2"):
        verify(restated(conserving(), ("integrals", 0, "level"), "1.000001"))


def test_an_integral_that_picks_nothing_is_refused():
    with refused_under("O1"):
        verify(restated(conserving(), ("integrals", 0), {"expression": "1", "level": "1"}))


@pytest.mark.parametrize(
    ("make", "key", "value"),
    [
        (conserving, "integrals", [{"expression": "s"}]),
        (conserving, "integrals", [{"expression": "s", "level": "1"}, {"expression": "s^2", "level": "1"}]),
        (conserving, "integrals", [{"expression": "s", "level": "s"}]),
        (conserving, "integrals", [{"expression": "s", "level": "x"}]),
        (conserving, "integrals", []),
        (conserving, "period", "4*pi"),
        (conserving, "level", "1"),
        (with_free_particle, "integrals", [{"expression": "u", "level": "0"}, {"expression": "v"}]),
        (with_free_particle, "period", "4*pi"),
        (rotor, "period", "4*pi"),
        (rotor, "winding", [0, 0]),
        (rotor, "winding", [1]),
        (rotor, "winding", [True, 0]),
        (rotor, "signs", [1]),
        (rotor, "model", {"name": "x" * 201}),
        (locked, "period", "4*pi"),
        (locked, "uncertainty", {"epsilon": "1e-9", "decay": 2}),
        (TRUE["a guard"][0], "signs", [-1, 1]),
        (TRUE["a guard"][0], "signs", [0]),
        (two_equal_rotations, "integrals", [{"expression": "x0^2 + x1^2", "level": "0"}]),
    ],
)
def test_keys_that_do_not_fit_together_are_malformed(make, key, value):
    with pytest.raises(Malformed):
        verify(restated(make(), (key,), value))


NEW_IN_VERSION_2 = [
    lambda: plus(circle(), "0*exprel(x)"),
    lambda: plus(circle(), "0*asinh(x)"),
    lambda: plus(driven(), "0*cos((1 + pi)*(t + 1)/(1 + pi))"),
    lambda: plus(driven(), "(t + 1)^2 - t^2 - 2*t - 1"),
    lambda: plus(driven(), "0*cos(sqrt(2)^2*t)"),
    lambda: circle().stating(model=("A circle", "")),
    TRUE["a guard"][0],
    rotor,
    conserving,
]


@pytest.mark.parametrize("make", NEW_IN_VERSION_2)
def test_version_1_has_none_of_the_later_language(make):
    data = forge(make())
    assert msgpack.unpackb(data)["version"] == 2 and verify(data).period.overlaps(4 * arb.pi())
    with pytest.raises(Malformed):
        verify(rewritten(data, "version", value=1))


def test_a_name_hides_a_later_function_and_stays_in_version_1():
    draft = plus(circle(), "abs*exprel - 2*x", definitions=[("abs", "2"), ("exprel", "x")])
    assert msgpack.unpackb(data := forge(draft))["version"] == 1 and verify(data).stability == "stable"
    with pytest.raises(Malformed):
        System(plus(draft, "abs(x)").statement, Limits())


def test_a_planar_rotation_with_simple_multipliers_stays_in_version_1():
    certificate = verify(forge(rotation(1 / 8))).certificate
    assert least_version(certificate.system, certificate.eigen_enclosures) == 1


def test_the_label_of_a_model_comes_back_as_it_was():
    draft = circle().stating(model=("A circle", "M1"))
    assert verify(forge(draft)).certificate.system.statement == draft.statement
