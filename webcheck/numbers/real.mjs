// Real balls (m ± r) · 2^e. All three are integers of any size, and each result holds the exact one.

import { demand } from "../refusal.mjs";
import { abs, bitLength, integerRoot, larger } from "./integers.mjs";

const BOUND_BITS = 40;
let precision = 64;

export const workingPrecision = () => precision;

/** Runs `action` with results rounded to `bits`. @template T @param {number} bits @param {() => T} action */
export function withPrecision(bits, action) {
  const before = precision;
  precision = bits;
  try {
    return action();
  } finally {
    precision = before;
  }
}

export class Real {
  /** @param {bigint} m @param {bigint} r at least 0 @param {bigint} e */
  constructor(m, r, e) {
    this.m = m;
    this.r = r;
    this.e = e;
  }

  /** Exactly mantissa · 2^exponent. @param {bigint | number} mantissa @param {bigint | number} exponent */
  static of(mantissa, exponent = 0) {
    return new Real(BigInt(mantissa), 0n, BigInt(exponent));
  }

  /** @param {{n: bigint, d: bigint}} fraction */
  static fraction({ n, d }) {
    return d === 1n ? Real.of(n) : Real.of(n).div(Real.of(d));
  }

  /** The interval [low, high] · 2^e. @param {bigint} low @param {bigint} high @param {bigint} e */
  static between(low, high, e) {
    return new Real(low + high, high - low, e - 1n).rounded();
  }

  /** An exponent t with |x| < 2^t on the ball. */
  top() {
    return this.e + BigInt(bitLength(abs(this.m) + this.r));
  }

  /** A ball with the exponent e that holds this one. @param {bigint} e */
  at(e) {
    if (e === this.e) return this;
    if (this.isZero()) return new Real(0n, 0n, e);
    if (e < this.e) return new Real(this.m << (this.e - e), this.r << (this.e - e), e);
    const shift = e - this.e;
    if (shift > 4096n && e >= this.top()) return new Real(0n, 1n, e);
    const m = this.m >> shift;
    const lost = m << shift === this.m ? 0n : 1n;
    return new Real(m, lost - (-this.r >> shift), e);
  }

  rounded() {
    const excess = bitLength(abs(this.m) + this.r) - precision;
    return excess > 0 ? this.at(this.e + BigInt(excess)) : this;
  }

  /** Both balls with one exponent. @param {Real} other @returns {[Real, Real]} */
  aligned(other) {
    if (this.isZero()) return [this.at(other.e), other];
    if (other.isZero()) return [this, other.at(this.e)];
    let e = this.e < other.e ? this.e : other.e;
    if (abs(this.e - other.e) > 1024n) e = larger(e, larger(this.top(), other.top()) - BigInt(precision + 2));
    return [this.at(e), other.at(e)];
  }

  /** @param {Real} other @returns {Real} */
  add(other) {
    if (other.isZero()) return this;
    if (this.isZero()) return other;
    const [a, b] = this.aligned(other);
    return new Real(a.m + b.m, a.r + b.r, a.e).rounded();
  }

  /** @param {Real} other */
  sub(other) {
    return this.add(other.neg());
  }

  neg() {
    return new Real(-this.m, this.r, this.e);
  }

  /** @param {Real} other @returns {Real} */
  mul(other) {
    if (this.isZero() || other.isZero()) return ZERO;
    const r = abs(this.m) * other.r + this.r * (abs(other.m) + other.r);
    return new Real(this.m * other.m, r, this.e + other.e).rounded();
  }

  /** Times 2^bits. @param {bigint | number} bits */
  shift(bits) {
    return new Real(this.m, this.r, this.e + BigInt(bits));
  }

  /** @returns {Real} */
  inverse() {
    demand(!this.holdsZero(), "A2", "a constant is divided by a number that may be 0");
    if (this.m < 0n) return this.neg().inverse().neg();
    const bits = BigInt(precision + bitLength(this.m));
    const one = 1n << bits;
    return Real.between(one / (this.m + this.r), (one - 1n) / (this.m - this.r) + 1n, -bits - this.e);
  }

  /** @param {Real} other */
  div(other) {
    return this.mul(other.inverse());
  }

  /** @param {bigint} power at least 0 */
  pow(power) {
    let result = ONE;
    for (const bit of power.toString(2)) result = result.mul(result).mul(bit === "1" ? this : ONE);
    return result;
  }

  /** The roots of the ball's points that are not negative. */
  sqrt() {
    const { m, r, e } = this.at(((this.e >> 1n) - BigInt(precision)) * 2n);
    return Real.between(integerRoot(larger(m - r, 0n), 2), integerRoot(larger(m + r, 0n), 2) + 1n, e / 2n);
  }

  midpoint() {
    return new Real(this.m, 0n, this.e);
  }

  lower() {
    return new Real(this.m - this.r, 0n, this.e);
  }

  upper() {
    return new Real(this.m + this.r, 0n, this.e);
  }

  /** A short exact number that is at least |x| on the ball. */
  bound() {
    const size = abs(this.m) + this.r;
    const excess = BigInt(Math.max(bitLength(size) - BOUND_BITS, 0));
    return new Real(-(-size >> excess), 0n, this.e + excess);
  }

  /** Every number within |distance| of the ball. @param {Real} distance */
  widened(distance) {
    return this.add(new Real(0n, abs(distance.m) + distance.r, distance.e));
  }

  /** A ball that holds both. @param {Real} other */
  hull(other) {
    const [a, b] = this.aligned(other);
    return Real.between(-larger(a.r - a.m, b.r - b.m), larger(a.m + a.r, b.m + b.r), a.e);
  }

  // Each test is true only if it is certain.

  isZero() {
    return this.m === 0n && this.r === 0n;
  }

  isPositive() {
    return this.m > this.r;
  }

  isNegative() {
    return -this.m > this.r;
  }

  holdsZero() {
    return abs(this.m) <= this.r;
  }

  /** @param {Real} other */
  isBelow(other) {
    return other.sub(this).isPositive();
  }

  /** @param {Real} other */
  isApartFrom(other) {
    return !other.sub(this).holdsZero();
  }
}

export const ZERO = Real.of(0);
export const ONE = Real.of(1);

/** @param {Real[]} values */
export const sum = (values) => values.reduce((total, value) => total.add(value), ZERO);

/** An exact number that is at least 0 and at least every point of every ball. @param {Real[]} values */
export function largest(values) {
  let best = ZERO;
  for (const value of values) {
    const [a, b] = best.aligned(value);
    best = new Real(larger(a.m + a.r, b.m + b.r), 0n, a.e).rounded().upper();
  }
  return best;
}

/** A bound on |re + i·im|. @param {Real} re @param {Real} im */
export function modulusBound(re, im) {
  const [x, y] = [re.bound(), im.bound()];
  if (x.isZero() || y.isZero()) return x.add(y);
  return withPrecision(BOUND_BITS, () => x.mul(x).add(y.mul(y)).sqrt().bound());
}
