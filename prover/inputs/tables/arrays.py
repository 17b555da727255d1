"""An array of samples as a table, so that its columns are found by the same rules as a file's."""

import numpy as np

from prover.inputs.tables.cells import Row, TextTable
from prover.inputs.text.source import Place

_ORIGIN = "trajectory"


def array_table(samples: object) -> TextTable:
    """The fields of a structured array and the columns of a data frame are its header. Rows count from 0."""
    place = Place(_ORIGIN)
    names = getattr(samples, "columns", None)
    try:
        array = np.asarray(samples)
        if array.dtype.names:
            names = array.dtype.names
            array = np.column_stack([array[name] for name in names])
        if np.iscomplexobj(array):
            raise place.error("the array is complex; give its real part, or two columns for each complex variable")
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise place.error("this is neither a path nor an array of numbers; give rows of equal length") from None
    if array.ndim not in (1, 2) or array.size == 0:
        raise place.error(f"the array has the shape {array.shape}; give a row for each sample")
    rows = [Row([repr(x) for x in row], i) for i, row in enumerate(array.reshape(len(array), -1).tolist())]
    headings = [] if names is None else [Row([str(name) for name in names], 0)]
    return TextTable(_ORIGIN, headings, rows, unit="row")
