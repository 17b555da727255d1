// Exact fractions, in lowest terms.

import { abs, bitLength, gcd } from "./integers.mjs";

export class Rational {
  /** @param {bigint} numerator @param {bigint} denominator not 0 */
  constructor(numerator, denominator = 1n) {
    const common = denominator === 1n ? 1n : gcd(numerator, denominator) * (denominator < 0n ? -1n : 1n);
    this.n = numerator / common;
    this.d = denominator / common;
  }

  /** @param {number | bigint} numerator @param {number | bigint} denominator */
  static of(numerator, denominator = 1) {
    return new Rational(BigInt(numerator), BigInt(denominator));
  }

  /** @param {string} text a rational of docs/format.md, which the caller has matched against its grammar */
  static parse(text) {
    const [decimal, denominator = "1"] = text.split("/");
    const [mantissa, exponent = "0"] = decimal.split("e");
    const [whole, fraction = ""] = mantissa.split(".");
    const scale = Rational.of(10).pow(BigInt(exponent) - BigInt(fraction.length));
    return new Rational(BigInt(whole + fraction), BigInt(denominator)).mul(scale);
  }

  /** @param {Rational} other */
  add(other) {
    return new Rational(this.n * other.d + other.n * this.d, this.d * other.d);
  }

  /** @param {Rational} other */
  mul(other) {
    return new Rational(this.n * other.n, this.d * other.d);
  }

  neg() {
    return new Rational(-this.n, this.d);
  }

  /** @param {bigint} power */
  pow(power) {
    const [n, d] = [this.n ** abs(power), this.d ** abs(power)];
    return power < 0n ? new Rational(d, n) : new Rational(n, d);
  }

  floor() {
    return (this.n < 0n ? this.n - this.d + 1n : this.n) / this.d;
  }

  bits() {
    return bitLength(this.n) + bitLength(this.d);
  }

  toString() {
    return this.d === 1n ? `${this.n}` : `${this.n}/${this.d}`;
  }
}
