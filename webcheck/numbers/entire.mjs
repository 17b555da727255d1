// exp, sin, cos and exprel of a series of sign +1: halve the argument, sum Taylor's series (lemma 2.3), and double
// back.

import { demand } from "../refusal.mjs";
import { integerRoot, larger, range } from "./integers.mjs";
import { ONE, Real, withPrecision, workingPrecision } from "./real.mjs";
import { exp } from "./scalars.mjs";
import { Algebra, Series, UNIT } from "./series.mjs";

/** @param {Algebra} algebra @param {Series} u */
function demandModerate(algebra, u) {
  demand(algebra.norm(u).isBelow(Real.of(1, 20)), "A2", "the argument of exp, sin or cos has a norm of 2^20 or more");
}

/** The terms x^k/k! for x = u/2^halvings, in an arithmetic with bits to spare for doubling back. */
class Taylor {
  /** @param {Algebra} algebra @param {Series} u */
  constructor(algebra, u) {
    const size = algebra.norm(u);
    const smallness = 2n * integerRoot(BigInt(algebra.precision), 3);
    this.halvings = size.isZero() ? 0 : Number(larger(size.top() + smallness, 0n));
    this.algebra = algebra.keeping(algebra.precision + 2 * this.halvings + 16);
    this.terms = [UNIT];

    const x = u.shift(-this.halvings);
    const step = size.shift(-this.halvings);
    const negligible = step.shift(-this.algebra.precision);
    let next = step; // bounds the first term that is left out
    for (let k = 1; negligible.isBelow(next); k++) {
      const coarse = this.algebra.keeping(Number(next.top() - negligible.top()) + 16);
      const reciprocal = withPrecision(coarse.precision, () => Real.of(k).inverse());
      this.terms.push(coarse.mul(this.terms[k - 1], coarse.scale(x, reciprocal)));
      next = next
        .mul(step)
        .div(Real.of(k + 1))
        .bound();
    }
    this.tail = next.shift(1); // e^‖x‖ < 2
  }

  /** Σ weight(k) x^k/k! over all k. @param {(k: number) => Real} weight at most 1 in modulus */
  sum(weight) {
    const weights = withPrecision(this.algebra.precision, () => this.terms.map((_, k) => Series.constant(weight(k))));
    return this.algebra.dot(this.terms.map((term, k) => [term, weights[k]])).widened(this.tail);
  }
}

/** e^δ − 1 ≤ δ e^δ. @param {Real} distance */
function growth(distance) {
  return withPrecision(32, () => distance.mul(exp(distance)));
}

/** With u = c + δ, ‖e^u − e^c‖ ≤ ‖e^c‖ (e^‖δ‖ − 1). @param {Algebra} algebra @param {Series} u */
export function seriesExp(algebra, u) {
  demandModerate(algebra, u);
  const taylor = new Taylor(algebra, u.oscillation());
  let power = taylor.sum(() => ONE);
  for (let step = 0; step < taylor.halvings; step++) power = taylor.algebra.mul(power, power);
  const atCentre = algebra.scale(
    power,
    withPrecision(algebra.precision + 8, () => exp(u.centre().mean())),
  );
  return atCentre.widened(algebra.norm(atCentre).mul(growth(u.distance)));
}

/**
 * By the addition formulas, with ‖sin δ‖ ≤ e^‖δ‖ − 1 and ‖cos δ − 1‖ ≤ (e^‖δ‖ − 1)².
 * @param {Algebra} algebra @param {Series} u
 */
export function seriesSinCos(algebra, u) {
  demandModerate(algebra, u);
  const taylor = new Taylor(algebra, u.centre());
  let sin = taylor.sum((k) => Real.of([0, 1, 0, -1][k % 4]));
  let cos = taylor.sum((k) => Real.of([1, 0, -1, 0][k % 4]));
  for (let step = 0; step < taylor.halvings; step++) {
    [sin, cos] = [
      taylor.algebra.mul(sin.shift(1), cos),
      taylor.algebra.dot([
        [UNIT, UNIT],
        [sin.shift(1).neg(), sin],
      ]),
    ];
  }
  const moved = growth(u.distance);
  /** @param {Series} f @param {Series} other */
  const onBall = (f, other) => algebra.round(f.widened(algebra.norm(other).add(algebra.norm(f).mul(moved)).mul(moved)));
  return { sin: onBall(sin, cos), cos: onBall(cos, sin) };
}

/** @param {Real} x */
export function sinCos(x) {
  const { sin, cos } = seriesSinCos(new Algebra(workingPrecision(), 1, 0), Series.constant(x));
  return { sin: sin.mean(), cos: cos.mean() };
}

/**
 * E_order(u) = ∫₀¹ s^order e^(su) ds, by the doubling formula of lemma L.5 from the Taylor series about 0.
 * @param {Algebra} algebra @param {Series} u @param {number} order
 */
export function seriesExprel(algebra, u, order) {
  demandModerate(algebra, u);
  const taylor = new Taylor(algebra, u);
  const fine = taylor.algebra;
  let power = taylor.sum(() => ONE);
  let values = range(order + 1).map((n) => taylor.sum((k) => Real.of(n + k + 1).inverse()));
  for (let step = 0; step < taylor.halvings; step++) {
    const halved = values;
    values = halved.map((value, n) => {
      const mixed = fine.dot(range(n + 1).map((i) => [halved[i], new Series([binomial(n, i)], 0)]));
      return fine
        .dot([
          [value, UNIT],
          [power, mixed],
        ])
        .shift(-n - 1);
    });
    power = fine.mul(power, power);
  }
  return algebra.round(values[order]);
}

/** @param {number} n @param {number} k */
function binomial(n, k) {
  return range(k).reduce((value, i) => (value * BigInt(n - i)) / BigInt(i + 1), 1n);
}
