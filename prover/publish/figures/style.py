"""The look that all figures share, their labels, and files whose bytes depend on nothing but the figure."""

import io
import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
from flint import acb, arb, ctx
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from prover.publish.geometry.colours import FAINT

_STYLE: dict[str, Any] = {
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": 11,
    "axes.titlesize": 11,
    "axes.linewidth": 0.7,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "xtick.labelsize": 9.5,
    "ytick.labelsize": 9.5,
    "grid.color": FAINT,
    "grid.linewidth": 0.5,
    "legend.frameon": False,
    "legend.fontsize": 10,
    "pdf.fonttype": 42,  # many journals refuse the default, Type 3
    "svg.hashsalt": "floqcert",  # without it, an SVG file's identifiers are random
}
_NO_METADATA: dict[str, dict[str, None]] = {
    "png": {"Software": None},
    "pdf": {"Creator": None, "Producer": None, "CreationDate": None},
    "svg": {"Creator": None, "Date": None},
}


@contextmanager
def house_style() -> Iterator[None]:
    """The user's matplotlibrc is set aside, since text.usetex there would hand every label to LaTeX."""
    with matplotlib.style.context(["default", _STYLE]):
        yield


def rendered(figure: Figure, file_format: str) -> bytes:
    dots = 200 if file_format == "png" else 450  # for the image of a surface
    figure.savefig(file := io.BytesIO(), format=file_format, metadata=_NO_METADATA[file_format], dpi=dots)
    return file.getvalue()


def log10(value: arb) -> float:
    """Of the midpoint's modulus, also where that is outside the range of floats."""
    mantissa, exponent = map(int, value.mid().man_exp())
    return math.log10(abs(mantissa)) + float(arb(exponent)) * math.log10(2) if mantissa else -math.inf


def label_powers_of_ten(axis: Axis) -> None:
    """For an axis whose coordinate is a logarithm."""
    axis.set_major_locator(MaxNLocator(6, integer=True))
    axis.set_major_formatter(FuncFormatter(lambda power, _: f"$10^{{{power:g}}}$"))


def short(value: arb | acb, digits: int = 4) -> str:
    """A rounded value as the inside of a formula."""
    if isinstance(value, acb):
        real, imaginary = short(value.real, digits), short(value.imag, digits)
        text = real if imaginary == "0" else f"{real} + {imaginary}\\,i".replace("+ -", "- ")
        return re.sub("^-", "{-}", text)  # or matplotlib spaces it as a subtraction
    if 0 in value:
        return "0"
    if -3 <= log10(value) < digits:
        return f"{float(value):.{digits}g}"
    with ctx.workprec(64 + value.mid().man_exp()[1].bit_length()):  # the power may have more digits than a float
        logarithm = abs(value.mid()).log_base(10).mid()
        power = logarithm.floor()
        mantissa = f"{10 ** float(logarithm - power) * (1 if value > 0 else -1):.{digits}g}"
        if abs(power) > 10**15:
            return f"{'{-}' * (value < 0)}10^{{{short(logarithm, digits)}}}"
    return re.sub(r"^(-?)1\\times", r"\1", f"{mantissa}\\times10^{{{round(float(power))}}}")
