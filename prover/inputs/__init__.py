"""Everything that the user types or saves, turned into the checker's language (docs/systems.md).

Each function raises BadInput with the file and line, the cause and the fix.
"""

from prover.inputs.catalogue import builtin_systems, builtin_text
from prover.inputs.loading import load_system, system_outline
from prover.inputs.options import parameter_name, read_constant
from prover.inputs.rewriting.finishing import finished, with_plain_quotients
from prover.inputs.tables.trajectory import Trajectory, read_trajectory, started_on
from prover.inputs.text.numerals import read_number

__all__ = [
    "Trajectory",
    "builtin_systems",
    "builtin_text",
    "finished",
    "load_system",
    "parameter_name",
    "read_constant",
    "read_number",
    "read_trajectory",
    "started_on",
    "system_outline",
    "with_plain_quotients",
]
