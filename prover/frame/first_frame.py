"""The first iterate: Fourier series of a float64 orbit and of its frame."""

import numpy as np
from flint import arb, arb_mat, ctx

from checker.frame.frame import Frame
from checker.numbers import elementary
from checker.numbers.series import Series
from prover.errors import NoProof
from prover.frame.fourier import approximate_space, chopped, denoised, hartley, noise_level, series_of
from prover.frame.iterate import Iterate
from prover.frame.monodromy import SampledBlock, sampled_frame
from prover.search.collocation import Diverged, solve
from prover.search.curve import MOST_INTERVALS, Curve, scales
from prover.search.field import Array, Field

# A block whose size varies by more than e to this power along the orbit is beyond a float64 Fourier series.
_WIDE_RANGE = 7.0
# Harmonics times bits. Past this a proof takes more than about ten minutes.
_LARGEST_SERIES = 1.5e7


def first_iterate(field: Field, curve: Curve) -> Iterate:
    """Refines the mesh until the Fourier coefficients of the orbit and of the frame fall to the rounding floor."""
    previous = np.inf
    curve = _resolved_orbit(field, curve)
    while True:
        blocks = sampled_frame(field, curve)
        _require_reach(blocks, len(denoised(hartley(curve.nodes / scales(curve.values), 1))) // 2)
        units, envelopes = scales(curve.values, least=0), [_envelope(block.log_size) for block in blocks]
        columns = [
            block.columns * np.exp(block.log_size - _values(envelope, curve.intervals))[:, None, None]
            for block, envelope in zip(blocks, envelopes, strict=True)
        ]
        V = _balanced(columns, keep_first=not field.system.forced)
        P = np.linalg.inv(V)
        signs = [block.sign for block in blocks for _ in block.B]
        V_spectra = [hartley(V[:, :, j] / units, sign) for j, sign in enumerate(signs)]
        P_spectra = [hartley(P[:, j] * units, sign) for j, sign in enumerate(signs)]
        noise = max(max(map(noise_level, V_spectra)), 1e-3 * max(map(noise_level, P_spectra)))
        if noise < 1e-13 or previous / 30 < noise < 1e-8:
            break
        curve, previous = _refined(field, curve, 2 * curve.intervals), noise
    spread = int(max(np.abs(envelope).sum() for envelope in envelopes) * 3)
    space = approximate_space(64 + 3 * spread)
    with ctx.workprec(space.precision + 32):

        def vector(spectrum: Array, factors: Array, envelope: Array) -> list[Series]:
            entries = [series_of(entry, space) for entry in (denoised(spectrum) * factors).T]
            if len(envelope) == 1:
                return entries
            size = elementary.exp(series_of(envelope, space))
            return chopped([size * entry for entry in entries], 56 + spread, space)

        shapes = [
            envelope - _peak(envelope) for envelope, block in zip(envelopes, blocks, strict=True) for _ in block.B
        ]
        V_columns = [vector(spectrum, units, shape) for spectrum, shape in zip(V_spectra, shapes, strict=True)]
        P_rows = [vector(spectrum, 1 / units, -shape) for spectrum, shape in zip(P_spectra, shapes, strict=True)]
        gamma = vector(hartley(curve.nodes / units, 1), units, np.zeros(1))
    frame = Frame([list(row) for row in zip(*V_columns, strict=True)], [arb_mat(b.B.tolist()) for b in blocks], P_rows)
    section = curve.nodes[0].tolist(), (field(0, curve.nodes[0]) / units**2).tolist()
    return Iterate(arb(curve.period / (2 * np.pi)), gamma, frame, section, min(44, int(-np.log2(noise + 1e-300))))


def _resolved_orbit(field: Field, curve: Curve) -> Curve:
    """A mesh on which the orbit and the Jacobian are resolved, and each step is short against the fastest rate."""
    waves = [abs(atom.order) for atom in field.system.algebra.atoms if atom.kind.endswith("wave")]
    rates = np.abs(np.linalg.eigvals(np.nan_to_num(field.jacobian(curve.times[:, 0], curve.nodes))))
    intervals = max(2 * curve.intervals, 32, 2 * max(waves, default=0), int(rates.max() * curve.period / 1.5))
    previous = np.inf
    while True:
        curve = _refined(field, curve, _even_smooth(intervals))
        jacobian = field.jacobian(curve.times[:, 0], curve.nodes)
        if not np.isfinite(jacobian).all():
            raise _out_of_reach(field, curve)
        noise = max(noise_level(hartley(curve.nodes / scales(curve.values), 1)), noise_level(hartley(jacobian, 1)))
        if noise < 1e-14 or previous / 30 < noise < 1e-9:
            return curve
        intervals, previous = curve.intervals * (3 if noise < 1e-9 else 4) // 2, noise


def _even_smooth(count: int) -> int:
    """The next even number with small factors only, for the FFT."""
    return min(factor << max(1, (-(-count // factor) - 1).bit_length()) for factor in (1, 3, 5))


def _refined(field: Field, curve: Curve, intervals: int) -> Curve:
    if intervals > MOST_INTERVALS:
        raise _out_of_reach(field, curve)
    finer = curve.remeshed(intervals)
    try:
        return finer if field.system.linear else solve(field, finer, smooth=np.inf)
    except Diverged:
        raise NoProof(
            "the orbit was lost on a finer mesh, so it is at or very near a bifurcation, where a further "
            "multiplier is 1; move a parameter or the level a little"
        ) from None


def _out_of_reach(field: Field, curve: Curve) -> NoProof:
    divisor = field.smallest_divisor(curve.times, curve.values)
    if divisor and divisor[1] < 0.03:
        cause = f"it comes too near a collision or other singularity, so {divisor[0]} cannot be bounded along it"
    else:
        cause = "it is too stiff: its fastest time scale is too short against its period"
    return NoProof(f"the orbit is out of reach, needing over {MOST_INTERVALS // 2} harmonics: {cause}")


def _require_reach(blocks: list[SampledBlock], harmonics: int) -> None:
    """The proof needs twice the frame's range in extra bits, and harmonics in proportion to its bits."""
    span = max(float(np.ptp(block.log_size)) for block in blocks) / np.log(2)
    bits = 120 + 2 * span
    if harmonics * bits / 50 * bits > _LARGEST_SERIES:
        raise NoProof(
            f"the orbit is out of reach because of stiffness: along it, a Floquet bundle's length varies over "
            f"{span * 0.3:.0f} orders of magnitude, so a proof would need about {harmonics * bits / 50:.0f} harmonics "
            f"of {bits:.0f} bits. Try parameters with less separation of time scales"
        )


def _envelope(log_size: Array) -> Array:
    """A few harmonics that follow the logarithm of a block's size. Its exponential is taken in high precision."""
    spectrum = hartley(log_size, 1)
    middle, kept = len(spectrum) // 2, 0
    envelope = spectrum[middle : middle + 1]
    while np.ptp(log_size - _values(envelope, len(log_size))) > _WIDE_RANGE and 2 * kept < middle:
        kept = max(2, kept * 3 // 2)
        envelope = spectrum[middle - kept : middle + kept + 1] * np.exp(-2 * np.linspace(-1, 1, 2 * kept + 1) ** 4)
    return envelope


def _values(envelope: Array, count: int) -> Array:
    spectrum = np.zeros(count)
    spectrum[np.arange(len(envelope)) - len(envelope) // 2] = envelope
    values = np.fft.ifft(spectrum) * count
    return np.asarray(values.real + values.imag)


def _peak(envelope: Array) -> Array:
    """The constant series at the envelope's maximum."""
    peak = np.zeros_like(envelope)
    peak[len(envelope) // 2] = _values(envelope, 8 * len(envelope)).max()
    return peak


def _balanced(columns: list[Array], keep_first: bool) -> Array:
    """The blocks side by side, equally large, which about minimises ‖V‖‖P‖. A block that holds g keeps its size."""
    size = np.abs(columns[0]).max() if keep_first else 1.0
    return np.concatenate([block * (size / np.abs(block).max()) for block in columns], axis=2)
