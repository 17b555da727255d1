"""Prints the three tables of Castelli and Lessard's paper beside our figures from both methods, for docs/paper.md."""

from flint import arb, ctx

import prover
from benchmarks.cases import PAPER_ORBITS, PAPER_PHASES
from benchmarks.measure import print_table
from checker import Theorem
from checker.galerkin.truncation import GalerkinClaim
from checker.output.decimals import centred, lower, upper

# The paper's Table 1 (harmonics, period, radius) and Table 3 (centre and radius of the two nontrivial exponents).
ORBITS = [
    (32, "1.027854", 6.84e-9),
    (30, "0.978271", 7.15e-9),
    (26, "0.822883", 4.26e-9),
    (20, "0.683813", 5.37e-9),
    (30, "0.672595", 2.36e-8),
]
EXPONENTS = [
    (("-14.2953855130260", 6.80e-5), ("0.6287188463595", 9.51e-4)),
    (("-14.2174898849454", 2.81e-5), ("0.5508232182790", 3.73e-4)),
    (("-13.9620493680589", 2.77e-6), ("0.2953827013923", 3.65e-5)),
    (("-13.7210150091049", 2.54e-6), ("0.0543483424385", 5.25e-5)),
    (("-13.7013292393391", 9.72e-6), ("0.0346625726730", 3.34e-4)),
]


def _ball(value: arb) -> str:
    (centre,), radius = centred([value], 22)
    return f"{centre} ± {radius}"


def _harmonics(theorem: Theorem) -> int:
    return max(len(series.h) for series in theorem.orbit.gamma) // 2


def main() -> None:
    orbits, forms, exponents = [], [], []
    for (rho, m, M, radius), (harmonics, period, distance), printed in zip(
        PAPER_ORBITS, ORBITS, EXPONENTS, strict=True
    ):
        start = PAPER_PHASES.get(rho)
        frame = prover.prove("lorenz", rho=rho, start=start).theorem
        galerkin = prover.prove("lorenz", rho=rho, start=start, method="galerkin", modes=m, tail=M).theorem
        claim = galerkin.certificate.floquet
        assert isinstance(claim, GalerkinClaim)
        with ctx.workprec(frame.precision):
            ours = [f"{_harmonics(theorem)}; {upper(theorem.orbit.distance)}" for theorem in (galerkin, frame)]
            orbits.append([rho, period, _ball(frame.period), f"{harmonics}; {distance:.1e}", *ours])
            interval = f"[{upper(claim.radius)}, {lower(claim.largest_radius)}]"
            forms.append([rho, m, M, f"{radius:.1e}", interval, upper(frame.certificate.floquet.radius)])
            for i, (centre, error) in zip((0, 2), printed, strict=True):
                balls = [_ball(theorem.spectrum[i].exponent.real) for theorem in (galerkin, frame)]
                exponents.append([rho, f"{centre} ± {error:.1e}", *balls])
    sizes = [f"{who}: harmonics; radius" for who in ("Paper", "galerkin (s = 2)", "frame (s = 0)")]
    print_table("Table 1: the orbits", ["ρ", "Paper's period", "Our period", *sizes], orbits)
    print_table("Table 2: the normal forms", ["ρ", "m", "M", "Paper's r", "galerkin: valid r", "frame: r"], forms)
    print_table("Table 3: the Lyapunov exponents", ["ρ", "Paper", "galerkin", "frame"], exponents)


if __name__ == "__main__":
    main()
