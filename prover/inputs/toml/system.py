"""The meaning of the keys and tables of a TOML system file (docs/systems.md)."""

import re
import unicodedata
from pathlib import Path

from prover.inputs.draft import Draft, Integral, Point
from prover.inputs.formulas.scope import Scope
from prover.inputs.text.source import Typed, quoted
from prover.inputs.toml.linear import linear_equations, read_uncertainty
from prover.inputs.toml.syntax import Array, Table, listed, single

_KINDS = ("equations", "hamiltonian", "linear")
_SETTINGS = ("forcing_period", "period_guess", "hopf")
_TABLES = ("parameters", "definitions", *_KINDS, "uncertainty", "start", "equilibria")
_HOMES = {"variables": "linear", "level": "hamiltonian", "energy": "hamiltonian", "epsilon": "uncertainty"}


def read_toml_system(top: Table, forcing_period: Typed | None) -> Draft:
    """A `forcing_period` given here overrides the file's."""
    _check_layout(top)
    kind = _kind(top)
    table, scope = top.table(kind), Scope()
    for variable in _variables(kind, table):
        scope.add_variable(variable)
    for name, formula in top.table("definitions").pairs():
        scope.add_definition(name, formula)
    scope.add_parameters(top.table("parameters").pairs())
    draft = Draft(_name(top), scope, [], kind == "hamiltonian", period_guess=top.optional_text("period_guess"))
    draft.forcing_period = forcing_period or top.optional_text("forcing_period")
    if kind == "equations":
        draft.formulas = [formula for _, formula in table.pairs()]
    elif kind == "hamiltonian":
        table.require("energy", '"(p^2 + q^2)/2"')
        draft.formulas, draft.level = [table.text("energy")], table.optional_text("level")
    else:
        draft.formulas = linear_equations(table, scope, draft.forcing_period)
        if "epsilon" in table.entries or "decay" in table.entries:
            draft.uncertainty = read_uncertainty(table)
    if "uncertainty" in top.entries:
        bound = top.table("uncertainty")
        if draft.uncertainty:
            raise bound.place.error("[linear] already has epsilon and decay; give them once")
        bound.allow("epsilon", "decay")
        draft.uncertainty = read_uncertainty(bound)
    _add_family(draft, top)
    _add_hints(draft, top)
    return draft


def _check_layout(top: Table) -> None:
    for key, value in top.entries.items():
        if key in _HOMES:
            raise value.place.error(f"{key} is outside its table; move it under [{_HOMES[key]}]")
    top.allow("name", "period", "integrals", *_SETTINGS, *_TABLES)
    # TOML gives a key to the table above it, where a setting could pass for a parameter.
    tables = [key for key in _TABLES if not (key == "start" and isinstance(top.entries.get(key), Array))]
    for table in map(top.table, tables):
        for key in _SETTINGS:
            if key in table.entries:
                raise table.entries[key].place.error(f"{key} is inside {table.title}; move it above the first table")


def _kind(top: Table) -> str:
    kinds = [key for key in top.entries if key in _KINDS]
    if not kinds:
        raise top.place.error('there are no equations; add an [equations] table with lines such as x = "y"')
    if len(kinds) > 1:
        raise top.entries[kinds[1]].place.error(f"[{kinds[0]}] and [{kinds[1]}] each give the system; keep one")
    return kinds[0]


def _name(top: Table) -> str:
    name = top.optional_text("name")
    if name and not name.text.isprintable():
        raise name.place.error(f"the name {quoted(name.text)} has a control character; remove it")
    return (name and unicodedata.normalize("NFC", name.text.strip())) or Path(top.place.origin).stem


def _variables(kind: str, table: Table) -> list[Typed]:
    if kind == "linear":
        table.allow("variables", "harmonics", "epsilon", "decay")
        return _names(table, "variables", '["x", "y"]')
    if kind == "hamiltonian":
        table.allow("positions", "momenta", "energy", "level", "period")
        positions, momenta = _names(table, "positions", '["q"]'), _names(table, "momenta", '["p"]')
        if len(positions) != len(momenta):
            raise momenta[0].place.error("positions and momenta differ in number; give one momentum for each position")
        return positions + momenta
    if not table.entries:
        raise table.place.error('[equations] is empty; add a line such as x = "y" for each variable')
    return [Typed(re.sub(r"^d(\w+) */ *dt$|^(\w+)['′’]$", r"\1\2", key.text), key.place) for key, _ in table.pairs()]


def _names(table: Table, key: str, example: str) -> list[Typed]:
    table.require(key, example)
    return [single(item, f"each of {key}") for item in listed(table.entries[key], key)]


def _add_family(draft: Draft, top: Table) -> None:
    """The integrals, and the period, which may stand at the top or where the level that it replaces would."""
    homes = [top, top.table("hamiltonian")]
    entry = top.entries.get("integrals", Array([], top.place))
    for table in entry.items if isinstance(entry, Array) else [entry]:
        if isinstance(table, Typed):
            table = Table({"expression": table}, table.place, "[[integrals]]")
        if not isinstance(table, Table):
            raise table.place.error("an integral must be a table; put its expression and level under [[integrals]]")
        table.allow("expression", "level", "period")
        table.require("expression", '"x^2 + y^2"')
        draft.integrals.append(Integral(table.text("expression"), table.optional_text("level")))
        homes.append(table)
    periods = [home.text("period") for home in homes if "period" in home.entries]
    if len(periods) > 1:
        raise periods[1].place.error("period is given twice; remove one")
    draft.period = next(iter(periods), None)


def _add_hints(draft: Draft, top: Table) -> None:
    if isinstance(start := top.entries.get("start"), Array):
        names = draft.scope.variables
        if len(start.items) != len(names):
            raise start.place.error(f"start has {len(start.items)} numbers; give one for each of {', '.join(names)}")
        pairs = zip(names, start.items, strict=True)
        draft.start = Point([(Typed(name, start.place), single(x, name)) for name, x in pairs], start.place)
    elif start is not None:
        draft.start = Point(top.table("start").pairs(), top.table("start").place)
    equilibria = top.table("equilibria")
    for name in equilibria.entries:
        draft.equilibria[name] = Point(equilibria.table(name).pairs(), equilibria.table(name).place)
    if "hopf" in top.entries:
        hopf = top.table("hopf")
        hopf.allow("parameter", "near")
        hopf.require("parameter", '"rho"')
        hopf.require("near", "24.7")
        draft.hopf = hopf.text("parameter"), hopf.text("near")
