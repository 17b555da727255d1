"""Stiff and sharp systems of the kinds that people publish, and the means to locate their orbits without a proof."""

import numpy as np
from scipy.integrate import solve_ivp

from prover.pipeline import locate
from prover.request import make_request
from prover.search.field import Field


def system(equations, start=None, **keys):
    """`equations` is such as "x = y; y = -x"."""
    sides = dict([part.strip() for part in equation.split("=")] for equation in equations.split(";"))
    return {"equations": sides, **keys} | ({} if start is None else {"start": dict(zip(sides, start, strict=True))})


def hamiltonian(energy, names, level, start, **keys):
    names = names.split()
    half = len(names) // 2
    table = {"positions": names[:half], "momenta": names[half:], "energy": energy, "level": level}
    return {"hamiltonian": table, "start": dict(zip(names, start, strict=True)), **keys}


def located(mapping, progress=lambda _: None, **options):
    request = make_request(mapping, {}, **options)
    return Field(request.model.statement), locate(request, progress)


def worst_defect(field, curve, samples=12):
    """How far an independent integrator, run across some intervals, ends from the curve, in each variable's range."""
    worst = 0
    for i in np.linspace(0, curve.intervals - 1, samples).astype(int):
        begin, step = curve.edges[i], 0.77 * curve.steps[i]
        end = solve_ivp(
            lambda t, y, begin=begin: field(begin + t, y),
            (0, step),
            curve.nodes[i],
            method="Radau",
            jac=lambda t, y, begin=begin: field.jacobian(begin + t, y),
            rtol=1e-9,
            atol=1e-10 * curve.units,
        ).y[:, -1]
        worst = max(worst, np.abs((end - curve(np.array(begin + step))) / curve.units).max())
    return worst


THREE_BODIES = "(p^2 + q^2)/2 + y*p - x*q - (1 - m)/sqrt((x + m)^2 + y^2) - m/sqrt((x - 1 + m)^2 + y^2)"
STIFF = {
    "van der Pol": system("x = y; y = 1e4*(1 - x^2)*y - x", (0.1, 0)),
    "FitzHugh-Nagumo": system("v = (v - v^3/3 - w + 1/2)*1e5; w = v + 0.7 - 0.8*w", (0, 0)),
    "canard": system("x = (y - x^3/3 + x)*100; y = 0.9987 - x", (2, 0)),
    "Brusselator": system("x = 1 - 201*x + x^2*y; y = 200*x - x^2*y", (1, 1)),
    "two-variable Oregonator": system("x = (x*(1 - x) - z*(x - 2e-4)/(x + 2e-4))*1e3; z = x - z", (0.1, 0.1)),
    "calcium": system(
        "c = 1 + 7.3*0.4 - 65*c^2/(1 + c^2) + 500*s^2/(4 + s^2)*c^4/(0.9^4 + c^4) + s - 10*c;"
        "s = 65*c^2/(1 + c^2) - 500*s^2/(4 + s^2)*c^4/(0.9^4 + c^4) - s",
        (0, 0),
    ),
    "long burst": system(
        "x = y - x^3 + 3*x^2 - z + 2.5; y = 1 - 5*x^2 - y; z = (4*(x + 1.6) - z)/5000", (-1.5, -10, 2.4)
    ),
    "beta cell": system(
        "v = (-3.6*(v - 25)/(1 + exp((-20 - v)/12)) - 10*n*(v + 75) - 4*s*(v + 75))/20;"
        "n = 0.9*(1/(1 + exp((-16 - v)/5.6)) - n)/20; s = (1/(1 + exp((-40 - v)/10)) - s)/35000",
        (-60, 0, 0.2),
    ),
    "elliptic burst": system(
        "v = v - v^3/3 - w + y + 0.3125; w = 0.08*(0.7 + v - 0.8*w); y = (-0.775 - v - y)/1000", (0, 0, 0)
    ),
    "molar units": system("x = 1e-9 - 41*x + 1e18*x^2*y; y = 40*x - 1e18*x^2*y; z = 1e15*x - z/10", (0, 0, 0)),
    "predator and prey": system("x = 20*(x*(1 - x/4) - x*y/(1 + x)); y = y*(x/(1 + x) - 0.4)", (1, 1)),
    "saddle": system("x = y; y = 200*(1 - x^2)*y - x + z/100; z = z/100 + x/100", (2, 0, -0.85), period_guess=325),
    "forced": system("x = (x - x^3/3 - y)*1000; y = x + 1.1 + 0.8*cos(t)", (0, 0), forcing_period="2*pi"),
    "subharmonic": system("x = y; y = 30*(1 - x^2)*y - x + 8*cos(t/2)", (2, 0), forcing_period="4*pi"),
    "close pass": hamiltonian(THREE_BODIES, "x y p q", "-1.42", (0.8234, 0, 0, 0.9496), parameters={"m": "0.01215"}),
    "fast focus": system(
        "x = x - y - x*(x^2 + y^2); y = x + y - y*(x^2 + y^2);"
        "u = -500*u - (3e4 + 1e4*x)*v + x; v = (3e4 + 1e4*x)*u - 500*v",
        (1, 0, 0, 0),
    ),
    "steep wall": hamiltonian("p^2/2 + x + exp(-2000*x)", "x p", "1", (1, 0)),
}
