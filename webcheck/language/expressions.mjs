// Atoms, the simplifier's rules and derivatives (docs/language.md, section 2), and time and angles (section 4).
// The only time is θ: the text's t is τθ/2π, and a variable with the winding number w is u + wθ.

import { abs } from "../numbers/integers.mjs";
import { Rational } from "../numbers/rational.mjs";
import { withinLimit } from "../reading/limits.mjs";
import { demand, wellFormed } from "../refusal.mjs";
import { guessUnknown, vanishes } from "./identities.mjs";
import { NOTHING, Ring, Sum, UNITY, number, powerIn, term } from "./sums.mjs";

/**
 * @typedef {"variable" | "pi" | "time" | "unknown" | "sin wave" | "cos wave" | "group" | "root" | "exp" | "log" | "sin" | "cos"
 *   | "exprel" | "atan" | "erf"} AtomKind
 */
/**
 * @typedef {object} Atom
 * @property {AtomKind} kind
 * @property {number} order a variable's index, a wave's m, a root's q, or the k of exprel_k
 * @property {Sum} argument
 * @property {Set<number>} inputs the variables on which it depends, and TIME
 * @property {number} parity 1 if it changes its sign when θ gains 2π, else 0
 */

/** θ, as the first atom, and as something to differentiate by. */
const THETA = 0;
export const TIME = -1;

export class Expressions extends Ring {
  /**
   * @param {number} version @param {string} parityCondition A3, or M2 on a mesh
   * @param {import("../reading/limits.mjs").Limits} limits
   */
  constructor(version, parityCondition, limits) {
    super(limits);
    this.version = version;
    this.parityCondition = parityCondition;
    /** @type {Atom[]} each after those in its argument */
    this.atoms = [];
    /** @type {Map<string, number>} */
    this.numbers = new Map();
    /** @type {Set<number>} */
    this.divisors = new Set();
    /** @type {Map<string, Sum>} */
    this.derivatives = new Map();
    this.theta = this.atom("time");
    this.pi = this.atom("pi");
  }

  /** @param {AtomKind} kind */
  atom(kind, argument = NOTHING, order = 0) {
    const key = `${kind} ${order}:${argument}`;
    let index = this.numbers.get(key);
    if (index === undefined) {
      const inputs = this.inputs(argument);
      if (kind === "variable") inputs.add(order);
      if (kind === "time" || kind.endsWith("wave")) inputs.add(TIME);
      const parity = kind.endsWith("wave") ? order % 2 : this.parity(argument);
      index = this.atoms.push({ kind, order, argument, inputs, parity }) - 1;
      this.numbers.set(key, index);
    }
    return Sum.of(index);
  }

  /** @param {Sum} u */
  inputs(u) {
    return new Set(u.unknowns().flatMap((index) => [...this.atoms[index].inputs]));
  }

  /** @param {Sum} u */
  parity(u) {
    const parities = u.terms.map(({ factors }) =>
      factors.reduce((total, [index, power]) => total ^ (this.atoms[index].parity & Number(power.n & 1n)), 0),
    );
    demand(
      new Set(parities).size <= 1,
      this.parityCondition,
      "a sum has terms that change their sign over one period, and others that do not",
    );
    return parities[0] ?? 0;
  }

  /** The terms with the factor θ, and the rest. @param {Sum} u */
  splitTime(u) {
    return u.split((monomial) => powerIn(monomial, THETA).n !== 0n);
  }

  /** Condition E1: u without its terms in θ, which must vanish. @param {Sum} u @param {string} what */
  withoutDrift(u, what) {
    const [drift, rest] = this.splitTime(u);
    const harmless = drift.isZero() || (this.version > 1 && vanishes(this, drift));
    demand(harmless, "E1", `the time or a winding angle appears in ${what} outside a sine or a cosine`);
    return rest;
  }

  /** Conditions E1 and A3: u, which must have the period 2π in θ. @param {Sum} u @param {string} what */
  periodic(u, what) {
    const rest = this.withoutDrift(u, what);
    demand(this.parity(rest) === 0, this.parityCondition, `${what} changes its sign over one period`);
    return rest;
  }

  /** u as at most one term. @param {Sum} u */
  grouped(u) {
    return u.terms.length <= 1 ? u : this.atom("group", this.withoutDrift(u, "a product or a power of sums"));
  }

  /** @param {Sum} u */
  withinPowerLimit(u) {
    for (const { factors } of u.terms)
      for (const [, power] of factors) withinLimit(this.limits, "power", abs(power.n), "a power");
    return u;
  }

  /** Rule 3. From version 2, θ never enters a group. @param {Sum} a @param {Sum} b @returns {Sum} */
  multiply(a, b) {
    if (a.terms.length <= 1 || b.terms.length <= 1) return this.withinPowerLimit(this.expand(a, b));
    const [[driftA, restA], [driftB, restB]] = [this.splitTime(a), this.splitTime(b)];
    if (this.version === 1 || (driftA.isZero() && driftB.isZero()))
      return this.expand(this.grouped(a), this.grouped(b));
    return this.withinPowerLimit(
      this.add([this.multiply(restA, restB), this.expand(driftA, b), this.expand(restA, driftB)]),
    );
  }

  /** @param {Sum} a @param {Sum} b */
  divide(a, b) {
    return this.multiply(a, this.integerPower(b, -1n));
  }

