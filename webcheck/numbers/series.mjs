// Balls of series 2^e Σ h_k cas(kθ): docs/mathematics.md, section 1.
// A mesh's polynomial h_0 + 2 Σ h_k T_k(cos φ) is the series in φ with h_−k = h_k, so one arithmetic serves both
// methods.

import { demand } from "../refusal.mjs";
import { abs, bitLength, convolve, height, larger, shifted } from "./integers.mjs";
import { Real, ZERO, largest, sum } from "./real.mjs";

const LARGEST_EXPONENT = 2 ** 22;

export class Series {
  /** @param {bigint[]} h by rising k, symmetrically about 0 @param {number} e @param {Real} distance from the centre */
  constructor(h, e, distance = ZERO) {
    this.h = h;
    this.e = e;
    this.distance = distance.isZero() ? ZERO : distance.bound();
    const inRange = Math.abs(e) < LARGEST_EXPONENT && this.distance.e < LARGEST_EXPONENT;
    demand(inRange, "A2", "a series is astronomically large or small");
    /** @type {{decay: number, value: Real} | null} */
    this.knownNorm = null;
  }

  /** @param {Real} x */
  static constant(x) {
    if (x.m === 0n) return new Series([0n], 0, x);
    return new Series([x.m], Number(x.e), Real.of(x.r, x.e));
  }

  sign() {
    return this.h.length % 2 === 1 ? 1 : -1;
  }

  isEven() {
    return this.h.every((value, i) => value === this.h[this.h.length - 1 - i]);
  }

  isZero() {
    return this.distance.isZero() && this.h.every((value) => value === 0n);
  }

  centre() {
    return new Series(this.h, this.e);
  }

  /** @param {Real} distance */
  widened(distance) {
    return new Series(this.h, this.e, this.distance.add(distance.bound()));
  }

  /** Times 2^bits. @param {number} bits */
  shift(bits) {
    return new Series(this.h, this.e + bits, this.distance.shift(bits));
  }

  neg() {
    return new Series(
      this.h.map((value) => -value),
      this.e,
      this.distance,
    );
  }

  /** The value at θ = 0. */
  atZero() {
    return Real.of(
      this.h.reduce((total, value) => total + value),
      this.e,
    ).widened(this.distance);
  }

  /** The mean over θ, for the sign +1. */
  mean() {
    return Real.of(this.h[this.h.length >> 1], this.e).widened(this.distance);
  }

  /** The centre less its mean, for the sign +1. */
  oscillation() {
    return new Series(
      this.h.map((value, i) => (i === this.h.length >> 1 ? 0n : value)),
      this.e,
    );
  }

  /** cas(kθ)′ = k cas(−kθ). */
  derivative() {
    demand(this.distance.isZero(), "A2", "only exact series are differentiated");
    const last = this.h.length - 1;
    return new Series(
      this.h.map((_, i) => BigInt(last - 2 * i) * this.h[last - i]),
      this.e - 1,
    );
  }
}

export const UNIT = new Series([1n], 0);
export const MINUS_UNIT = UNIT.neg();

/**
 * The exact product of two centres (lemma 1.2).
 * @param {Series} a @param {Series} b @returns {{h: bigint[], e: number}}
 */
function centreProduct(a, b) {
  if (b.isEven() || a.isEven()) return { h: convolve(a.h, b.h), e: a.e + b.e };
  const last = b.h.length - 1;
  const even = convolve(
    a.h,
    b.h.map((value, i) => value + b.h[last - i]),
  );
  const odd = convolve(
    a.h.toReversed(),
    b.h.map((value, i) => value - b.h[last - i]),
  );
  return { h: even.map((value, i) => value + odd[i]), e: a.e + b.e - 1 };
}

/** The norm, and how much of each result is kept. */
export class Algebra {
  /** @param {number} precision in bits @param {number} harmonics @param {number} decay the s of the norm */
  constructor(precision, harmonics, decay) {
    this.precision = precision;
    this.harmonics = harmonics;
    this.decay = decay;
  }

  /** @param {number} precision */
  keeping(precision, harmonics = this.harmonics) {
    return new Algebra(precision, harmonics, this.decay);
  }

  /**
   * The norm of the outermost `pairs` pairs of harmonics ±k. Coefficients of moduli x ≥ y give |c_k| + |c_−k| = √(2x² +
   * 2y²).
   * That is convex in y, so at most (99x + 41y)/70: never more than lemma 1.1 gives, and exact for a polynomial.
   * @param {bigint[]} h @param {number} e @param {number} pairs
   */
  outerNorm(h, e, pairs) {
    let [greater, both] = [0n, 0n];
    for (let i = 0; i < pairs; i++) {
      let [x, y] = [abs(h[i]), abs(h[h.length - 1 - i])];
      if (this.decay > 0) {
        const weight = BigInt(h.length - 2 * i) ** BigInt(this.decay);
        [x, y] = [x * weight, y * weight];
      }
      greater += larger(x, y);
      both += x + y;
    }
    return Real.of((((58n * greater + 41n * both) << 32n) + 69n) / 70n, e - 32);
  }

