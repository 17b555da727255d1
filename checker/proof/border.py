"""First integrals, such as the energy: each adds an unknown, and each level an equation (docs/integrals.md)."""

from dataclasses import replace

from flint import arb, arb_mat

from checker.language.system import System
from checker.numbers.balls import inverse, largest, norm, total
from checker.numbers.series import Series, SeriesMatrix, diameters, matrix_norm
from checker.proof.chart import Chart
from checker.proof.evaluation import Evaluation
from checker.proof.orbit import Defects, OrbitClaim


class Border:
    """Collects ∇Iᵀ V and I - level piece by piece, and then makes the changes of lemma I.2."""

    def __init__(self, system: System, claim: OrbitClaim) -> None:
        self.system, self.claim = system, claim
        self.partners = range(system.flows, system.trivial)
        self.rows: list[SeriesMatrix] = []
        self.misses: list[list[Series]] = []
        self.change = arb(0)

    def add(self, chart: Chart, centre: Evaluation, ball: Evaluation) -> None:
        system, space, columns = self.system, centre.space, list(zip(*chart.V, strict=True))
        gradients = [list(map(centre.periodic, gradient)) for gradient in system.gradients]
        self.rows.append([[space.dot(zip(row, column, strict=True)) for column in columns] for row in gradients])
        moved = diameters([list(map(ball.periodic, gradient)) for gradient in system.gradients])
        self.change = self.change.max(norm(moved * chart.outward))
        values = zip(map(centre.periodic, system.integrals), system.levels, strict=True)
        self.misses.append([space.combine([(1, I), (-1, centre.periodic(h))]) for I, h in values if h is not None])

    def applied(self, C1: arb, defects: Defects) -> tuple[arb, Defects]:
        count, mean = len(self.partners), self.claim.mean
        q = [[mean([rows[i][j] for rows in self.rows]).centre() for j in self.partners] for i in range(count)]
        rho = largest(matrix_norm(map(self._less_q, rows, q)) for rows in self.rows)
        miss = largest(mean(list(values)).norm for values in zip(*self.misses, strict=True))
        chart = self.claim.pieces()[0].chart
        minus_shear = [[dict(chart.minus_B(j))[i] for j in self.partners] for i in range(self.system.flows)]
        C1 = largest(self._inverse_bound(C1, both.tolist()) for both in self.claim.cover([*minus_shear, *q]))
        return C1, replace(defects, G0=defects.G0.max(miss), b0=defects.b0 + rho, M_b=defects.M_b + self.change)

    def _less_q(self, row: list[Series], q: list[Series]) -> list[Series]:
        """A row of ρ(0)."""
        space, flows = row[0].space, self.system.flows
        return [space.combine([(1, f), (-1, q[j - flows])]) if j in self.partners else f for j, f in enumerate(row)]

    def _inverse_bound(self, C1: arb, shear_and_q: list[list[arb]]) -> arb:
        """Λ takes δ and the partners' means to the flows' means and the levels' equations. Each β is minus a mean."""
        system, flows = self.system, self.system.flows
        q = shear_and_q[flows:]
        q_inverse = inverse(arb_mat(q), "O1", "the change of the integrals along their columns of the frame")
        rows = shear_and_q[:flows] + [row for row, level in zip(q, system.levels, strict=True) if level is not None]
        if system.free_period:
            rows = [[arb(-1 if i == 0 else 0), *row] for i, row in enumerate(rows)]
        solution = inverse(arb_mat(rows), "O1", "the matrix that picks the orbit from its family").tolist()
        of_means = largest(entry.abs_upper() for row in solution for entry in row[:flows])
        of_levels = total(entry.abs_upper() for row in solution for entry in row[flows:])
        return (C1 * of_means.max(arb(1)) + of_levels).max(norm(q_inverse))