  /** Rule 4. @param {Sum} base @param {bigint} power @returns {Sum} */
  integerPower(base, power) {
    if (power === 0n) return number(1);
    if (power < 0n) base = this.withoutDrift(base, "a divisor");
    wellFormed(power > 0n || !base.isZero(), "it divides by 0");
    if (base.isZero()) return base;
    if (this.version > 1 && base.terms.length > 1 && !this.splitTime(base)[0].isZero())
      return this.driftingPower(base, power);
    const single = this.grouped(base);
    if (single.unknowns().length > 0) withinLimit(this.limits, "power", abs(power), "a power");
    if (power < 0n) {
      for (const index of single.unknowns()) {
        demand(this.atoms[index].parity === 0, this.parityCondition, "a divisor changes its sign over one period");
        this.divisors.add(index);
      }
    }
    return this.withinPowerLimit(this.termPower(single.terms[0], power));
  }

  /**
   * The binomial theorem, which keeps the terms in θ out of the group.
   * @param {Sum} base @param {bigint} power positive
   */
  driftingPower(base, power) {
    withinLimit(this.limits, "power", power, "a power");
    const [drift, rest] = this.splitTime(base);
    const parts = [];
    let weighted = number(1);
    for (let k = 0n; k <= power; k++) {
      parts.push(this.expand(weighted, this.integerPower(rest, power - k)));
      weighted = this.expand(this.expand(weighted, number(power - k, k + 1n)), drift);
    }
    return this.withinPowerLimit(this.add(parts));
  }

  /** Rule 5. @param {Sum} base @param {Sum} exponent */
  power(base, exponent) {
    const value = exponent.rational();
    if (value?.d === 1n) return this.integerPower(base, value.n);
    if (value && value.d <= 16n) return this.integerPower(this.apply("root", base, Number(value.d)), value.n);
    return this.apply("exp", this.multiply(exponent, this.apply("log", base)));
  }

  /** @param {AtomKind} kind @param {Sum} u */
  apply(kind, u, order = 0) {
    return this.atom(kind, this.periodic(u, `the argument of ${kind}`), order);
  }

  /** The integer m for which these terms are mθ/2. @param {Sum} drift */
  waveOrder(drift) {
    const halfTheta = this.expand(this.theta, number(1, 2));
    let m = this.expand(drift, this.termPower(halfTheta.terms[0], -1n)).rational();
    if (!m && this.version > 1) {
      const mu = this.atom("unknown");
      const guess = guessUnknown(this, this.subtract(drift, this.expand(mu, halfTheta)), mu.unknowns()[0]);
      if (vanishes(this, this.subtract(drift, this.expand(Sum.constant(guess), halfTheta)))) m = guess;
    }
    demand(m?.d === 1n, "E1", "a sine or a cosine is not shown to repeat with the period");
    withinLimit(this.limits, "harmonics", abs(m.n) / 2n, "the harmonic of a forcing term");
    return Number(m.n);
  }

  /**
   * Rule 6, and the addition formulas for sin(mθ/2 + v) and cos(mθ/2 + v).
   * @param {"sin" | "cos"} kind @param {Sum} u @returns {Sum}
   */
  circular(kind, u) {
    const [drift, v] = this.splitTime(u);
    const m = drift.isZero() ? 0 : this.waveOrder(drift);
    if (m === 0) return v.isZero() ? number(kind === "sin" ? 0 : 1) : this.apply(kind, v);
    const sine = this.expand(number(Math.sign(m)), this.atom("sin wave", NOTHING, Math.abs(m)));
    const cosine = this.atom("cos wave", NOTHING, Math.abs(m));
    const [withCos, withSin] = kind === "sin" ? [sine, cosine] : [cosine, this.negate(sine)];
    return this.add([this.expand(withCos, this.circular("cos", v)), this.expand(withSin, this.circular("sin", v))]);
  }

  /** @param {Sum} u @param {number} by a variable's index, or TIME for θ with the u_i held @returns {Sum} */
  derivative(u, by) {
    const parts = u.terms.flatMap(({ coefficient, factors }) =>
      factors
        .filter(([index]) => this.atoms[index].inputs.has(by))
        .map(([index, power]) => {
          const lowered = term(coefficient.mul(power), [...factors, [index, UNITY.neg()]]);
          return this.expand(new Sum([lowered]), this.atomDerivative(index, by));
        }),
    );
    return this.add(parts);
  }

  /** @param {number} index of an atom that depends on `by` @param {number} by */
  atomDerivative(index, by) {
    const { kind, order, argument } = this.atoms[index];
    if (kind === "variable" || kind === "time") return number(1);
    if (kind === "sin wave") return this.expand(number(order, 2), this.atom("cos wave", NOTHING, order));
    if (kind === "cos wave") return this.expand(number(-order, 2), this.atom("sin wave", NOTHING, order));
    const key = `${index} ${by}`;
    const known = this.derivatives.get(key) ?? this.expand(this.slope(index), this.derivative(argument, by));
    this.derivatives.set(key, known);
    return known;
  }

  /** An atom's derivative by its argument. @param {number} index @returns {Sum} */
  slope(index) {
    const { kind, order, argument: u } = this.atoms[index];
    switch (kind) {
      case "group":
        return number(1);
      case "root":
        return this.expand(Sum.of(index, Rational.of(1 - order)), number(1, order));
      case "exp":
        return Sum.of(index);
      case "sin":
        return this.circular("cos", u);
      case "cos":
        return this.negate(this.circular("sin", u));
      case "log":
        return this.integerPower(u, -1n);
      case "exprel":
        return this.atom("exprel", u, order + 1);
      case "atan":
        return this.integerPower(this.add([number(1), this.integerPower(u, 2n)]), -1n);
      case "erf":
        return this.divide(
          this.expand(number(2), this.apply("exp", this.negate(this.integerPower(u, 2n)))),
          this.apply("root", this.pi, 2),
        );
      default:
        throw new Error(`the atom ${kind} has no argument`);
    }
  }
}
