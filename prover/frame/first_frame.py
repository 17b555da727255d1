"""The first iterate: Fourier series of a float64 orbit and of its frame."""

import math
from dataclasses import replace

import numpy as np
from flint import arb, arb_mat, ctx

from checker.frame.frame import Frame
from checker.numbers import elementary
from checker.numbers.series import Series
from checker.proof.chart import block_ranges
from prover.base_point import base_planes
from prover.errors import NoProof
from prover.frame.corrector import inverted
from prover.frame.estimate import require_reach
from prover.frame.fast import FastSpace, space_for
from prover.frame.floating import Samples, polished
from prover.frame.fourier import UNCUT, approximate_space, chopped, denoised, hartley, moved, series_of
from prover.frame.grid import angles, coefficients_of, fast_count, sampled
from prover.frame.iterate import Iterate
from prover.frame.monodromy import Monodromy
from prover.frame.transport import Transport, transport
from prover.progress import Progress
from prover.search.collocation import ACCURATE, Diverged, solve
from prover.search.curve import MOST_INTERVALS, Curve
from prover.search.field import Array, Field

# A block whose size varies by more than e to this power along the orbit is beyond a float64 Fourier series.
_WIDE_RANGE = 7.0
# The roughness of the polynomials for two starts that Newton's method polishes in float64, and for one that it cannot.
_COARSE, _ROUGH, _FINE = 3e-4, 1e-6, 1e-12
# Newton's method starts from the rough one if the frame's condition over the multipliers' gap is below this.
_MILD = 2.0**14


def first_iterate(field: Field, curve: Curve, progress: Progress = lambda _: None) -> Iterate:
    """`field` is in the user's own variables, and the iterate's orbit is the curve less its winding."""
    require_reach(field, curve)
    section = base_planes(field, curve)
    return _iterate(_balanced(field, _samples(field, _prepared(field, curve), section, progress)), section)


def _samples(field: Field, curve: Curve, section: tuple[Array, Array], progress: Progress) -> Samples:
    """From the coarsest mesh that serves, since a Newton step on Fourier series costs less than one on a mesh."""

    def polished_from(flow: Transport, roughness: float) -> Samples | None:
        samples = _resolved(Monodromy(field, flow), roughness)
        return samples and polished(field, samples, section)

    if 30 * ACCURATE < curve.roughness() < _COARSE:
        flow = transport(field, curve, _COARSE)
        if flow.defect < _COARSE and (samples := polished_from(flow, _COARSE)):
            return samples
    flow = transport(field, curve, _ROUGH)
    if flow.defect > 30 * ACCURATE:
        flow = transport(field, _solved(field, curve, ACCURATE), _ROUGH)
    if samples := polished_from(flow, _ROUGH):
        return samples
    progress(f"computing the Floquet frame on a finer mesh than its {flow.curve.intervals} intervals")
    flow = transport(field, _solved(field, flow.curve, _FINE), _FINE)
    progress(f"computing the Floquet frame on {flow.curve.intervals} intervals")
    samples = _resolved(Monodromy(field, flow), _FINE)
    assert samples  # only a rough start is ever given up
    return samples


def _prepared(field: Field, curve: Curve) -> Curve:
    """On a mesh that sees the forcing, and in units that suit the frame: a variable that hardly moves on the orbit is
    measured by how far the others can push it."""
    waves = max((abs(atom.order) for atom in field.system.algebra.atoms if atom.kind.endswith("wave")), default=0)
    if curve.intervals < waves or field.system.linear or curve.is_point():
        curve = curve.remeshed(max(curve.intervals, 2 * waves, 16))
    rates = np.tensordot(curve.steps, np.abs(field.jacobian(curve.edges[:-1], curve.nodes)), 1)
    turns = max(2 * np.pi, float((np.abs(np.diff(curve.nodes, axis=0)).sum(axis=0) / curve.units).max()))
    pushed = (rates @ curve.units) / (np.diagonal(rates) + turns)
    return replace(curve, floor=np.maximum(curve.units, np.nan_to_num(pushed, posinf=0) / 64))


def _solved(field: Field, curve: Curve, roughness: float) -> Curve:
    if field.system.linear or curve.is_point():
        return curve
    try:
        return replace(solve(field, curve, smooth=roughness), floor=curve.units)
    except Diverged:
        raise NoProof(
            f"computing the Floquet frame: Newton's method in float64 lost the orbit of period {curve.period:.6g} on "
            f"a finer mesh than its {curve.intervals} intervals"
        ) from None


