// Bounds on the solution of one linear equation on a mesh: docs/mesh.md, section 3 and lemma M.12.

import {
  entrywise,
  exponential,
  halvingsOf,
  identity,
  inverse,
  minus,
  moduli,
  norm,
  scaled,
  table,
  times,
} from "../numbers/matrices.mjs";
import { ONE, Real, ZERO, largest, sum } from "../numbers/real.mjs";
import { exp } from "../numbers/scalars.mjs";
import { demand } from "../refusal.mjs";
import { box, integral } from "./polynomials.mjs";

/** @typedef {import("../numbers/matrices.mjs").Matrix} Matrix */
/** @typedef {{b: import("../numbers/series.mjs").Series, depth: number}[]} Rate a scalar polynomial on each piece */

/** β(1). @param {Rate} rate */
export const totalOf = (rate) => sum(rate.map(({ b, depth }) => integral(b, depth)));

/** Δ of lemma M.3: a bound on the rate's integral over any interval of a length up to 1. @param {Rate} rate */
export function largestRise(rate) {
  const steps = rate.map(({ b, depth }) => ({ whole: integral(b, depth), part: largest([box(b)]).shift(-depth) }));
  let [rise, ending] = [ZERO, ZERO];
  for (const { whole, part } of [...steps, ...steps]) {
    rise = largest([rise, ending.add(part)]);
    ending = largest([ending.add(whole), part]);
  }
  return rise;
}

/** e_N of lemma M.4: a bound on ‖e^(Nt)‖ for 0 ≤ t ≤ 1. @param {Matrix} N */
export function flowBound(N) {
  const halvings = halvingsOf(N);
  const small = scaled(N, Real.of(1, -halvings));
  let bound = moduli(exponential(moduli(small)));
  let flow = exponential(small);
  for (let k = 0; k < halvings; k++) {
    const before = bound;
    bound = entrywise(times(before, moduli(flow)), (entry, i, j) => largest([entry, before[i][j]]).bound());
    flow = times(flow, flow);
  }
  return norm(bound);
}

/**
 * K(b, N, σ) of lemma M.5, in the direction of time in which the rate's integral is negative.
 * @param {Rate} rate @param {Matrix} N @param {number} sign
 */
export function periodicBound(rate, N, sign) {
  let total = totalOf(rate);
  if (total.m > 0n) {
    rate = rate.map(({ b, depth }) => ({ b: b.neg(), depth }));
    [N, total] = [scaled(N, ONE.neg()), total.neg()];
  }
  const monodromy = scaled(exponential(N), exp(total).mul(Real.of(sign)));
  const resolvent = inverse(minus(identity(N.length), monodromy), "M3", "I - M");
  return norm(resolvent)
    .mul(flowBound(N))
    .mul(exp(largestRise(rate)));
}

/** K°(A) of lemma M.6. @param {Matrix} A */
export function pinnedBound(A) {
  const n = A.length;
  const bordered = table(2 * n, 2 * n, (i, j) => (i >= n ? ZERO : j < n ? A[i][j] : j === n + i ? ONE : ZERO));
  const phi = exponential(bordered)
    .slice(0, n)
    .map((row) => row.slice(n));
  const flow = flowBound(A);
  const k = flow.mul(norm(inverse(phi, "M4", "the mean of exp(As)")));
  return largest([k, flow.mul(ONE.add(k))]);
}

/** K of lemma M.12. @param {Rate} rate ρ @param {Real} flow e @param {number} size of the fast block */
export function fastBound(rate, flow, size) {
  const margin = ONE.sub(flow.mul(exp(totalOf(rate).upper())));
  demand(margin.isPositive(), "M7", "the fast block is not shown to decay faster than the rest");
  return Real.of(size)
    .sqrt()
    .mul(flow)
    .mul(exp(largestRise(rate)))
    .div(margin);
}
