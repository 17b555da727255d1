// The grammar of docs/language.md, section 1, and the guards of section 5.

import { Rational } from "../numbers/rational.mjs";
import { withinLimit } from "../reading/limits.mjs";
import { Refusal, demand, wellFormed } from "../refusal.mjs";
import { FUNCTIONS_OF_VERSION_1, FUNCTIONS_OF_VERSION_2 } from "./functions.mjs";
import { NOTHING, Sum, number } from "./sums.mjs";

/** @typedef {{text: string, quantity: Sum, sign: number}} Guard */

export const TOKEN = /[0-9]+(?:\.[0-9]+)?(?:e[+-]?[0-9]{1,4})?|[A-Za-z][A-Za-z0-9_]*|[^ ]/gu;
const GUARDS = ["abs", "sign", "heav", "min", "max", "if"];

/** Reads a system's texts, in the order in which their guards take the claimed signs. */
export class Parser {
  /** @param {import("./expressions.mjs").Expressions} expressions @param {number[]} signs */
  constructor(expressions, signs) {
    this.expressions = expressions;
    this.signs = signs;
    this.functions = expressions.version === 1 ? FUNCTIONS_OF_VERSION_1 : FUNCTIONS_OF_VERSION_2;
    /** @type {Map<string, Sum>} */
    this.scope = new Map([["pi", expressions.pi]]);
    /** @type {Guard[]} */
    this.guards = [];
    /** @type {RegExpExecArray[]} */
    this.tokens = [];
    this.position = 0;
    this.depth = 0;
    /** In the branch that an `if` does not take, only the grammar and the names are checked. */
    this.skipping = false;
  }

  /** @param {string} name @param {Sum} value */
  define(name, value) {
    wellFormed(!this.scope.has(name) && !FUNCTIONS_OF_VERSION_1.has(name), `the name ${name} is already taken`);
    this.scope.set(name, value);
  }

  /** @param {string} text @param {string} place for messages */
  parse(text, place, scope = this.scope) {
    const fullScope = this.scope;
    [this.scope, this.tokens, this.position] = [scope, [...text.matchAll(TOKEN)], 0];
    try {
      const value = this.sum();
      this.expect("");
      return value;
    } catch (error) {
      throw error instanceof Refusal ? new Refusal(error.verdict, `in ${place}: ${error.message}`) : error;
    } finally {
      this.scope = fullScope;
    }
  }

  /** The next token, or "" at the end. */
  peek() {
    return this.tokens[this.position]?.[0] ?? "";
  }

  /** @param {string} token */
  accept(token) {
    const found = this.peek() === token;
    if (found) this.position++;
    return found;
  }

  unexpected() {
    return new Refusal(
      "malformed",
      this.peek() ? `${JSON.stringify(this.peek().slice(0, 70))} is not expected here` : "the text ends too soon",
    );
  }

  /** @param {string} token */
  expect(token) {
    if (!this.accept(token)) throw this.unexpected();
  }

  /** @param {() => Sum} build */
  value(build) {
    return this.skipping ? NOTHING : build();
  }

  /** @returns {Sum} */
  sum() {
    const terms = [this.product()];
    for (;;) {
      if (this.accept("+")) terms.push(this.product());
      else if (this.accept("-")) terms.push(this.expressions.negate(this.product()));
      else return this.value(() => this.expressions.add(terms));
    }
  }

  product() {
    let left = this.factor();
    for (;;) {
      const divides = this.accept("/");
      if (!divides && !this.accept("*")) return left;
      const right = this.factor();
      left = this.value(() =>
        divides ? this.expressions.divide(left, right) : this.expressions.multiply(left, right),
      );
    }
  }

  factor() {
    return this.signed(() => {
      const base = this.primary();
      if (!this.accept("^")) return base;
      const exponent = this.signed(() => this.primary());
      return this.value(() => this.expressions.power(base, exponent));
    });
  }

  /** @param {() => Sum} read what follows the signs */
  signed(read) {
    let negative = false;
    for (; this.peek() === "+" || this.peek() === "-"; this.position++) negative = negative !== (this.peek() === "-");
    return negative ? this.expressions.negate(read()) : read();
  }

  /** @returns {Sum} */
  primary() {
    const token = this.peek();
    if (token === "(") return this.inParentheses(() => this.sum());
    if (!/^[0-9A-Za-z]/.test(token)) throw this.unexpected();
    this.position++;
    if (/^[0-9]/.test(token)) {
      wellFormed(token.length <= 4000, "a number has more than 4000 characters");
      return this.value(() => this.expressions.collect(Sum.constant(Rational.parse(token)).terms));
    }
    const named = this.scope.get(token);
    if (named) return named;
    if (this.expressions.version > 1 && GUARDS.includes(token)) return this.inParentheses(() => this.guard(token));
    const formula = this.functions.get(token);
    wellFormed(formula, `the name ${token.slice(0, 70)} is not known here`);
    const argument = this.inParentheses(() => this.sum());
    return this.value(() => formula(this.expressions, argument));
  }

  /** @param {() => Sum} read */
  inParentheses(read) {
    this.expect("(");
    withinLimit(this.expressions.limits, "expression_depth", ++this.depth, "the nesting of parentheses");
    const value = read();
    this.depth--;
    this.expect(")");
    return value;
  }

  /** A sum with its text. */
  quoted() {
    const start = this.tokens[this.position];
    const value = this.sum();
    return { value, text: start.input.slice(start.index, this.tokens[this.position]?.index).trim() };
  }

  /** The branch that the claimed sign selects. Condition E3 verifies that sign later. @param {string} name */
  guard(name) {
    const first = this.quoted();
    if (name === "min" || name === "max") {
      this.expect(",");
      const second = this.quoted();
      const subtracted = /^[\w.]+$/.test(second.text) ? second.text : `(${second.text})`;
      const text = second.text === "0" ? first.text : `${first.text} - ${subtracted}`;
      const firstIsLarger = this.isPositive(
        this.value(() => this.expressions.subtract(first.value, second.value)),
        text,
      );
      return firstIsLarger === (name === "max") ? first.value : second.value;
    }
    const positive = this.isPositive(first.value, first.text);
    if (name === "abs") return positive ? first.value : this.expressions.negate(first.value);
    if (name === "sign") return number(positive ? 1 : -1);
    if (name === "heav") return number(positive ? 1 : 0);
    const [above, below] = [this.branch(positive), this.branch(!positive)];
    return positive ? above : below;
  }

  /** @param {Sum} quantity @param {string} text */
  isPositive(quantity, text) {
    if (this.skipping) return true;
    const sign = this.signs[this.guards.length];
    demand(sign !== undefined, "E3", "a guard has no sign");
    this.guards.push({ text, sign, quantity: this.expressions.periodic(quantity, "a switching quantity") });
    return sign === 1;
  }

  /** @param {boolean} taken */
  branch(taken) {
    this.expect(",");
    const before = this.skipping;
    this.skipping ||= !taken;
    const value = this.sum();
    this.skipping = before;
    return value;
  }
}
