// Polynomials on a piece of a mesh, held as even series: docs/mesh.md, section 1. x = 1 at the piece's start.

import { abs } from "../numbers/integers.mjs";
import { ONE, Real, ZERO, withPrecision, workingPrecision } from "../numbers/real.mjs";
import { Series } from "../numbers/series.mjs";

/** h_0, …, h_K. @param {Series} f */
const coefficients = (f) => f.h.slice(f.h.length >> 1);

/**
 * df/ds of an exact polynomial, on a piece of the length 2^−depth (lemma M.2).
 * @param {Series} f @param {number} depth
 */
export function derivative(f, depth) {
  const h = coefficients(f);
  const d = new Array(h.length + 1).fill(0n);
  for (let k = h.length - 1; k >= 1; k--) d[k - 1] = d[k + 1] + BigInt(k) * h[k];
  const kept = d.slice(0, Math.max(h.length - 1, 1));
  return new Series([...kept.slice(1).reverse(), ...kept], f.e + 2 + depth).neg();
}

/** ∫ f ds over the piece (lemma M.2). @param {Series} f @param {number} depth */
export function integral(f, depth) {
  const middle = f.h.length >> 1;
  let total = Real.of(f.h[middle]);
  for (let k = 2; k <= middle; k += 2)
    total = total.add(Real.of(f.h[middle + k] + f.h[middle - k]).div(Real.of(1 - k * k)));
  return total.shift(f.e).widened(f.distance).shift(-depth);
}

/** h_0 ± 2 Σ |h_k|, which holds every value. @param {Series} f */
export function box(f) {
  const spread = f.oscillation().h.reduce((total, value) => total + abs(value), 0n);
  return f.mean().widened(Real.of(spread, f.e));
}

/**
 * Whether an exact polynomial ends at exactly `sign` times the start of the next.
 * @param {Series} f @param {Series} next
 */
export function joins(f, next, sign = 1) {
  const middle = f.h.length >> 1;
  const end = f.h.reduce((total, value, i) => ((i - middle) % 2 === 0 ? total + value : total - value), 0n);
  const start = next.h.reduce((total, value) => total + value) * BigInt(sign);
  const e = Math.min(f.e, next.e);
  return end << BigInt(f.e - e) === start << BigInt(next.e - e);
}

/**
 * The value at x, where |x| ≤ 1. Chebyshev's recurrence loses under two bits at each step.
 * @param {Series} f @param {{n: bigint, d: bigint}} fraction x
 */
export function valueAt(f, fraction) {
  return withPrecision(workingPrecision() + f.h.length, () => {
    const x = Real.fraction(fraction);
    let [previous, current, total] = [x, ONE, ZERO];
    coefficients(f).forEach((value, k) => {
      total = total.add(current.mul(Real.of(value, k === 0 ? f.e : f.e + 1)));
      [previous, current] = [current, x.shift(1).mul(current).sub(previous)];
    });
    return total.widened(f.distance);
  });
}
