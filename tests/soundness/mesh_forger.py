"""Mesh certificates from closed forms. Each claim is the tightest that the checker's own bounds allow, true or not."""

from dataclasses import dataclass, replace

import numpy as np
from flint import acb, arb, arb_mat, ctx
from forger import _above, _claimed, _radius, unchanged
from waiver import waived

from checker import Limits
from checker.language.system import Statement, System
from checker.mesh.certificate import MeshCertificate
from checker.mesh.chebyshev import spaces_of
from checker.mesh.damped import Damped
from checker.mesh.floquet import MeshClaim, floquet_bounds, mesh_form
from checker.mesh.mesh import Block, Mesh, MeshChart
from checker.mesh.orbit import MeshOrbit, conclude_orbit
from checker.numbers.series import Space
from checker.proof.orbit import orbit_bounds, zero_orbit
from checker.proof.radii import Bounds
from checker.proof.spectrum import enclose_spectrum, split
from checker.reading.certificate import EigenClaim
from prover.claims.encode import encode
from prover.mesh.fixed import fixed
from prover.mesh.rounding import as_matrices, on_spaces, rounded_function
from prover.mesh.spectral import float_coefficients, nodes

TAU = 2 * np.pi
DEGREE = 24
SPACE = Space(80, 2 * DEGREE, 0)


@dataclass(frozen=True)
class Draft:
    """`gamma`, `V`, `rates` and the three of `fast` map a time s to a list or a matrix. `loose` names those of gamma
    and V that are left with whatever jumps they have."""

    statement: Statement
    V: object
    blocks: list
    rates: object
    gamma: object = None
    tau: float = TAU
    depths: tuple = (2, 2, 3, 3, 2)
    fast: tuple = ()
    loose: str = ""
    r_star: float = 2**-12


def statement(equations, period=None, **more):
    pairs = [[part.strip() for part in equation.split("=")] for equation in equations.split(";")]
    return Statement([name for name, _ in pairs], {}, [], [text for _, text in pairs], forcing_period=period, **more)


def _functions(function, depths, signs=None):
    lengths = 0.5 ** np.array(depths)
    times = (np.cumsum(lengths) - lengths)[:, None] + lengths[:, None] * nodes(DEGREE)
    values = np.array([[np.ravel(function(s)) for s in row] for row in times], dtype=float)
    coefficients, errors = fixed(float_coefficients(values)), np.full(len(depths), 2.0**-44)
    signs = signs or [None] * values.shape[2]
    return [rounded_function(coefficients[..., k], errors, 1, sign) for k, sign in enumerate(signs)]


def mesh_of(draft):
    n, depths = len(draft.statement.variables), draft.depths
    spaces, damped = spaces_of(list(depths), SPACE), None
    blocks = [
        Block(sign, N if isinstance(N, arb_mat) else arb_mat(np.array(N, float).tolist())) for sign, N in draft.blocks
    ]
    signs = [block.sign for block in blocks for _ in range(block.N.nrows())]
    if draft.fast:
        fast_signs, F, b, G = draft.fast
        F, G = (as_matrices(_functions(matrix, depths), spaces, len(fast_signs)) for matrix in (F, G))
        damped, signs = (
            Damped(fast_signs, F, [f for (f,) in on_spaces(_functions(b, depths), spaces)], G),
            signs + fast_signs,
        )
    V = as_matrices(_functions(draft.V, depths, None if "V" in draft.loose else signs * n), spaces, n)
    P = as_matrices(_functions(lambda s: np.linalg.inv(np.array(draft.V(s), float)), depths), spaces, n)
    rates = on_spaces(_functions(draft.rates, depths), spaces)
    charts = [
        MeshChart(space, V[i], P[i], blocks, rates[i], damped.F[i] if damped else []) for i, space in enumerate(spaces)
    ]
    return Mesh(charts, blocks, damped)


def unfitted_orbit(system, draft, mesh):
    signs = None if "gamma" in draft.loose else [1] * system.n
    gamma = on_spaces(_functions(draft.gamma, draft.depths, signs), [chart.space for chart in mesh.charts])
    tau, nothing = arb(draft.tau) if system.free_period else None, Bounds(arb(0), arb(0), arb(0))
    return MeshOrbit(tau, gamma, mesh, nothing, arb(draft.r_star), SPACE, arb(0))


def forge(draft, mesh=unchanged, orbit=unchanged, floquet=unchanged):
    """The bytes of a certificate. Each hook changes a step before the later ones are fitted to it."""
    with waived(), ctx.workprec(SPACE.precision + 32):
        system, frame, claim = System(draft.statement, Limits()), mesh(mesh_of(draft)), None
        if system.linear:
            proved = zero_orbit(system, frame.charts[0].space)
        else:
            claim = unfitted_orbit(system, draft, frame)
            computed = orbit_bounds(system, claim)
            bounds = _claimed(computed.bounds)
            claim = orbit(replace(claim, bounds=bounds, radius=_radius([bounds])))
            proved = conclude_orbit(system, claim, computed)
        bounds = _claimed(floquet_bounds(system, proved, frame))
        step = floquet(MeshClaim(frame, bounds, _radius([bounds])))
        enclosures = _enclosures(system, mesh_form(proved, step, []), TAU * proved.kappa)
        return encode(MeshCertificate(system, SPACE, claim, step, enclosures))


def _enclosures(system, form, period):
    B, claims = np.array(form.B.mid().tolist(), dtype=float), []
    for sign in (1, -1):
        indices = np.flatnonzero(np.array(form.signs) == sign)
        values, vectors = np.linalg.eig(B[np.ix_(indices, indices)])
        for value, vector in zip(values, vectors.T, strict=True):
            claims.append(
                EigenClaim(sign, "", acb(complex(value)), arb(0), [[acb(complex(x)) for x in vector]], arb(0))
            )
    for p, splitting in enumerate(list(split(form, claims))):
        r = _radius([_claimed(splitting.bounds)])
        claims[p] = replace(claims[p], radius=_above(splitting.spread + splitting.coupling * r), basis_radius=r)
    spaces = enclose_spectrum(system, form, period, claims)
    return [replace(claim, kind=space.kind) for claim, space in zip(claims, spaces, strict=False)]


def circle(loops=1, **changes):
    """The unit circle, of period 2π and with the exponent -2."""

    def frame(s):
        cosine, sine = np.cos(loops * TAU * s), np.sin(loops * TAU * s)
        return [[-sine, cosine], [cosine, sine]]

    draft = Draft(
        statement("x = x - y - x*(x^2 + y^2); y = x + y - y*(x^2 + y^2)"),
        frame,
        [(1, [[0]]), (1, [[0]])],
        lambda s: [0, -2 * loops * TAU],
        lambda s: np.array(frame(s))[:, 1],
        loops * TAU,
    )
    return replace(draft, **changes)


def scalar(equation, gamma=None, rate=-TAU, **changes):
    """One forced equation with a constant rate."""
    return replace(
        Draft(statement(equation, "2*pi"), lambda s: [[1]], [(1, [[0]])], lambda s: [rate], gamma), **changes
    )


def constant(matrix, blocks, rates, **changes):
    """y' = matrix·y, with the period 1."""
    rows = [" + ".join(f"({entry})*y{j}" for j, entry in enumerate(row)) for row in matrix]
    text = ";".join(f"y{i} = {row}" for i, row in enumerate(rows))
    return replace(Draft(statement(text, "1"), lambda s: np.eye(len(matrix)), blocks, lambda s: rates), **changes)
