// Whether an expression vanishes identically: docs/language.md, section 3.

import { abs, range } from "../numbers/integers.mjs";
import { Rational } from "../numbers/rational.mjs";
import { NOTHING, Ring, Sum, UNITY, number, powerIn, term, termProduct } from "./sums.mjs";

/** @typedef {import("./sums.mjs").Term} Term */
/** @typedef {import("./expressions.mjs").Atom} Atom */
/**
 * @typedef {{kind: string, argument: Sum}} Generator a "base" stands for its argument, which has only earlier generators
 */

const HALF = Rational.of(1, 2);
const SMALL_PRIMES = range(100)
  .filter((p) => p > 1 && range(p).every((k) => k < 2 || p % k !== 0))
  .map(BigInt);

/** A lexicographic order of monomials, which products respect. @param {Term} a @param {Term} b */
function isHigher(a, b) {
  const quotient = term(UNITY, [
    ...a.factors,
    ...b.factors.map(([g, power]) => /** @type {[number, Rational]} */ ([g, power.neg()])),
  ]);
  return (quotient.factors.at(-1)?.[1].n ?? 0n) > 0n;
}

/** @param {Term[]} terms */
const leading = (terms) => terms.reduce((best, next) => (isHigher(next, best) ? next : best));

/** One test, with its own generators and its own count of size. */
class Normaliser extends Ring {
  /** @param {Atom[]} atoms @param {import("../reading/limits.mjs").Limits} limits */
  constructor(atoms, limits) {
    super(limits);
    this.atoms = atoms;
    /** @type {Generator[]} */
    this.generators = [];
    /** @type {Map<string, number>} */
    this.numbers = new Map();
    /** @type {Map<number, Term>} */
    this.translated = new Map();
    this.i = this.generator("base", number(-1), HALF);
  }

  /** @param {string} kind @param {Sum} argument */
  generator(kind, argument, power = UNITY) {
    const key = `${kind}:${argument}`;
    const index = this.numbers.get(key) ?? this.generators.push({ kind, argument }) - 1;
    this.numbers.set(key, index);
    return Sum.of(index, power);
  }

  /** An expression in atoms, as one in generators. @param {Sum} expression @returns {Sum} */
  translate(expression) {
    return this.add(
      expression.terms.map(({ coefficient, factors }) =>
        factors.reduce(
          (product, [atom, power]) => this.expand(product, this.termPower(this.atomTerm(atom), power.n)),
          Sum.constant(coefficient),
        ),
      ),
    );
  }

  /** @param {number} index */
  atomTerm(index) {
    const known = this.translated.get(index) ?? this.oneTerm(this.meaning(this.atoms[index]));
    this.translated.set(index, known);
    return known;
  }

  /** @param {Atom} atom @returns {Sum} */
  meaning({ kind, order, argument }) {
    if (kind.endsWith("wave"))
      return this.circular(kind === "sin wave", this.expand(number(order, 2), this.generator("time 0", NOTHING)));
    const u = this.multipliedOut(this.translate(argument));
    if (kind === "group") return u;
    if (kind === "root") return this.positivePower(u, Rational.of(1, order));
    if (kind === "exp") return this.exponential(u);
    if (kind === "sin" || kind === "cos") return this.circular(kind === "sin", u);
    return this.generator(`${kind} ${order}`, u);
  }

  /** @param {Sum} u */
  oneTerm(u) {
    if (u.terms.length === 1) return u.terms[0];
    const first = u.terms[0]?.coefficient ?? UNITY;
    return { ...this.generator("base", this.expand(u, Sum.constant(first.pow(-1n)))).terms[0], coefficient: first };
  }

  /** u^power, where u > 0. @param {Sum} u @param {Rational} power */
  positivePower(u, power) {
    const first = u.terms[0]?.coefficient ?? UNITY;
    const size = new Rational(abs(first.n), first.d);
    const rest = this.expand(u, Sum.constant(size.pow(-1n)));
    const [only] = rest.unknowns();
    const isVariable = `${rest}` === `${Sum.of(only ?? 0)}` && this.generators[only].kind.startsWith("variable");
    const restPower = isVariable
      ? Sum.of(only, power)
      : `${rest}` === `${number(1)}`
        ? rest
        : this.generator("base", rest, power);
    return this.expand(
      restPower,
      this.expand(this.integerPower(size.n, power), this.integerPower(size.d, power.neg())),
    );
  }

  /** @param {bigint} value positive @param {Rational} power */
  integerPower(value, power) {
    let product = number(1);
    for (const prime of SMALL_PRIMES) {
      let count = 0;
      for (; value % prime === 0n; value /= prime) count++;
      if (count > 0)
        product = this.expand(product, this.generator("base", number(prime), power.mul(Rational.of(count))));
    }
    return value === 1n ? product : this.expand(product, this.generator("base", number(value), power));
  }

  /** @param {Sum} u */
  exponential(u) {
    return u.terms.reduce((product, { coefficient, factors }) => {
      const lone = factors.length === 1 && `${factors[0][1]}` === "1" ? this.generators[factors[0][0]] : null;
      const factor =
        lone?.kind === "log 0"
          ? this.positivePower(lone.argument, coefficient)
          : this.generator("exponential", new Sum([term(UNITY, factors)]), coefficient);
      return this.expand(product, factor);
    }, number(1));
  }

