// Sums of monomials in numbered unknowns, with exact coefficients and powers. The unknowns are atoms, or generators.

import { abs } from "../numbers/integers.mjs";
import { Rational } from "../numbers/rational.mjs";
import { withinLimit } from "../reading/limits.mjs";

/** @typedef {[unknown: number, power: Rational]} Factor */
/**
 * @typedef {{coefficient: Rational, factors: Factor[], key: string}} Term its factors are in order, and the key names them
 */

export const UNITY = Rational.of(1);

/** @param {Rational} coefficient @param {Factor[]} factors @returns {Term} */
export function term(coefficient, factors) {
  /** @type {Map<number, Rational>} */
  const powers = new Map();
  for (const [unknown, power] of factors) powers.set(unknown, powers.get(unknown)?.add(power) ?? power);
  const merged = [...powers].filter(([, power]) => power.n !== 0n).sort(([a], [b]) => a - b);
  return { coefficient, factors: merged, key: merged.map(([unknown, power]) => `${unknown}^${power}`).join(" ") };
}

/** @param {Term} a @param {Term} b */
export const termProduct = (a, b) => term(a.coefficient.mul(b.coefficient), [...a.factors, ...b.factors]);

/** @param {Term} monomial @param {number} unknown */
export const powerIn = (monomial, unknown) =>
  monomial.factors.find(([other]) => other === unknown)?.[1] ?? Rational.of(0);

export class Sum {
  /** @param {Term[]} terms unlike, not 0, and in the order of their keys */
  constructor(terms) {
    this.terms = terms;
  }

  /** @param {Rational} value */
  static constant(value) {
    return new Sum(value.n === 0n ? [] : [term(value, [])]);
  }

  /** @param {number} unknown */
  static of(unknown, power = UNITY) {
    return new Sum([term(UNITY, [[unknown, power]])]);
  }

  isZero() {
    return this.terms.length === 0;
  }

  /** Its value, if it is a number. */
  rational() {
    if (this.isZero()) return Rational.of(0);
    return this.terms.length === 1 && this.terms[0].factors.length === 0 ? this.terms[0].coefficient : null;
  }

  /** The terms that pass the test, and the rest. @param {(term: Term) => boolean} test */
  split(test) {
    return [new Sum(this.terms.filter(test)), new Sum(this.terms.filter((monomial) => !test(monomial)))];
  }

  unknowns() {
    return this.terms.flatMap(({ factors }) => factors.map(([unknown]) => unknown));
  }

  /** The same for equal sums, and only for them. */
  toString() {
    return this.terms.map(({ coefficient, key }) => `${coefficient} ${key}`).join(",");
  }
}

export const NOTHING = new Sum([]);

/** @param {number | bigint} numerator @param {number | bigint} denominator */
export const number = (numerator, denominator = 1) => Sum.constant(Rational.of(numerator, denominator));

/** The ring operations, which multiply out, and count what they make against the limit on size. */
export class Ring {
  /** @param {import("../reading/limits.mjs").Limits} limits */
  constructor(limits) {
    this.limits = limits;
    this.size = 0;
  }

  /** @param {Term} made */
  counted(made) {
    this.size += 1 + made.factors.length + (made.coefficient.bits() >> 6);
    withinLimit(this.limits, "expression_size", this.size, "the size of the expressions");
    return made;
  }

  /** @param {Term[]} terms */
  collect(terms) {
    /** @type {Map<string, Term>} */
    const like = new Map();
    for (const next of terms) {
      const known = like.get(next.key);
      like.set(
        next.key,
        this.counted(known ? { ...next, coefficient: known.coefficient.add(next.coefficient) } : next),
      );
    }
    const left = [...like.values()].filter(({ coefficient }) => coefficient.n !== 0n);
    return new Sum(left.sort((a, b) => (a.key < b.key ? -1 : 1)));
  }

  /** @param {Sum[]} sums */
  add(sums) {
    const present = sums.filter((summand) => !summand.isZero());
    return present.length === 1 ? present[0] : this.collect(present.flatMap(({ terms }) => terms));
  }

  /** @param {Sum} a @param {Sum} b */
  subtract(a, b) {
    return this.add([a, this.negate(b)]);
  }

  /** @param {Sum} a */
  negate(a) {
    return new Sum(a.terms.map((monomial) => ({ ...monomial, coefficient: monomial.coefficient.neg() })));
  }

  /** @param {Sum} a @param {Sum} b */
  expand(a, b) {
    withinLimit(
      this.limits,
      "expression_size",
      this.size + a.terms.length * b.terms.length,
      "the size of the expressions",
    );
    return this.collect(a.terms.flatMap((left) => b.terms.map((right) => termProduct(left, right))));
  }

  /** @param {Term} base @param {bigint} power */
  termPower({ coefficient, factors }, power) {
    const bits = BigInt(coefficient.bits() - 1) * abs(power);
    withinLimit(this.limits, "expression_size", bits, "the number of bits of a power");
    const exponent = new Rational(power);
    return this.collect([
      term(
        coefficient.pow(power),
        factors.map(([unknown, old]) => [unknown, old.mul(exponent)]),
      ),
    ]);
  }
}
