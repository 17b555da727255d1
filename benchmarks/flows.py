"""Proves one orbit of each smooth autonomous flow in William Gilpin's dysts package, from the package's own start.

    pip install dysts sympy
    python -m benchmarks.flows [--search-only] [--every K] [NAME ...]

The equations are read from the installed package, by calling them on SymPy symbols.
"""

import argparse
import signal
import time
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import import_module
from typing import Any
from unittest.mock import patch

import numpy as np

import prover
from benchmarks.measure import print_table
from prover.pipeline import locate
from prover.request import make_request

SECONDS = 30


class LeftOut(Exception):
    """The flow is not smooth and autonomous."""


class OutOfTime(BaseException):
    """The CPU time is spent."""


@dataclass(frozen=True)
class Outcome:
    name: str
    dimension: int
    seconds: float
    period: float | None
    cause: str = ""


class SymbolicNumPy:
    """Stands in for NumPy in the package's equations."""

    def __getattr__(self, name: str) -> Any:
        sympy = import_module("sympy")
        if name in ("sin", "cos", "tan", "exp", "log", "sqrt", "sinh", "cosh", "tanh"):
            return np.frompyfunc(lambda argument: getattr(sympy, name)(_with_fractions(argument)), 1, 1)
        if name in ("abs", "sign", "heaviside", "min", "max"):
            return lambda *arguments: _of_constants(name, arguments)
        return sympy.pi if name == "pi" else getattr(np, name)


def _with_fractions(expression: Any) -> Any:
    """SymPy would turn exp(x - 2.5) into a rounded factor times exp(x), and so a removable 0/0 into a pole."""
    sympy = import_module("sympy")
    expression = sympy.sympify(expression)
    return expression.xreplace(
        {number: sympy.Rational(repr(float(number))) for number in expression.atoms(sympy.Float)}
    )


def _of_constants(name: str, arguments: tuple[Any, ...]) -> Any:
    try:
        return getattr(np, name)(*(np.asarray(argument, dtype=float) for argument in arguments))
    except TypeError:
        raise LeftOut("not smooth") from None


def system_of(name: str) -> dict[str, Any]:
    """The flow as the mapping that `prove` takes."""
    sympy, flows = import_module("sympy"), import_module("dysts.flows")
    flow = getattr(flows, name)()
    if isinstance(flow, flows.DynSysDelay):
        raise LeftOut("a delay")
    start = np.atleast_2d(flow.ic)[0]
    variables, clock = sympy.symbols(f"x0:{len(start)}"), sympy.Symbol("t")
    flow.param_list = [value.item() if np.ndim(value) == 0 else value for value in map(np.asarray, flow.param_list)]
    with patch.object(flows, "np", SymbolicNumPy()):
        try:
            sides = [sympy.sympify(side) for side in np.ravel(flow.rhs(np.array(variables, dtype=object), clock))]
        except TypeError:  # a comparison of symbols
            raise LeftOut("not smooth") from None
    if any(side.has(clock) for side in sides):
        raise LeftOut("not autonomous")
    # A variable that only counts time is a forcing, unless it is an angle that the flow can bring back.
    for variable, side in zip(variables, sides, strict=True):
        turned = [other.subs(variable, variable + 2 * sympy.pi) - other for other in sides]
        if side.is_number and any(difference != 0 for difference in turned):
            raise LeftOut("not autonomous")
    names = [str(variable) for variable in variables]
    equations = dict(zip(names, sides, strict=True))
    return {"name": name, "equations": equations, "start": dict(zip(names, start.tolist(), strict=True))}


def attempt(system: dict[str, Any], search_only: bool) -> Outcome:
    def stop(*_: object) -> None:
        raise OutOfTime

    steps, period, cause, begun = ["reading the equations"], None, "", time.process_time()
    signal.signal(signal.SIGPROF, stop)
    signal.setitimer(signal.ITIMER_PROF, SECONDS)
    try:
        if search_only:
            period = locate(make_request(system, {}), steps.append).period
        else:
            period = float(prover.prove(system, progress=steps.append).theorem.period)
    except (prover.NoProof, prover.BadInput) as error:
        cause = str(error).split(". ")[0]
    except OutOfTime:
        cause = f"out of time while {steps[-1]}"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return Outcome(system["name"], len(system["start"]), time.process_time() - begun, period, cause)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*")
    parser.add_argument("--search-only", action="store_true", help="find each orbit, and prove none")
    parser.add_argument("--every", type=int, default=1, help="take a sample: every so many flows")
    options = parser.parse_args()
    warnings.filterwarnings("ignore", module="dysts")
    names = options.names or import_module("dysts.systems").get_attractor_list()[:: options.every]
    outcomes: list[Outcome] = []
    left_out: dict[str, list[str]] = {}

    def rows() -> Iterator[list[object]]:
        for name in names:
            try:
                outcome = attempt(system_of(name), options.search_only)
            except LeftOut as reason:
                left_out.setdefault(str(reason), []).append(name)
                continue
            outcomes.append(outcome)
            period = "" if outcome.period is None else f"{outcome.period:.7g}"
            yield [name, outcome.dimension, f"{outcome.seconds:.1f} s", period, outcome.cause]

    print_table("The flows of dysts", ["Flow", "Variables", "CPU", "Period", "Cause of failure"], rows())
    done = [outcome.seconds for outcome in outcomes if outcome.period is not None]
    verb = "found" if options.search_only else "proved"
    print(f"\nAn orbit was {verb} within {SECONDS} s of CPU for {len(done)} of {len(outcomes)} flows.", end=" ")
    print(f"The median time was {np.median(done):.1f} s." if done else "")
    for why, some in left_out.items():
        print(f"Left out, {why}: {', '.join(some)}.")


if __name__ == "__main__":
    main()
