"""A program written against version 0.1.0. It uses each name, argument and attribute that version offered."""

import pickle
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import numpy as np
from flint import acb, acb_mat, arb, arb_mat, fmpq

import checker
import prover
from checker import Limits, Malformed, NotProved, Refused, Theorem, verify
from prover import BadInput, Certificate, NoProof, ProverError, Solution, prove

HERE = Path(__file__).parent


def raised(call, *arguments, **keywords):
    try:
        call(*arguments, **keywords)
    except Exception as error:
        return error
    raise AssertionError("nothing was raised")


def near(ball, value):
    return abs(float(ball) - value) < 1e-8


stages = []
certificate = prove("zeta3", alpha="3.372", digits=21, method="frame", progress=stages.append)
assert isinstance(certificate, Certificate) and isinstance(certificate, bytes) and isinstance(stages[0], str)
assert pickle.loads(pickle.dumps(certificate)) == certificate
certificate.save("zeta3.msgpack")
for alpha in (3.372, Fraction(843, 250), Decimal("3.372"), fmpq(843, 250)):
    assert prove(system="zeta3", parameters={"alpha": alpha}, digits=21, method="frame") == certificate

theorem = verify(source=Path("zeta3.msgpack"), limits=Limits(dimension=3, file_bytes=10**6, work=600, memory=2000))
assert isinstance(theorem, Theorem) and isinstance(checker.__version__, str)
assert theorem.sha256 == certificate.theorem.sha256 == verify("zeta3.msgpack").sha256
assert (theorem.method, theorem.stability, theorem.precision > 64) == ("frame", "unstable", True)
assert theorem.period.str(18, radius=False) == "4.53284071961829806"
assert isinstance(theorem.R, arb_mat) and near(theorem.R.trace(), -1) and isinstance(theorem.point[2], arb)
kinds = [(entry.kind, entry.orientable, entry.multiplicity) for entry in theorem.spectrum]
assert kinds == [("stable", False, 1), ("trivial", True, 1), ("unstable", False, 1)]
assert isinstance(theorem.spectrum[2].exponent, acb) and theorem.spectrum[2].multiplier.real < -1
assert all(isinstance(bundle, acb_mat) for t in (0, fmpq(1, 3), arb(2)) for bundle in theorem.bundles(t))

solution = prover.Solution(theorem)
assert solution.variables == ["x", "y", "z"]
assert all(solution.gamma(t)[0].rad() < 1e-20 for t in ("1/3", 1, Fraction(1, 3), fmpq(1, 3), arb(1)))
assert 0.5 < solution.gamma(t=0, until=theorem.period)[0] < 4.7
assert near(solution.Phi(theorem.period).trace(), -0.5344013981) and solution.Phi(0, until="0.1")[0, 0].contains(1)
assert near(solution.Q(0)[1, 1], 1) and solution.Q(t=0, until=1)[1, 1].contains(1)
assert solution.bundle(2, theorem.period).overlaps(-solution.bundle(index=2, t=0, until=None))
times = np.linspace(0, 4, 6).reshape(2, 3)
assert solution.approximate_gamma(times=times).shape == (2, 3, 3)
assert solution.approximate_Q(times).shape == solution.approximate_Phi(times).shape == (2, 3, 3, 3)
assert solution.approximate_bundle(index=2, times=times).shape == (2, 3, 3, 1)
assert solution.approximate_bundle_csv(2).splitlines()[0] == "t,gamma_x,gamma_y,gamma_z,v_x,v_y,v_z"
assert [len(solution.approximate_bundle_csv(2, **given).splitlines()) for given in ({}, {"samples": 5})] == [202, 6]

times = np.linspace(0, float(theorem.period), 200)
np.savetxt("orbit.csv", np.column_stack([times, solution.approximate_gamma(times)]), delimiter=",")
start = [float(x) for x in theorem.point]
for options in ({"trajectory": "orbit.csv"}, {"start": start, "period_guess": 4.53}):
    assert prove("zeta3", alpha="3.372", digits=10, **options).theorem.period.overlaps(theorem.period)
assert near(prove("lorenz", rho=28, word="LR", digits=10).theorem.period, 1.558652210716)
assert prove("cr3bp", around="L2", level="-1.58", digits=5).theorem.stability == "unstable"
assert near(prove("mathieu", forcing_period="2*pi").theorem.period, 2 * np.pi)
assert prove("mathieu", a=1, q=0.2, method="galerkin", modes=12, tail=16, decay=2).theorem.method == "galerkin"
assert Solution(prove(HERE / "new-names.toml", size=2, period=3, orbits=1, manifold=1, time_limit=1).theorem).variables

assert isinstance(raised(prove, "lorentz"), BadInput) and isinstance(raised(prove, "lorenz", rho=10), NoProof)
assert isinstance(raised(solution.gamma, 0.1), BadInput) and isinstance(raised(certificate.save, "orbit.csv"), BadInput)
assert isinstance(raised(verify, certificate[:-1]), Malformed)
assert issubclass(BadInput, ProverError) and issubclass(NoProof, ProverError)
assert issubclass(Malformed, Refused) and issubclass(NotProved, Refused)