  /** Euler's formulas. @param {boolean} isSine @param {Sum} u */
  circular(isSine, u) {
    const turned = this.multipliedOut(this.expand(this.i, u));
    const [forward, back] = [this.exponential(turned), this.exponential(this.negate(turned))];
    const twice = isSine ? this.expand(this.i, this.subtract(back, forward)) : this.add([forward, back]);
    return this.expand(twice, number(1, 2));
  }

  /**
   * Replaces the whole powers of one base by its sum: the positive ones, and all if the sum is one term.
   * @param {Sum} u @param {number} base
   */
  substituted(u, base) {
    const { argument } = this.generators[base];
    const single = argument.terms.length === 1;
    const [whole, rest] = u.split((monomial) => {
      const floor = powerIn(monomial, base).floor();
      return floor > 0n || (single && floor < 0n);
    });
    const powers = [number(1)];
    const replaced = whole.terms.map((monomial) => {
      const floor = powerIn(monomial, base).floor();
      const lowered = new Sum([termProduct(monomial, term(UNITY, [[base, new Rational(-floor)]]))]);
      if (argument.isZero()) return NOTHING;
      if (single) return this.expand(lowered, this.termPower(argument.terms[0], floor));
      while (powers.length <= floor) powers.push(this.expand(powers[powers.length - 1], argument));
      return this.expand(lowered, powers[Number(floor)]);
    });
    return this.add([rest, ...replaced]);
  }

  /** The latest base in u that is earlier than `before`, or −1. @param {Sum} u @param {number} before */
  latestBase(u, before) {
    return u
      .unknowns()
      .reduce((latest, g) => (g > latest && g < before && this.generators[g].kind === "base" ? g : latest), -1);
  }

  /** @param {Sum} u */
  multipliedOut(u) {
    for (let base = this.latestBase(u, Infinity); base >= 0; base = this.latestBase(u, base))
      u = this.substituted(u, base);
    return u;
  }

  /** Q with dividend = Q · divisor, if a short long division finds it. @param {Sum} dividend @param {Sum} divisor */
  quotient(dividend, divisor) {
    if (divisor.isZero() || dividend.terms.length < divisor.terms.length) return null;
    const [reciprocal] = this.termPower(leading(divisor.terms), -1n).terms;
    const remainder = new Map(dividend.terms.map((monomial) => [monomial.key, monomial]));
    const found = [];
    while (remainder.size > 0) {
      if (found.length > dividend.terms.length || remainder.size > 1000) return null;
      const next = termProduct(leading([...remainder.values()]), reciprocal);
      found.push(next);
      for (const part of divisor.terms) {
        const taken = this.counted(termProduct(next, part));
        const coefficient = taken.coefficient.neg().add(remainder.get(taken.key)?.coefficient ?? Rational.of(0));
        if (coefficient.n === 0n) remainder.delete(taken.key);
        else remainder.set(taken.key, { ...taken, coefficient });
      }
    }
    return this.collect(found);
  }

  /**
   * The expression times something that is not 0, with every power of a base in [0, 1) (lemma L.1).
   * @param {Sum} expression
   */
  cleared(expression) {
    let u = this.translate(expression);
    for (let base = this.latestBase(u, Infinity); base >= 0; base = this.latestBase(u, base)) {
      for (;;) {
        u = this.substituted(u, base);
        const lowest = u.terms.map((monomial) => powerIn(monomial, base).floor()).reduce((a, b) => (a < b ? a : b), 0n);
        if (lowest === 0n) break;
        const [deepest, rest] = u.split((monomial) => powerIn(monomial, base).floor() === lowest);
        const quotient = this.quotient(deepest, this.generators[base].argument);
        u = quotient ? this.add([rest, this.expand(quotient, Sum.of(base))]) : this.expand(u, Sum.of(base));
      }
    }
    return u;
  }
}

/** @param {import("./expressions.mjs").Expressions} expressions @param {Sum} expression */
export function vanishes({ atoms, limits }, expression) {
  return expression.isZero() || new Normaliser(atoms, limits).cleared(expression).isZero();
}

/**
 * A guess at the number μ for which an expression P − μQ vanishes.
 * @param {import("./expressions.mjs").Expressions} expressions @param {Sum} expression
 * @param {number} unknown the atom μ
 */
export function guessUnknown({ atoms, limits }, expression, unknown) {
  const normaliser = new Normaliser(atoms, limits);
  const { terms } = normaliser.cleared(expression);
  const [[mu]] = normaliser.atomTerm(unknown).factors;
  const withMu = terms.find((monomial) => powerIn(monomial, mu).n !== 0n);
  if (!withMu) return Rational.of(0);
  const { key } = termProduct(withMu, term(UNITY, [[mu, UNITY.neg()]]));
  const without = terms.find((monomial) => monomial.key === key);
  return without ? without.coefficient.neg().mul(withMu.coefficient.pow(-1n)) : Rational.of(0);
}
