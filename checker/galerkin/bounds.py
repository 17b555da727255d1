"""The Floquet normal form by Castelli and Lessard's radii polynomials (docs/galerkin.md, sections 2 and 3).

Every bound of harmonic k is multiplied by the weight w_k^s, so that each radii polynomial is Y + (Z1 - 1) r + Z2 r².
"""

from operator import mul

from flint import arb, arb_mat, fmpq, fmpz, fmpz_mat

from checker.conditions import require, require_less
from checker.galerkin.truncation import GalerkinClaim, Truncation
from checker.language.system import System
from checker.numbers.balls import identity, inverse, largest, norm, total, uncertain
from checker.numbers.exact import matrix_product
from checker.proof.evaluation import Evaluation
from checker.proof.floquet import NormalForm
from checker.proof.orbit import Orbit
from checker.proof.radii import Bounds, require_claims, require_negative

# Df is rounded to multiples of 2^-_DF_BITS for the product with A_m.
_DF_BITS = 32


def prove_by_galerkin(system: System, orbit: Orbit, claim: GalerkinClaim) -> NormalForm:
    """Conditions G1 to G5."""
    estimates = Estimates(system, orbit, claim)
    names = [f" of harmonic {k}" for k in range(0, claim.M, claim.step) for _ in range(2 * system.n**2)]
    rows = []
    for computed, claimed, name in zip(estimates.bounds(), claim.bounds, [*names, " of the tail"], strict=True):
        within = require_claims("G4", computed, claimed, name)
        rows.append(within + [require_negative("G5", claimed, r, name) for r in (claim.radius, claim.largest_radius)])
    tightest = [max(column, key=lambda row: (row.value / row.bound).mid()) for column in zip(*rows, strict=True)]
    return NormalForm(estimates.Q, estimates.R(), arb(1), [1] * system.n if claim.step == 2 else None, tightest)


