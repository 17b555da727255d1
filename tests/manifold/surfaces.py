"""The systems of these tests, each proved once, and the closed form of one manifold."""

from functools import cache

import msgpack
from flint import arb

import floqcert

# In polar coordinates r' = r (1 - r²) and φ' = 1 + (1 - r²)/2, so 1/r² - 1 decays like exp(-2t).
SHEARED = {
    "x": "(x - y/2)*(1 - x^2 - y^2) - y",
    "y": "(y + x/2)*(1 - x^2 - y^2) + x",
}


def cycle(**more):
    return {"equations": SHEARED | more, "start": {"x": 1, "y": 0} | dict.fromkeys(more, 0), "period_guess": 6.28}


def forced(equations, start, period="2*pi"):
    return {"equations": equations, "start": dict(zip(equations, start, strict=True)), "forcing_period": period}


CASES = {
    "sheared": (cycle(), {"manifold": "stable", "size": 0.1}),
    "two-rates": (cycle(z="-3*z + x*y"), {"manifold": "stable", "size": 0.04}),
    "saddle": (cycle(z="z + x*y"), {"manifold": ["stable", "unstable"], "size": 0.04}),
    "conserved": (cycle(z="z - w + x*y", w="w - z - x*y"), {"manifold": ["stable", "unstable"], "size": 0.02}),
    "riccati": (forced({"x": "-x + x^2*cos(t)"}, [0.1]), {"manifold": "stable", "size": 0.4}),
    "lorenz": ("lorenz", {"manifold": ["stable", "unstable"], "size": 0.4}),
    "zeta3": ("zeta3", {"manifold": ["stable", "unstable"], "size": 0.1}),
    "cr3bp": ("cr3bp", {"manifold": ["stable", "unstable"], "size": 0.02}),
    "mathieu": ("mathieu", {"manifold": "unstable"}),
    "functions": (
        forced({"x": "1 + cos(t)/4 - log(2 + x) - atan(x)/2 - sin(x)/5 + abs(x - 4)/9"}, [0.5]),
        {"manifold": "stable", "size": 0.3},
    ),
    "exprel": (forced({"x": "1 + cos(t)/4 - exprel(x)"}, [0.1]), {"manifold": "stable", "size": 0.3}),
    "rotor": (
        {"equations": {"x": "y", "y": "2 - y - sin(x)"}, "start": {"x": 0, "y": 2}},
        {"manifold": "stable", "size": 0.03},
    ),
}


@cache
def certificate(name):
    system, options = CASES[name]
    return floqcert.prove(system, **options)


def record(name):
    """A fresh copy, to edit."""
    return msgpack.unpackb(certificate(name))


def sheared_manifold(theorem, t, u):
    """The true K. The asymptotic phase is φ - log(r)/2, and 1/r² - 1 is proportional to u."""
    (manifold,), (x, y) = theorem.manifolds, theorem.point
    v = theorem.bundles(0)[manifold.index].real
    r = 1 / (1 - 2 * manifold.scale * (x * v[0, 0] + y * v[1, 0]) * u).sqrt()
    sine, cosine = (arb(t) + r.log() / 2).sin_cos()
    return [r * (x * cosine - y * sine), r * (x * sine + y * cosine)]
