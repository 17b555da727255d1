"""From bytes to a Certificate, as docs/format.md specifies. Shapes and sizes are checked here; no claim is."""

from flint import arb, arb_mat

from checker.conditions import Malformed
from checker.language.parser import parse_rational
from checker.language.system import Statement, System
from checker.limits import Limits
from checker.numbers.series import Series, SeriesMatrix, Space
from checker.proof.frame import Frame
from checker.proof.radii import Bounds
from checker.reading.certificate import Certificate, EigenClaim, FrameClaim, GalerkinClaim, OrbitClaim
from checker.reading.reader import Reader, unpack
from checker.version import FORMAT, FORMAT_VERSION

KINDS = ("stable", "unstable", "trivial", "neutral", "undecided")
_STEP_KEYS = "method x_bar A_m bounds radius"


def decode(data: bytes, limits: Limits) -> Certificate:
    limits.enforce("file_bytes", len(data), "the file's size in bytes")
    root = unpack(data, limits)
    if type(root.value) is not dict or root.value.get("format") != FORMAT:
        raise Malformed("this is not a floqcert certificate; `prove` writes one")
    if type(version := root.value.get("version")) is int and version > FORMAT_VERSION:
        raise Malformed(f"its format version is {version} and this checker reads {FORMAT_VERSION}; upgrade floqcert")
    top = root.fields("format version system arithmetic orbit floquet eigen_enclosures")
    top["version"].choice(FORMAT_VERSION)
    system = System(_statement(top["system"]), limits)
    arithmetic = top["arithmetic"].fields("precision harmonics decay")
    space = _space(arithmetic, arithmetic["decay"].integer(0, "decay"))
    step = top["floquet"].fields(_STEP_KEYS)
    floquet: FrameClaim | GalerkinClaim
    if step["method"].choice("frame", "galerkin") == 0:
        frame = _frame(step["x_bar"].fields("V B") | step["A_m"].fields("P precision harmonics"), system.n, space)
        floquet = FrameClaim(frame, _bounds(step["bounds"].fields("Y Z1 Z2")), step["radius"].number())
    else:
        floquet = _galerkin(step, system.n, space)
    orbit = _orbit(top["orbit"].fields(_STEP_KEYS), system, space, floquet)
    enclosures = [_enclosure(item, system.n) for item in top["eigen_enclosures"].items(1, system.n)]
    return Certificate(system, space, orbit, floquet, enclosures)


def _statement(reader: Reader) -> Statement:
    fields = reader.fields("variables parameters definitions", "equations energy level forcing_period uncertainty")
    variables = [item.text() for item in fields["variables"].items(1, 10_000)]
    reader.limits.enforce("dimension", len(variables), "the dimension")
    parameters = {name: item.text() for name, item in fields["parameters"].mapping().items()}
    pairs = [item.items(2) for item in fields["definitions"].items(0, 10_000)]
    definitions = [(name.text(), text.text()) for name, text in pairs]
    equations = [item.text() for item in fields["equations"].items(len(variables))] if "equations" in fields else None
    texts = {key: fields[key].text() for key in ("energy", "level", "forcing_period") if key in fields}
    everything = [*parameters.values(), *(text for _, text in definitions), *(equations or []), *texts.values()]
    reader.limits.enforce("expression_length", sum(map(len, everything)), "the length of the system's text")
    uncertainty = None
    if "uncertainty" in fields:
        bound = fields["uncertainty"].fields("epsilon decay")
        uncertainty = abs(parse_rational(bound["epsilon"].text())), bound["decay"].integer(2, "decay")
    values = {name: parse_rational(text) for name, text in parameters.items()}
    return Statement(variables, values, definitions, equations, uncertainty=uncertainty, **texts)


def _space(fields: dict[str, Reader], decay: int) -> Space:
    return Space(fields["precision"].integer(16, "precision"), fields["harmonics"].integer(1, "harmonics"), decay)