class Estimates:
    def __init__(self, system: System, orbit: Orbit, claim: GalerkinClaim) -> None:
        self.n, self.s, self.claim = system.n, orbit.gamma[0].space.decay, claim
        uncertainty, uncertain_decay = system.statement.uncertainty or (fmpq(0), self.s)
        require("G1", 2 <= self.s <= uncertain_decay, "the decay s is below 2, or above that of the uncertainty")
        self.map = f = Truncation(Evaluation(system, orbit.gamma).jacobian(), 1 / (2 * orbit.kappa), claim)
        self.epsilon = f.epsilon + 2**self.s * uncertainty
        self.zeta = arb(self.s).zeta()
        self.convolution = arb(2).sqrt() * self.n * self.epsilon * (2 + (2 + 2**self.s) * self.zeta)
        # B_j[i] is the sum of row i of |Re Ā_j| + |Im Ā_j|; columns[l][c] is that of column c of |Re Q̄_l| + |Im Q̄_l|.
        self.B = {j: [sum(map(abs, a + b)) * f.ulp for a, b in zip(*A, strict=True)] for j, A in f.A.items()}
        self.columns = {
            l: [sum(abs(row[c]) for half in f.Q(abs(l)) for row in half) * f.ulp for c in range(self.n)]
            for l in {*f.modes, *(-l for l in f.modes)}
        }

    def decay(self, k: int) -> arb:
        """w_k^-s."""
        return 1 / arb(max(1, abs(k)) ** self.s)

    def bounds(self) -> list[Bounds]:
        """The bounds of each component with k < M, and last those of the tail."""
        claim, width = self.claim, self.map.width
        tail = self.tail()
        bounds = self._finite()
        for k in range(len(self.map.modes) * claim.step, claim.M, claim.step):
            P = inverse(self.map.Lambda(k), "G3", f"Lambda_{k}")
            moduli = arb_mat(width, width, [entry.abs_upper() for entry in P.entries()])
            bounds += self._through(P, moduli, range(k, k + 1), [arb(1)] * width, [arb(0)] * width)
        return [*bounds, tail]

    def _finite(self) -> list[Bounds]:
        """k < m, where the approximate inverse is A_m (lemma G.2)."""
        f, side = self.map, len(self.claim.x)
        places = range(0, 3 * side, 3)
        rows = [[int.from_bytes(row[i : i + 3], signed=True) for i in places] for _, row in self.claim.A_m]
        scales = [arb((1, exponent)) for exponent, _ in self.claim.A_m]
        A_m = fmpz_mat(rows)
        product = matrix_product(A_m, f.Df(self.claim.scale - _DF_BITS))
        decays, ulp = [self.decay(k) for k in f.modes], arb((1, -_DF_BITS))
        rounding, Z0 = f.width * total(decays), []
        for i, row in enumerate(product.tolist()):
            diagonal, row[i] = (1 - scales[i] * ulp * row[i]).abs_upper(), fmpz(0)
            sums = (sum(map(abs, row[start : start + f.width])) for start in range(0, side, f.width))
            others = total(map(mul, decays, sums)) + rounding * sum(map(abs, rows[i]))
            Z0.append(diagonal * decays[i // f.width] + scales[i] * ulp * others)
        moduli = arb_mat(fmpz_mat([list(map(abs, row)) for row in rows]))
        return self._through(arb_mat(A_m), moduli, f.modes, scales, Z0)

    def _through(self, P: arb_mat, moduli: arb_mat, modes: range, scales: list[arb], Z0: list[arb]) -> list[Bounds]:
        """Y = |P f̄| + |P| e, Z1 = Z⁰ + |P| Z¹ and Z2 = |P| Z² on these harmonics. P's rows still need their scales."""
        centre = P * arb_mat([[value] for k in modes for value in self.map.f(k)])
        spread = moduli * arb_mat([row for k in modes for row in self._defects(k)])
        weights = [1 / self.decay(k) for k in modes for _ in range(self.map.width)]
        return [
            Bounds(w * scale * (centre[i, 0].abs_upper() + e), w * (Z0[i] + scale * Z1), w * scale * Z2)
            for i, (w, scale, (e, Z1, Z2)) in enumerate(zip(weights, scales, spread.tolist(), strict=True))
        ]

    def _defects(self, k: int) -> list[list[arb]]:
        """(e_k, Z¹_k, Z²_k) for each component of harmonic k (lemma G.1)."""
        f, n, claim = self.map, self.n, self.claim
        coupled = {j: self.decay(k - j) for j in self.B if (abs(k - j) >= claim.m if k < claim.m else abs(k - j) != k)}
        d = (self.convolution + k * f.omega_error) * self.decay(k)
        Z1 = [d + total(self.B[j][i] * decay for j, decay in coupled.items()) for i in range(n)]
        e = [
            self.epsilon * total(self.decay(k - l) * sums[c] for l, sums in self.columns.items())
            + (k * f.omega_error * self.columns[k][c] if k < claim.m else 0)
            for c in range(n)
        ]
        half = [[e[c], Z1[i], 2 * n * self.decay(k)] for i in range(n) for c in range(n)]
        if k:
            return half + half
        star = 2 * self.decay(claim.step) * arb(self.s).zeta(len(f.modes))
        return [[arb(0), star, arb(0)]] * (n * n) + half

    def tail(self) -> Bounds:
        """One bound for all k ≥ M (lemma G.3, condition G2)."""
        f, M = self.map, self.claim.M
        beta = norm(arb_mat(f.R).transpose()) * f.ulp + largest(self.B[0])
        beta += largest(entry for j, sums in self.B.items() if j >= 2 * M for entry in sums)
        lowest = M * f.omega * f.ulp
        require_less("G2", "the bound beta on the blocks of the tail", beta, lowest)

        def growth(j: int) -> arb:
            """The supremum of (k/w_(k-j))^s over k ≥ M."""
            return arb(1 if j <= 0 else fmpq(M, M - j) if j < M else j + 1) ** self.s

        beyond = (k for k in range(0, f.N + self.claim.m, self.claim.step) if k >= M)
        residual = largest(value.abs_upper() / self.decay(k) for k in beyond for value in f.f(k))
        W = largest(total(growth(l) * sums[c] for l, sums in self.columns.items()) for c in range(self.n))
        coupling = largest(total(growth(j) * sums[i] for j, sums in self.B.items() if j) for i in range(self.n))
        Z1 = coupling + self.convolution + M * f.omega_error
        return Bounds(*(bound / (lowest - beta) for bound in (residual + self.epsilon * W, Z1, arb(2 * self.n))))

    def R(self) -> arb_mat:
        return arb_mat(self.map.R) * self.map.ulp + uncertain(self.n, self.claim.radius)

    def Q(self, theta: arb) -> arb_mat:
        """Q(κθ) = Σ Q_k exp(ikθ/2) (lemma G.4)."""
        if theta.is_zero():
            return identity(self.n)
        value = arb_mat(self.map.Q(0)[0])
        for k in self.map.modes[1:]:
            (real, imaginary), (sine, cosine) = self.map.Q(k), (theta * k / 2).sin_cos()
            value += arb_mat(real) * (2 * cosine) - arb_mat(imaginary) * (2 * sine)
        return value * self.map.ulp + uncertain(self.n, self.claim.radius * (1 + 3 * self.zeta))
