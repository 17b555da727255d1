"""Approximate samples as the text of CSV files. A heading begins with a letter, so none is read as a formula."""

import csv
import io
from collections.abc import Mapping

import numpy as np
from flint import ctx

from prover.errors import BadInput
from prover.publish.branch import VerifiedBranch
from prover.publish.motion.manifold import manifold_points
from prover.publish.motion.sampling import Floats, normalised
from prover.publish.verified import Verified

Columns = dict[str, Floats]
_MOST_ROWS = 2 * 10**6
_BRANCH_ROWS = 101


def csv_text(columns: Mapping[str, Floats]) -> str:
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerow(columns)
    writer.writerows(np.column_stack(list(columns.values())).tolist())
    return text.getvalue()


def orbit_table(verified: Verified, samples: int | None, bundle: int | None, phase_response: bool) -> str:
    phases = verified.sample_phases(samples)
    columns = {"t": phases * verified.float_period} | _group(verified, "gamma", verified.motion.states(phases))
    with ctx.workprec(verified.theorem.precision):
        if bundle is not None:
            columns |= _bundle_columns(verified, bundle, phases)
        if phase_response:
            if reason := verified.why_no_phase_response:
                raise BadInput(reason)
            columns |= _group(verified, "Z", verified.motion.phase_responses(phases))
    return csv_text(columns)


def manifold_table(verified: Verified, index: int | str, samples: int | None, across: int) -> str:
    """One row for each time and each of so many values of u, which changes fastest."""
    manifold = verified.manifold(index)
    if len(phases := verified.sample_phases(samples)) * across > _MOST_ROWS:
        raise BadInput(f"that table would have more than {_MOST_ROWS} rows; lower --samples or --across")
    u, phases = (grid.ravel() for grid in np.meshgrid(np.linspace(-1, 1, across).round(15), phases))
    points = manifold_points(manifold, verified.motion.winding, phases, u)
    return csv_text({"t": phases * verified.float_period, "u": u} | _group(verified, "K", points))


def branch_table(branch: VerifiedBranch, samples: int | None) -> str:
    """One row for each of so many equally spaced values of the parameter."""
    values = branch.spaced(samples or _BRANCH_ROWS)
    rows = list(map(branch.sample, values))
    columns = {"period": np.array([row.period for row in rows])}
    columns |= {"stability": np.array(list(map(branch.stability_at, values)), dtype=object)}
    columns |= _group(branch, "min", np.array([row.lows for row in rows]))
    columns |= _group(branch, "max", np.array([row.highs for row in rows]))
    columns |= {f"lyapunov_{k}": column for k, column in enumerate(np.array([row.exponents for row in rows]).T)}
    name = branch.theorem.parameter
    return csv_text({f"parameter_{name}" if name in columns else name: np.array([row.value for row in rows])} | columns)


def _group(verified: Verified | VerifiedBranch, title: str, values: Floats) -> Columns:
    return {f"{title}_{name}": column for name, column in zip(verified.variables, values.T, strict=True)}


def _bundle_columns(verified: Verified, index: int, phases: Floats) -> Columns:
    """On a mesh a vector's length may be far outside the range of floats, so its logarithm has a column."""
    vectors, logarithms = verified.motion.vectors(verified.basis(index), phases)
    if on_mesh := verified.theorem.method == "mesh":
        vectors, logarithms = normalised(vectors, logarithms)
    is_line = verified.theorem.spectrum[index].orientable is not None
    columns: Columns = {}
    for number, vector in enumerate(np.moveaxis(vectors, 2, 0)):
        title = "v" if is_line else f"v{number}"
        parts = {title: vector.real} if is_line else {f"{title}_re": vector.real, f"{title}_im": vector.imag}
        for heading, values in parts.items():
            columns |= _group(verified, heading, values)
        if on_mesh:
            columns[f"log10_length_{title}"] = logarithms[:, number] / np.log(10)
    return columns