def _resolved(monodromy: Monodromy, roughness: float) -> Samples | None:
    """On so many points that the harmonics fall to the noise. None if a rough start cannot serve."""
    curve, previous = monodromy.transport.curve, np.inf
    finest = math.inf if roughness == _COARSE else 1.5 * curve.period / curve.steps.min()
    count = fast_count(max(32, int(min(finest, 4 * curve.intervals))))
    while True:
        samples = _sampled(monodromy, count, _WIDE_RANGE if roughness == _FINE else math.log(_MILD))
        if roughness > _FINE and (samples.envelopes or samples.condition() > _MILD * min(1, monodromy.gap)):
            return None
        noise = samples.noise()
        if noise < roughness / 10 or (roughness < _COARSE and previous / 8 < noise < 1e4 * roughness):
            return samples
        if roughness == _COARSE and count > 16 * curve.intervals:
            return None
        if count > 2 * MOST_INTERVALS:
            raise NoProof(
                f"computing the Floquet frame: at harmonic {count // 2} its coefficients have fallen only to "
                f"{noise:.1e}, and the frame method takes no more"
            )
        count, previous = fast_count(count * (3 if noise < 1e3 * roughness else 4) // 2), noise


def _sampled(monodromy: Monodromy, count: int, widest: float) -> Samples:
    curve, blocks = monodromy.transport.curve, monodromy.sampled(count)
    envelopes = [_envelope(block.log_size, widest) for block in blocks]
    columns = [
        block.columns * np.exp(block.log_size - sampled(envelope, count))[:, None, None] * curve.units[:, None]
        for block, envelope in zip(blocks, envelopes, strict=True)
    ]
    # Columns of equal size about minimise ‖V‖‖P‖. The flows' are given, and a block's own must keep their ratios.
    system, sizes = monodromy.field.system, [np.abs(block).max(axis=(0, 1)) for block in columns]
    target = 1.0 if system.forced else sizes[0][0]
    factors = [np.full(len(size), target / size.max()) for size in sizes]
    if system.trivial and not system.linear:
        factors[0] = np.append(np.ones(system.flows), target / sizes[0][system.flows :])
    V = np.concatenate([block * factor for block, factor in zip(columns, factors, strict=True)], axis=2)
    theta = angles(count)
    gamma = curve(theta * (curve.period / (2 * np.pi))) - np.outer(theta, curve.winding)
    wide = any(len(envelope) > 1 for envelope in envelopes)
    return Samples(
        kappa=curve.period / (2 * np.pi),
        gamma=np.ascontiguousarray(gamma.T),
        winding=np.array(curve.winding, dtype=float),
        V=np.ascontiguousarray(np.moveaxis(V, 0, -1)),
        blocks=[block.B * factor / factor[:, None] for block, factor in zip(blocks, factors, strict=True)],
        signs=[block.sign for block in blocks for _ in block.B],
        units=curve.units,
        envelopes=[e - _peak(e) for e, block in zip(envelopes, blocks, strict=True) for _ in block.B] if wide else [],
    )


def _balanced(field: Field, samples: Samples) -> Samples:
    """With the blocks after the first scaled so that the rows of P have one norm, which minimises ‖V‖‖P‖."""
    if samples.envelopes or field.system.trivial != 1 or not field.system.free_period:
        return samples
    P, factors = inverted(samples.V, samples.units), np.ones(field.n)
    rows, columns = (
        np.array([np.abs(coefficients_of(f, sign)).sum(axis=1) for f, sign in zip(side, samples.signs, strict=True)])
        for side in (P, samples.V.swapaxes(0, 1))
    )
    norms = rows.sum(axis=1)
    for block in block_ranges([len(block) for block in samples.blocks])[1:]:
        factors[block] = norms[block].max() / norms[0]
    # Columns of unequal size cost the bundles some digits, so a slight gain is none.
    if 1.5 * (factors @ columns).max() * norms[0] > columns.sum(axis=0).max() * norms.max():
        return samples
    return replace(samples, V=samples.V * factors[:, None])


def _iterate(samples: Samples, section: tuple[Array, Array]) -> Iterate:
    units, spread = samples.units, int(max((np.abs(e).sum() for e in samples.envelopes), default=0) * 1.5)
    space, storage = space_for(64 + 3 * spread, UNCUT), FastSpace(64, UNCUT, 0)

    def vector(values: Array, sign: int, factors: Array, envelope: Array | None = None) -> list[Series]:
        spectrum = denoised(hartley(values.T / factors, sign))
        last_bits = np.frexp(np.abs(spectrum).max() * factors)[1] - 54
        entries = [storage.exact(h, 0, int(last)) for h, last in zip((spectrum * factors).T, last_bits, strict=True)]
        if envelope is None or len(envelope) == 1:
            return entries
        size = elementary.exp(moved(series_of(envelope, approximate_space(64)), space))
        return chopped([size * moved(entry, space) for entry in entries], 56 + spread + int(np.ptp(last_bits)), space)

    envelopes, P = samples.envelopes or [np.zeros(1)] * len(units), inverted(samples.V, units)
    with ctx.workprec(space.precision + 32):
        columns = [vector(samples.V[:, j], sign, units, envelopes[j]) for j, sign in enumerate(samples.signs)]
        rows = [vector(P[j], sign, 1 / units, -envelopes[j]) for j, sign in enumerate(samples.signs)]
        gamma = vector(samples.gamma, 1, units)
    frame = Frame(
        [list(row) for row in zip(*columns, strict=True)], [arb_mat(B.tolist()) for B in samples.blocks], rows
    )
    accuracy = min(46, int(-np.log2(max(samples.error, samples.noise(), 1e-300))))
    planes = section[0].tolist(), section[1].tolist()
    return Iterate(arb(samples.kappa), gamma, frame, planes, accuracy, np.frexp(units)[1].tolist())


def _envelope(log_size: Array, widest: float) -> Array:
    """A few harmonics that follow the logarithm of a block's size. Its exponential is taken in high precision."""
    spectrum = hartley(log_size, 1)
    middle, kept = len(spectrum) // 2, 0
    envelope = spectrum[middle : middle + 1]
    while np.ptp(log_size - sampled(envelope, len(log_size))) > widest and 2 * kept < middle:
        kept = max(2, kept * 3 // 2)
        envelope = spectrum[middle - kept : middle + kept + 1] * np.exp(-2 * np.linspace(-1, 1, 2 * kept + 1) ** 4)
    return envelope


def _peak(envelope: Array) -> Array:
    """The constant series at the envelope's maximum."""
    peak = np.zeros_like(envelope)
    peak[len(envelope) // 2] = sampled(envelope, 8 * len(envelope)).max()
    return peak
