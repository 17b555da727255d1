"""Systems whose branches are known in closed form, their certificates, and ways to alter those."""

from functools import cache

import msgpack
from flint import fmpq

import floqcert
from prover.claims.records import integer

# Circles with r² = 1 ± √(1 + a) and the period 2π/(2 + a). They meet in a fold at a = -1; the inner one is born at 0.
CIRCLES = {"x": "x*(a + 2*s - s^2) - (2 + a)*y", "y": "y*(a + 2*s - s^2) + (2 + a)*x"}
SYSTEMS = {
    "circles": {"equations": CIRCLES, "definitions": {"s": "x^2 + y^2"}, "start": {"x": 1.3, "y": 0}},
    # The unit circle, and across it the exponents a - 1/3 ± i/5.
    "pair": {
        "equations": {
            "x": "x*(1 - x^2 - y^2) - y",
            "y": "y*(1 - x^2 - y^2) + x",
            "v": "(a - 1/3)*v - w/5",
            "w": "(a - 1/3)*w + v/5",
        },
        "start": {"x": 1, "y": 0, "v": 0, "w": 0},
    },
    # The exponents (-a ± √(a² - 4))/2 collide at a = 2.
    "damped": {"equations": {"y": "v", "v": "-y - a*v"}, "forcing_period": "1"},
    # One solution near each of -1 and 1.
    "wells": {"equations": {"x": "x - x^3 + a*cos(t)"}, "forcing_period": "2*pi", "start": {"x": 1}},
    # With the energy I + I², where I = (x² + p²)/2, the period is 2π/√(1 + 4 level).
    "oscillator": {
        "hamiltonian": {"positions": ["x"], "momenta": ["p"], "energy": "(x^2+p^2)/2 + (x^2+p^2)^2/4", "level": "2"},
        "start": {"x": 1.4, "p": 0},
    },
}


def system(name):
    return SYSTEMS[name] | {"parameters": {"a": 0}}


@cache
def certificate(name, **options):
    return floqcert.prove(system(name), **options)


def record(name, **options):
    return msgpack.unpackb(certificate(name, **options))


def glued(lower, upper):
    """The segments of both, with one stretch that claims nothing."""
    segments = lower["branch"]["segments"] + upper["branch"]["segments"]
    whole = {"range": [segments[0]["range"][0], segments[-1]["range"][1]], "stability": "undecided", "counts": None}
    return lower | {"branch": lower["branch"] | {"segments": segments, "stretches": [whole]}}


def verified(top, limits=None):
    return floqcert.verify(msgpack.packb(top), limits or floqcert.Limits())


def integers(surface):
    return [[int.from_bytes(h, "big", signed=True) for h in row] for row in surface["orders"]]


def mapped(surface, change):
    """Apply a function to each order's list of integers."""
    surface["orders"] = [list(map(integer, change(row))) for row in integers(surface)]


def add_to(surface, order, amount):
    """Add amount·T_order(u)."""
    rows = integers(surface)
    rows += [[0] for _ in range(order + 1 - len(rows))]
    rows[order][len(rows[order]) // 2] += int((fmpq(amount) / fmpq(2) ** surface["exponent"]).floor())
    surface["orders"] = [list(map(integer, row)) for row in rows]
