"""From bytes to a Certificate, as docs/format.md specifies. A method's folder is loaded only when it is named."""

from checker.conditions import Malformed
from checker.language.system import System
from checker.limits import Limits
from checker.reading.certificate import Certificate, EigenClaim
from checker.reading.parts import Fields, read_space
from checker.reading.reader import Reader, unpack
from checker.reading.statement import read_statement
from checker.version import FORMAT, FORMAT_VERSION

KINDS = ("stable", "unstable", "trivial", "neutral", "undecided")
_METHODS = {1: ("frame", "galerkin"), 2: ("frame", "galerkin", "mesh")}
_STEP_KEYS = "method x_bar A_m bounds radius"


def decode(data: bytes, limits: Limits) -> Certificate:
    return read_certificate(*opened(data, limits))


def opened(data: bytes, limits: Limits) -> tuple[Reader, int]:
    """The top level of a certificate, and its format version."""
    limits.enforce("file_bytes", len(data), "the file's size in bytes")
    root = unpack(data, limits)
    if type(root.value) is not dict or root.value.get("format") != FORMAT:
        raise Malformed("this is not a floqcert certificate; `prove` writes one")
    if type(version := root.value.get("version")) is int and version > FORMAT_VERSION:
        raise Malformed(f"its format version is {version} and this checker reads {FORMAT_VERSION}; upgrade floqcert")
    return root, 1 + Reader(version, "certificate.version", limits).choice(*_METHODS)


def read_certificate(root: Reader, version: int) -> Certificate:
    top = root.fields("format version system arithmetic orbit floquet eigen_enclosures", "manifolds" * (version > 1))
    system = System(read_statement(top["system"], version), root.limits)
    arithmetic = top["arithmetic"].fields("precision harmonics decay")
    space = read_space(arithmetic, arithmetic["decay"].integer(0, "decay"))
    orbit, floquet = top["orbit"].fields(_STEP_KEYS), top["floquet"].fields(_STEP_KEYS)
    if system.linear:
        _require_zero_orbit(orbit)
    enclosures = [read_enclosure(item, system.n) for item in top["eigen_enclosures"].items(1, system.n)]
    match _METHODS[version][floquet["method"].choice(*_METHODS[version])]:
        case "frame":
            from checker.frame.certificate import read
        case "galerkin":
            from checker.galerkin.certificate import read
        case _:
            from checker.mesh.certificate import read
    return read(system, space, orbit, floquet, enclosures)


def _require_zero_orbit(step: Fields) -> None:
    step["method"].choice("zero")
    for key in ("x_bar", "A_m", "bounds", "radius"):
        step[key].nil()


def read_enclosure(reader: Reader, n: int) -> EigenClaim:
    fields = reader.fields("sign kind centre radius basis basis_radius")
    sign, kind = (1, -1)[fields["sign"].choice(1, -1)], KINDS[fields["kind"].choice(*KINDS)]
    basis = [[entry.complex_number() for entry in column.items(1, n)] for column in fields["basis"].items(1, n)]
    centre, radius = fields["centre"].complex_number(), fields["radius"].number()
    return EigenClaim(sign, kind, centre, radius, basis, fields["basis_radius"].number())