  /** @param {Series} f */
  centreNorm(f) {
    if (f.knownNorm?.decay !== this.decay) {
      const middle = f.h.length >> 1;
      const mean = f.sign() === 1 ? Real.of(abs(f.h[middle]), f.e) : ZERO;
      f.knownNorm = { decay: this.decay, value: mean.add(this.outerNorm(f.h, f.e, middle)).bound() };
    }
    return f.knownNorm.value;
  }

  /** A bound on the norm of every series in the ball. @param {Series} f */
  norm(f) {
    return this.centreNorm(f).add(f.distance).bound();
  }

  /** The most that a centre moves if each of its coefficients does by 2^e. @param {number} length @param {number} e */
  roundingError(length, e) {
    return Real.of(BigInt(length) ** BigInt(this.decay + 1), e);
  }

  /**
   * A ball that holds f, with no more harmonics and bits than are kept, or than its distance makes worthwhile.
   * @param {Series} f
   */
  round(f) {
    let { h, e, distance } = f;
    const dropped = (h.length >> 1) - this.harmonics;
    if (dropped > 0) {
      distance = distance.add(this.outerNorm(h, e, dropped));
      h = h.slice(dropped, -dropped);
    }
    let excess = height(h) - this.precision;
    if (!distance.isZero()) {
      const noise = distance.top() - this.roundingError(h.length, e).top() - 16n;
      if (noise > excess) excess = Number(noise);
    }
    if (excess > 0) {
      [h, e] = [shifted(h, -excess), e + excess];
      distance = distance.add(this.roundingError(h.length, e - 1));
    }
    let zeros = 0;
    while (2 * zeros + 2 < h.length && h[zeros] === 0n && h[h.length - 1 - zeros] === 0n) zeros++;
    return new Series(h.slice(zeros, h.length - zeros), e, distance);
  }

  /**
   * Σ a·b over the pairs. Terms cancel at twice the precision, before the result is rounded.
   * @param {Series[][]} pairs
   */
  dot(pairs) {
    if (pairs.length === 0) return new Series([0n], 0);
    const signs = pairs.map(([a, b]) => a.sign() * b.sign());
    demand(
      signs.every((sign) => sign === signs[0]),
      "A3",
      "the terms of a sum have different signs",
    );

    const sizes = pairs.map(([a, b]) => this.centreNorm(a).mul(this.centreNorm(b)));
    const errors = pairs.map(([a, b]) =>
      (a.distance.isZero() ? ZERO : a.distance.mul(this.norm(b))).add(this.centreNorm(a).mul(b.distance)),
    );
    const floor = Number(largest(sizes).top()) - 2 * this.precision - 20 * (this.decay + 1);
    const products = [];
    for (const [index, [a, b]] of pairs.entries()) {
      if (sizes[index].isZero() || sizes[index].top() < floor) errors.push(sizes[index]);
      else products.push(centreProduct(a, b));
    }

    const length = products.reduce((most, { h }) => Math.max(most, h.length), signs[0] === 1 ? 1 : 2);
    const e = Math.max(
      floor,
      products.reduce((least, product) => Math.min(least, product.e), products[0]?.e ?? 0),
    );
    const total = new Array(length).fill(0n);
    for (const product of products) {
      if (product.e < e) errors.push(this.roundingError(product.h.length, e));
      const offset = (length - product.h.length) >> 1;
      shifted(product.h, product.e - e).forEach((value, i) => (total[offset + i] += value));
    }
    return this.round(new Series(total, e, sum(errors)));
  }

  /** @param {Series} a @param {Series} b */
  mul(a, b) {
    return this.dot([[a, b]]);
  }

  /** @param {Series} a @param {Series} b */
  add(a, b) {
    return this.dot([
      [a, UNIT],
      [b, UNIT],
    ]);
  }

  /** @param {Series} f @param {Real} factor */
  scale(f, factor) {
    return this.mul(f, Series.constant(factor));
  }

  /** @param {Series} f @param {number} power at least 1 @returns {Series} */
  pow(f, power) {
    if (power === 1) return f;
    const half = this.pow(f, power >> 1);
    const square = this.mul(half, half);
    return power % 2 === 0 ? square : this.mul(square, f);
  }

  /**
   * The antiderivative of mean 0 of f less its mean, for the sign +1. Dividing by |k| ≥ 1 lengthens no distance.
   * @param {Series} f
   */
  antiderivative(f) {
    const middle = f.h.length >> 1;
    const spare = 16 + (this.decay + 1) * bitLength(BigInt(f.h.length));
    const mirrored = shifted(f.h.toReversed(), spare);
    const h = mirrored.map((value, i) => (i === middle ? 0n : value / BigInt(i - middle)));
    return new Series(
      h,
      f.e - spare,
      middle === 0 ? f.distance : f.distance.add(this.roundingError(h.length, f.e - spare)),
    );
  }
}
