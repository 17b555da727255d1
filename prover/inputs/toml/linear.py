"""The [linear] and [uncertainty] tables: y' = A(t)y from Fourier coefficients, and a bound on their error."""

from checker.limits import DEFAULT_LIMITS
from prover.inputs.draft import Uncertainty
from prover.inputs.formulas.scope import Scope
from prover.inputs.formulas.tree import grouped, printed
from prover.inputs.text.numerals import plain_number
from prover.inputs.text.source import Typed, quoted
from prover.inputs.toml.syntax import Table, Value, listed, single


def linear_equations(linear: Table, scope: Scope, forcing_period: Typed | None) -> list[Typed]:
    """The rows of A(t)y, where A(t) = A_0 + 2 Σ (Re A_k cos kωt - Im A_k sin kωt) over k > 0."""
    if forcing_period is None:
        raise linear.place.error('[linear] needs the period of A(t); put forcing_period = "2*pi" on the first line')
    period = _operand(scope.constant(forcing_period, "forcing_period"), scope)
    rows: list[list[str]] = [[] for _ in scope.variables]
    for k, harmonic in sorted(_harmonics(linear).items()):
        for part, sign, wave in (("re", "+", "cos"), ("im", "-", "sin")):
            if part not in harmonic.entries:
                continue
            sums = _matrix_times_state(harmonic.entries[part], part, scope)
            if k == 0 and part == "im" and any(sums):
                raise harmonic.entries[part].place.error("A(t) is real, so A_0 is too; remove im where k = 0")
            for row, total in zip(rows, sums, strict=True):
                if total:
                    operand = _operand(Typed(total, linear.place), scope)
                    row.append(f"{sign} 2*{wave}(2*pi*{k}*t/{period})*{operand}" if k else f"+ {total}")
    return [Typed(" ".join(row).removeprefix("+ ") or "0", linear.place) for row in rows]


def read_uncertainty(table: Table) -> Uncertainty:
    table.require("epsilon", "1e-10")
    table.require("decay", "2")
    typed = table.text("epsilon")
    epsilon = plain_number(typed.text, typed.place)
    if epsilon is None or epsilon < 0:
        raise typed.place.error(f"epsilon is {quoted(typed.text)}; write a number that is not negative, such as 1e-10")
    return Uncertainty(epsilon, _integer(table.text("decay"), "decay", 2, DEFAULT_LIMITS.decay), table.place)


def _harmonics(linear: Table) -> dict[int, Table]:
    linear.require("harmonics", "[{ k = 0, re = [[0, 1], [-1, 0]] }]")
    harmonics = linear.entries["harmonics"]
    tables = {}
    for harmonic in [harmonics] if isinstance(harmonics, Table) else listed(harmonics, "harmonics"):
        if not isinstance(harmonic, Table):
            raise harmonic.place.error("a harmonic must be a table; put its k, re and im under [[linear.harmonics]]")
        harmonic.allow("k", "re", "im")
        harmonic.require("k", "0")
        typed = harmonic.text("k")
        k = _integer(typed, "k (A_-k is the conjugate of A_k)", 0, DEFAULT_LIMITS.harmonics)
        if k in tables:
            raise typed.place.error(f"k = {k} is given twice; merge the two")
        if len(harmonic.entries) == 1:
            raise typed.place.error(f"the harmonic k = {k} has no matrix; add re or im")
        tables[k] = harmonic
    return tables


def _matrix_times_state(matrix: Value, what: str, scope: Scope) -> list[str]:
    """Each row as a sum over the variables, and "" for a row of zeros."""
    n = len(scope.variables)
    rows = [listed(row, f"each row of {what}") for row in listed(matrix, what)]
    if len(rows) != n or any(len(row) != n for row in rows):
        place = single(next((row for row in rows if len(row) != n), rows[0])[0], "an entry").place
        raise place.error(f"{what} is not {n} by {n}; give {n} rows of {n} entries, with decimal points")
    sums = []
    for row in rows:
        entries = [scope.constant(single(entry, "an entry"), f"an entry of {what}") for entry in row]
        pairs = zip(entries, scope.variables, strict=True)
        sums.append(" + ".join(f"{_operand(a, scope)}*{y}" for a, y in pairs if plain_number(a.text, a.place) != 0))
    return sums


def _operand(formula: Typed, scope: Scope) -> str:
    return printed(grouped(scope.translate(formula)))


def _integer(typed: Typed, what: str, least: int, most: int) -> int:
    value = plain_number(typed.text, typed.place)
    if value is None or value.q != 1 or not least <= value <= most:
        raise typed.place.error(f"{what} is {quoted(typed.text)}; write a whole number from {least} to {most}")
    return int(value.p)
