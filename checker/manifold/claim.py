"""What a certificate says of a manifold, and what checking it costs (docs/manifold.md, "The format")."""

from dataclasses import dataclass

from flint import arb

from checker.bivariate.series import Bivariate, bivariate
from checker.frame.frame import Frame
from checker.language.system import System
from checker.manifold.bundle import Bundle, bundle_of, orbit_frame
from checker.manifold.frame import FlowSpace, FollowingFrame
from checker.numbers.balls import norm, total
from checker.numbers.series import Series, SeriesMatrix
from checker.reading.cost import chart_cost, evaluation_cost, units
from checker.reading.reader import Reader
from checker.theorem import Theorem


@dataclass(frozen=True)
class ManifoldClaim:
    """Only the bundle has been verified. K̄ and the frame each have an arithmetic of their own."""

    bundle: Bundle
    scale: arb
    K: list[Bivariate]
    frame: FollowingFrame
    Y: arb
    Z1: arb
    radius: arb

    def precision(self, theorem: Theorem) -> int:
        return max(theorem.precision, self.K[0].space.precision + 32, self.frame.V[0][0].space.precision + 32)


def read_claims(theorem: Theorem, reader: Reader) -> list[ManifoldClaim]:
    """In the order of the spectrum."""
    orbit_frame(theorem)
    claims = [_read_claim(theorem, item) for item in reader.items(1, len(theorem.spectrum))]
    if len({claim.bundle.index for claim in claims}) != len(claims):
        reader.fail("an array with at most one manifold for each exponent")
    return sorted(claims, key=lambda claim: claim.bundle.index)


def _read_claim(theorem: Theorem, reader: Reader) -> ManifoldClaim:
    fields, n = reader.fields("enclosure scale arithmetic K frame bounds radius"), theorem.certificate.system.n
    bundle = bundle_of(theorem, fields["enclosure"].choice(*range(len(theorem.certificate.eigen_enclosures))))
    space = _read_space(fields["arithmetic"], bundle)
    K = [_read_series(item, space, 2) for item in fields["K"].items(n)]
    frame = _read_frame(fields["frame"], bundle, orbit_frame(theorem))
    bounds = fields["bounds"].fields("Y Z1")
    Y, Z1, scale, radius = (item.number() for item in (bounds["Y"], bounds["Z1"], fields["scale"], fields["radius"]))
    return ManifoldClaim(bundle, scale, K, frame, Y, Z1, radius)


def _read_frame(reader: Reader, bundle: Bundle, base: Frame) -> FollowingFrame:
    fields, n = reader.fields("arithmetic V P N"), len(base.V)
    space = _read_space(fields["arithmetic"], bundle)

    def matrix(key: str) -> SeriesMatrix:
        return [[_read_series(entry, space, 1) for entry in row.items(n)] for row in fields[key].items(n)]

    N: dict[tuple[int, int], Series] = {
        (i, j): _read_series(entry, space, 1)
        for i, row in enumerate(fields["N"].items(n))
        for j, entry in enumerate(row.items(n))
        if entry.value is not None
    }
    return FollowingFrame(matrix("V"), matrix("P"), N, base)


def _read_space(reader: Reader, bundle: Bundle) -> FlowSpace:
    fields = reader.fields("precision harmonics degree")
    precision, harmonics = fields["precision"].integer(16, "precision"), fields["harmonics"].integer(1, "harmonics")
    return FlowSpace(precision, harmonics, 0, fields["degree"].integer(1, "degree"), bundle.sign, rate=bundle.rate)


def _read_series(reader: Reader, space: FlowSpace, least_orders: int) -> Bivariate:
    fields = reader.fields("exponent h")
    rows = [row.integers(space.precision) for row in fields["h"].items(least_orders, space.degree + 1)]
    if max(map(len, rows)) > 2 * space.harmonics + 1:
        reader.fail(f"a series of at most {space.harmonics} harmonics")
    return space.exact(rows, fields["exponent"].exponent())


def manifold_cost(system: System, claim: ManifoldClaim) -> tuple[arb, int]:
    """Two evaluations, the frame's products, and the inverses behind C1, in the units of checker/reading/cost.py."""
    base, space, frame_space = claim.frame.base, claim.K[0].space, bivariate(claim.frame.V[0][0]).space
    blocks = [range(system.n)] if claim.frame.N else base.ranges
    parts = [
        (space, evaluation_cost(system, space)),
        (frame_space, evaluation_cost(system, frame_space)),
        (frame_space, chart_cost(system, frame_space, frame_space, blocks)),
    ]
    work = sum((within.degree + 1) * amount for within, (amount, _) in parts)
    memory = sum((within.degree + 1) * amount for within, (_, amount) in parts)
    # The guess behind a root, a logarithm or a division has digits in proportion to the degree.
    guesses = sum(atom.kind != "group" and bool(atom.argument) for atom in system.algebra.atoms)
    guesses += len(system.algebra.divisors)
    work += guesses * sum((within.degree + 1) ** 2 * units(within) for within in (space, frame_space))
    bits = max(within.precision for within in (space, frame_space, base.V[0][0].space))
    return work + resolvent_cost(base, claim.bundle.rate, bits), memory


def resolvent_cost(base: Frame, rate: arb, bits: int) -> arb:
    orders = [(norm(block) + 1) * rate.abs_upper() / rate.abs_lower() ** 2 for block in base.blocks]
    inverses = [(2 * norm(block) + 3) * (100 + block.nrows() ** 3) for block in base.blocks]
    return total(a * b for a, b in zip(orders, inverses, strict=True)) * 10 * (1 + bits // 500) ** 2
