"""Approximate samples as the text of CSV files. Headings begin with our own words, so none is read as a formula."""

import csv
import io
from collections.abc import Mapping

import numpy as np
from flint import ctx

from prover.errors import BadInput
from prover.publish.motion.sampling import Floats
from prover.publish.verified import Verified

Columns = dict[str, Floats]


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


def _group(verified: Verified, title: str, values: Floats) -> Columns:
    return {f"{title}_{name}": column for name, column in zip(verified.variables, values.T, strict=True)}


def _bundle_columns(verified: Verified, index: int, phases: Floats) -> Columns:
    vectors, _ = verified.motion.vectors(verified.basis(index), phases)
    if verified.theorem.spectrum[index].orientable is not None:
        return _group(verified, "v", vectors[..., 0].real)
    columns: Columns = {}
    for number, vector in enumerate(np.moveaxis(vectors, 2, 0)):
        columns |= _group(verified, f"v{number}_re", vector.real) | _group(verified, f"v{number}_im", vector.imag)
    return columns
