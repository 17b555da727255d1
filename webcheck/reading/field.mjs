// A decoded value with its place in the file, read as one of the types of docs/format.md.

import { abs, bitLength } from "../numbers/integers.mjs";
import { Real } from "../numbers/real.mjs";
import { Series } from "../numbers/series.mjs";
import { wellFormed } from "../refusal.mjs";
import { withinLimit } from "./limits.mjs";
import { signed } from "./msgpack.mjs";

/** @typedef {{precision: number, harmonics: number}} Size */

const RATIONAL = /^[+-]?[0-9]+(\.[0-9]+)?(e[+-]?[0-9]{1,4})?(\/0*[1-9][0-9]*)?$/;

export class Field {
  /** @param {unknown} value @param {string} path @param {import("./limits.mjs").Limits} limits */
  constructor(value, path, limits) {
    this.value = value;
    this.path = path;
    this.limits = limits;
  }

  /** @param {unknown} holds @param {string} expected @returns {asserts holds} */
  must(holds, expected) {
    if (!holds) wellFormed(false, `${this.path || "the certificate"} must ${expected}`);
  }

  /** @returns {Map<string, unknown>} */
  entries() {
    this.must(this.value instanceof Map, "be a map");
    return this.value;
  }

  /** @param {string} key */
  has(key) {
    return this.entries().has(key);
  }

  /** @param {string} key @returns {Field} */
  get(key) {
    this.must(this.has(key), `have the key ${key}`);
    return new Field(this.entries().get(key), this.path ? `${this.path}.${key}` : key, this.limits);
  }

  /**
   * The fields of a map with just these keys.
   * @param {string[]} required @param {string[]} optional @returns {Record<string, Field>}
   */
  record(required, optional = []) {
    for (const key of this.entries().keys()) {
      this.must(
        required.includes(key) || optional.includes(key),
        `not have the key ${JSON.stringify(key.slice(0, 64))}`,
      );
    }
    const present = [...required, ...optional.filter((key) => this.has(key))];
    return Object.fromEntries(present.map((key) => [key, this.get(key)]));
  }

  /** @param {number} least @param {number} most @returns {Field[]} */
  items(least, most = least) {
    this.must(Array.isArray(this.value), "be an array");
    const count = this.value.length;
    this.must(
      least <= count && count <= most,
      `have ${least === most ? least : `${least} to ${most}`} items, not ${count}`,
    );
    return this.value.map((item, index) => new Field(item, `${this.path}[${index}]`, this.limits));
  }

  /** @template T @param {number} side @param {(entry: Field) => T} read */
  square(side, read) {
    return this.items(side).map((row) => row.items(side).map(read));
  }

  nil() {
    this.must(this.value === null, "be nil");
  }

  text(longest = Infinity) {
    this.must(typeof this.value === "string", "be a text");
    this.must(this.value.length <= longest || [...this.value].length <= longest, `have at most ${longest} characters`);
    return this.value;
  }

  /** @template {string} T @param {readonly T[]} choices */
  choice(choices) {
    const chosen = choices.find((choice) => choice === this.value);
    this.must(chosen !== undefined, `be ${choices.map((choice) => `"${choice}"`).join(" or ")}`);
    return chosen;
  }

  rational() {
    const text = this.text(4000);
    this.must(RATIONAL.test(text), "be a rational number");
    return text;
  }

  integer() {
    this.must(typeof this.value === "bigint", "be an integer");
    return this.value;
  }

  /** @param {number} least @param {import("./limits.mjs").LimitName} limit */
  count(least, limit) {
    const value = this.integer();
    this.must(value >= least, `be at least ${least}`);
    withinLimit(this.limits, limit, value, this.path);
    return Number(value);
  }

  sign() {
    this.must(abs(this.integer()) === 1n, "be 1 or -1");
    return Number(this.value);
  }

  exponent() {
    withinLimit(this.limits, "exponent", abs(this.integer()), `the modulus of ${this.path}`);
    return Number(this.value);
  }

  /** @param {number} precision */
  bigInteger(precision) {
    const longest = (precision >> 3) + 2;
    this.must(this.value instanceof Uint8Array, "be a bin");
    this.must(this.value.length <= longest, `have at most ${longest} bytes`);
    return signed(this.value);
  }

  number() {
    const [mantissa, exponent] = this.items(2);
    if (mantissa.value instanceof Uint8Array) {
      withinLimit(this.limits, "precision", 8 * (mantissa.value.length - 2), `the number of bits of ${this.path}`);
    }
    return Real.of(mantissa.bigInteger(this.limits.precision), exponent.exponent());
  }

  complex() {
    const [re, im] = this.items(2);
    return { re: re.number(), im: im.number() };
  }

  /** A square matrix of numbers. @param {number} most the largest side */
  block(most) {
    return this.square(this.items(1, most).length, (entry) => entry.number());
  }

  /** @param {Size} size */
  series({ precision, harmonics }) {
    const { exponent, h } = this.record(["exponent", "h"]);
    return new Series(
      h.items(1, 2 * harmonics + 1).map((item) => item.bigInteger(precision)),
      exponent.exponent(),
    );
  }

  /** A polynomial on a piece, as an even series. @param {Size} size */
  polynomial({ precision, harmonics }) {
    const [exponent, coefficients] = this.items(2);
    const h = coefficients.items(1, harmonics + 1).map((item) => item.bigInteger(precision));
    return new Series([...h.slice(1).reverse(), ...h], exponent.exponent());
  }
}

/** The bits that it takes to write a stored number's mantissa, or its whole part. @param {Real} x */
export const bitsOf = (x) => (x.isZero() ? 0 : Math.max(bitLength(x.m), Number(x.top())));