def _series(reader: Reader, space: Space) -> Series:
    fields = reader.fields("exponent h")
    h = fields["h"].integers(space.precision)
    if len(h) > 2 * space.harmonics + 1:
        reader.fail(f"a series of at most {space.harmonics} harmonics")
    return Series(space, h, fields["exponent"].exponent(), arb(0))


def _series_matrix(reader: Reader, n: int, space: Space) -> SeriesMatrix:
    return [[_series(entry, space) for entry in row.items(n)] for row in reader.items(n)]


def _frame(fields: dict[str, Reader], n: int, space: Space) -> Frame:
    blocks = [block.items(1, n) for block in fields["B"].items(1, n)]
    if sum(map(len, blocks)) != n:
        fields["B"].fail(f"square blocks whose sizes sum to {n}")
    B = [arb_mat([[entry.number() for entry in row.items(len(block))] for row in block]) for block in blocks]
    return Frame(_series_matrix(fields["V"], n, space), B, _series_matrix(fields["P"], n, _space(fields, space.decay)))


def _bounds(fields: dict[str, Reader]) -> Bounds:
    return Bounds(fields["Y"].number(), fields["Z1"].number(), fields["Z2"].number())


def _orbit(
    step: dict[str, Reader], system: System, space: Space, floquet: FrameClaim | GalerkinClaim
) -> OrbitClaim | None:
    step["method"].choice("zero" if system.linear else "frame")
    if system.linear:
        for key in ("x_bar", "A_m", "bounds", "radius"):
            step[key].nil()
        return None
    if isinstance(floquet, FrameClaim):
        step["A_m"].nil()
        frame = floquet.frame
    else:
        frame = _frame(step["A_m"].fields("V B P precision harmonics"), system.n, space)
    x_bar = step["x_bar"].fields("gamma" if system.forced else "gamma kappa")
    gamma = [_series(item, space) for item in x_bar["gamma"].items(system.n)]
    kappa = None if system.forced else x_bar["kappa"].number()
    bounds = step["bounds"].fields("Y Z1 Z2 r_star precision")
    ball = Space(min(bounds["precision"].integer(16, "precision"), space.precision), space.harmonics, space.decay)
    return OrbitClaim(kappa, gamma, frame, _bounds(bounds), bounds["r_star"].number(), ball, step["radius"].number())


def _galerkin(step: dict[str, Reader], n: int, space: Space) -> GalerkinClaim:
    x_bar, bounds = step["x_bar"].fields("m step scale x"), step["bounds"].fields("M finite tail largest_radius")
    m, stride = x_bar["m"].integer(1, "harmonics"), 1 + x_bar["step"].choice(1, 2)
    M, scale = bounds["M"].integer(m, "harmonics"), x_bar["scale"].integer(32, "precision")
    side = 2 * n * n * len(range(0, m, stride))
    x_bar["m"].limits.enforce("galerkin_side", side, "the side of A_m")
    x = x_bar["x"].integers(scale + space.precision)
    if len(x) != side or scale > space.precision:
        step["x_bar"].fail(f"{side} numbers, at a scale of at most {space.precision} bits")
    rows = [row.items(2) for row in step["A_m"].items(side)]
    A_m = [(exponent.exponent(), entries.binary(3 * side)) for exponent, entries in rows]
    claims = [*bounds["finite"].items(2 * n * n * len(range(0, M, stride))), bounds["tail"]]
    claimed = [Bounds(*(bound.number() for bound in claim.items(3))) for claim in claims]
    radii = step["radius"].number(), bounds["largest_radius"].number()
    return GalerkinClaim(m, M, stride, scale, x, A_m, claimed, *radii)


def _enclosure(reader: Reader, n: int) -> EigenClaim:
    fields = reader.fields("sign kind centre radius basis basis_radius")
    sign, kind = (1, -1)[fields["sign"].choice(1, -1)], KINDS[fields["kind"].choice(*KINDS)]
    basis = [[entry.complex_number() for entry in column.items(1, n)] for column in fields["basis"].items(1, n)]
    centre, radius = fields["centre"].complex_number(), fields["radius"].number()
    return EigenClaim(sign, kind, centre, radius, basis, fields["basis_radius"].number())
