"""The inequality that decides each proof (docs/mathematics.md, theorem 4.1).

Let T map a closed ball of radius r about 0 in a Banach space into that space, with ‖T(0)‖ ≤ Y and
‖DT(x)‖ ≤ Z1 + Z2 ‖x‖. If r > 0 and p(r) = Z2 r² + (Z1 - 1) r + Y < 0, then T has exactly one fixed point there.
"""

from dataclasses import dataclass

from flint import arb

from checker.conditions import Inequality, require, require_less


@dataclass(frozen=True)
class Bounds:
    Y: arb
    Z1: arb
    Z2: arb


def require_claims(condition: str, computed: Bounds, claimed: Bounds, where: str = "") -> list[Inequality]:
    """The claimed bounds are true ones."""
    return [
        require_less(condition, f"Y{where}", computed.Y, claimed.Y),
        require_less(condition, f"Z1{where}", computed.Z1, claimed.Z1),
        require_less(condition, f"Z2{where}", computed.Z2, claimed.Z2),
    ]


def require_negative(condition: str, bounds: Bounds, r: arb, where: str = "") -> Inequality:
    """r > 0 and p(r) < 0."""
    require(condition, r > 0, f"the radius{where} is not positive")
    return require_less(condition, f"Y + Z1 r + Z2 r^2{where}", bounds.Y + (bounds.Z1 + bounds.Z2 * r) * r, r)
