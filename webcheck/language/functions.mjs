// The functions of one argument, as atoms or by the formulas of rule 7.

import { number } from "./sums.mjs";

/** @typedef {import("./sums.mjs").Sum} Sum */
/** @typedef {(e: import("./expressions.mjs").Expressions, u: Sum) => Sum} Formula */

/** @type {Formula} */
const half = (e, u) => e.expand(u, number(1, 2));
/** @type {Formula} */
const twice = (e, u) => e.expand(u, number(2));
/** @type {Formula} */
const onePlus = (e, u) => e.add([number(1), u]);
/** @type {Formula} */
const square = (e, u) => e.integerPower(u, 2n);
/** @type {Formula} */
const sqrt = (e, u) => e.apply("root", u, 2);
/** @type {Formula} */
const exp = (e, u) => e.apply("exp", u);
/** @type {Formula} */
const log = (e, u) => e.apply("log", u);
/** @type {Formula} */
const atan = (e, u) => e.apply("atan", u);
/** @type {Formula} */
const asin = (e, u) => twice(e, atan(e, e.divide(u, onePlus(e, sqrt(e, onePlus(e, e.negate(square(e, u))))))));
/** @type {Formula} */
const atanh = (e, u) => half(e, e.subtract(log(e, onePlus(e, u)), log(e, onePlus(e, e.negate(u)))));

/** @type {Record<string, Formula>} */
const FIRST = {
  sqrt,
  exp,
  log,
  sin: (e, u) => e.circular("sin", u),
  cos: (e, u) => e.circular("cos", u),
  tan: (e, u) => e.divide(e.circular("sin", u), e.circular("cos", u)),
  sinh: (e, u) => half(e, e.subtract(exp(e, u), exp(e, e.negate(u)))),
  cosh: (e, u) => half(e, e.add([exp(e, u), exp(e, e.negate(u))])),
  tanh: (e, u) => onePlus(e, e.divide(number(-2), onePlus(e, exp(e, twice(e, u))))),
};

/** @type {Record<string, Formula>} */
const LATER = {
  exprel: (e, u) => e.apply("exprel", u),
  erf: (e, u) => e.apply("erf", u),
  atan,
  asin,
  acos: (e, u) => e.subtract(half(e, e.pi), asin(e, u)),
  atanh,
  asinh: (e, u) => twice(e, atanh(e, e.divide(u, onePlus(e, sqrt(e, onePlus(e, square(e, u))))))),
  acosh: (e, u) => log(e, e.add([u, sqrt(e, e.add([square(e, u), number(-1)]))])),
};

export const FUNCTIONS_OF_VERSION_1 = new Map(Object.entries(FIRST));
export const FUNCTIONS_OF_VERSION_2 = new Map(Object.entries({ ...FIRST, ...LATER }));
