// π, and the increasing functions exp, log, atan and erf of a real ball.

import { demand } from "../refusal.mjs";
import { integerRoot, larger } from "./integers.mjs";
import { ONE, Real, withPrecision, workingPrecision } from "./real.mjs";

const GUARD_BITS = 24;

/** Extends an increasing function from exact numbers to balls. @param {(x: Real) => Real} atPoint */
function increasing(atPoint) {
  /** @param {Real} x */
  return (x) =>
    withPrecision(workingPrecision() + GUARD_BITS, () =>
      x.r === 0n ? atPoint(x) : atPoint(x.lower()).hull(atPoint(x.upper())),
    );
}

/**
 * The sum of the terms t_0 = first and t_k = t_(k−1) · ratio(k).
 * @param {Real} first @param {(k: number) => Real} ratio at most 1/2 in modulus for every k > `settled`
 */
function geometricSum(first, ratio, settled = 0) {
  let [total, term] = [first, first];
  for (let k = 1; !term.isZero(); k++) {
    if (k > settled && term.top() < total.top() - BigInt(workingPrecision())) break;
    term = term.mul(ratio(k));
    total = total.add(term);
  }
  return total.widened(term);
}

/** atanh z if the sign is 1, and atan z if it is −1, for |z| ≤ 1/2. @param {Real} z @param {number} sign */
function oddSeries(z, sign) {
  const square = z.mul(z);
  return geometricSum(z, (k) => square.mul(Real.of(sign * (2 * k - 1))).div(Real.of(2 * k + 1)));
}

/** @param {number} n */
const oneOver = (n) => Real.of(n).inverse();

let knownPi = { bits: 0, value: ONE };

/** Machin's formula. */
export function pi() {
  const bits = workingPrecision();
  if (knownPi.bits < bits) {
    const quarter = () =>
      oddSeries(oneOver(5), -1)
        .shift(2)
        .sub(oddSeries(oneOver(239), -1));
    knownPi = { bits, value: withPrecision(bits + GUARD_BITS, quarter).shift(2) };
  }
  return knownPi.value.rounded();
}

export const exp = increasing((x) => {
  if (x.isZero()) return ONE;
  demand(x.top() < 4096n, "A2", "the argument of exp is astronomically large");
  const halvings = Number(larger(x.top() + integerRoot(BigInt(workingPrecision()), 2), 0n));
  return withPrecision(workingPrecision() + halvings, () => {
    const small = x.shift(-halvings);
    return geometricSum(ONE, (k) => small.div(Real.of(k))).pow(1n << BigInt(halvings));
  });
});

export const log = increasing((x) => {
  demand(x.isPositive(), "A4", "the argument of a logarithm is not positive");
  const twos = x.top() - 1n;
  const reduced = x.shift(-twos); // in [1, 2)
  const halfLog = oddSeries(reduced.sub(ONE).div(reduced.add(ONE)), 1);
  return halfLog.add(oddSeries(oneOver(3), 1).mul(Real.of(twos))).shift(1);
});

export const atan = increasing((x) => {
  // Three halvings bring the angle below π/16.
  for (let step = 0; step < 3; step++) x = x.div(ONE.add(ONE.add(x.mul(x)).sqrt()));
  return oddSeries(x, -1).shift(3);
});

/** 2/√π, the derivative of erf at 0. */
export const erfSlope = () => pi().sqrt().inverse().shift(1);

/** erf x = (2/√π) e^(−x²) Σ x (2x²)^k/(2k + 1)!!, whose terms have one sign. */
export const erf = increasing((x) => {
  const square = x.mul(x);
  demand(square.isBelow(Real.of(4096)), "A2", "the argument of erf is too large");
  const settled = 2 * Number(square.at(0n).upper().m);
  const series = geometricSum(x, (k) => square.shift(1).div(Real.of(2 * k + 1)), settled);
  return erfSlope().mul(exp(square.neg())).mul(series);
});
