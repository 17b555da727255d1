import assert from "node:assert/strict";
import { test } from "node:test";
import { Expressions } from "../language/expressions.mjs";
import { vanishes } from "../language/identities.mjs";
import { Parser } from "../language/parser.mjs";
import { NOTHING } from "../language/sums.mjs";
import { buildSystem } from "../language/system.mjs";
import { DEFAULT_LIMITS } from "../reading/limits.mjs";

function reader(signs = []) {
  const e = new Expressions(2, "A3", DEFAULT_LIMITS);
  const parser = new Parser(e, signs);
  ["x", "y"].forEach((name, i) => parser.define(name, e.atom("variable", NOTHING, i)));
  return { e, parse: (text) => parser.parse(text, "a test") };
}

function system(changes) {
  const defaults = {
    version: 2,
    variables: ["x", "y"],
    parameters: [],
    definitions: [],
    equations: null,
    energy: null,
    forcingPeriod: null,
    period: null,
    level: null,
    integrals: [],
    signs: [],
    uncertainty: null,
    model: null,
    ...changes,
  };
  return buildSystem({ winding: defaults.variables.map(() => 0n), ...defaults }, "frame", DEFAULT_LIMITS);
}

const manyFractions = Array.from({ length: 50 }, (_, k) => `(x + ${k + 1})^-1`);
const IDENTITIES = [
  "-x^2 + x*x",
  "x^-2*x^+2 - 1.0e0",
  "(x + y)^2 - x^2 - 2*x*y - y^2",
  "1/(x - 1) - 1/(x + 1) - 2/(x^2 - 1)",
  "sqrt(x + y)^2 - x - y",
  "sqrt(8*x) - 2*sqrt(2)*sqrt(x)",
  "x^0.03*x^0.97 - x",
  "exp(x + y) - exp(x)*exp(y)",
  "sin(x)^2 + cos(x)^2 - 1",
  "sin(3*x/2) - sin(x)*cos(x/2) - cos(x)*sin(x/2)",
  "tanh(x)*cosh(x) - sinh(x)",
  `${manyFractions.map((fraction, k) => `x*${fraction} + ${k + 1}*${fraction}`).join(" + ")} - 50`,
];
const OTHERS = [
  "sqrt(x^2) - x",
  "(x^2)^(1/4) - x^2",
  "sqrt(x^2*y^2) - x*y",
  "log(x) - log(y)",
  "sin(x)^2 + cos(x)^2 - 1 + 1e-40",
  "exp(x*y) - exp(x)*exp(y)",
];

for (const text of [...IDENTITIES, ...OTHERS]) {
  test(`${text.slice(0, 50)} ${IDENTITIES.includes(text) ? "vanishes" : "does not vanish"}`, () => {
    const { e, parse } = reader();
    assert.equal(vanishes(e, parse(text)), IDENTITIES.includes(text));
  });
}

test("derivatives are those of the tables", () => {
  const table = {
    "x^(2/3)": "2/3*x^(-1/3)",
    "x^y": "y*x^(y - 1)",
    "tan(x)": "1/cos(x)^2",
    "log(x*y)": "1/x",
    "atan(2*x)": "2/(1 + 4*x^2)",
    "asin(x)": "1/sqrt(1 - x^2)",
    "acos(x)": "-1/sqrt(1 - x^2)",
    "asinh(x)": "1/sqrt(1 + x^2)",
    "acosh(x)": "1/sqrt(x^2 - 1)",
    "atanh(x)": "1/(1 - x^2)",
    "erf(x)": "2*exp(-x^2)/sqrt(pi)",
  };
  for (const [text, expected] of Object.entries(table)) {
    const { e, parse } = reader();
    assert.ok(vanishes(e, e.subtract(e.derivative(parse(text), 0), parse(expected))), text);
  }
});

test("text outside the grammar is malformed", () => {
  for (const text of [
    "x^y^2",
    "2x",
    "x +",
    "(x",
    "1.",
    ".5",
    "1E3",
    "1e12345",
    "x\t+ y",
    "z",
    "sin x",
    "min(x)",
    "1/(x - x)",
    "x(1)",
  ]) {
    assert.throws(() => reader([1]).parse(text), { verdict: "malformed" }, text);
  }
});

test("guards take their signs in the order of reading, and a branch that is not taken takes none", () => {
  const { e, parse } = reader([-1, -1, 1]);
  assert.equal(`${parse("if(abs(x), log(abs(y))/0, min(x, y))")}`, `${parse("y")}`);
  assert.ok(e.atoms.every(({ kind }) => kind !== "log"));
  assert.throws(() => parse("abs(x)"), /E3/);
});

test("time and angles must repeat with the period", () => {
  const irrational = { equations: ["y", "cos((1 + sqrt(2))*(t + 1))"], forcingPeriod: "2*pi/(1 + sqrt(2))" };
  assert.ok(system(irrational).forced);
  assert.throws(() => system({ ...irrational, version: 1 }), /E1/);
  assert.throws(() => system({ ...irrational, forcingPeriod: "2*pi/(1 + sqrt(3))" }), /E1/);
  assert.throws(() => system({ equations: ["y", "cos(x*t)"], forcingPeriod: "2*pi" }), /E1/);
  assert.equal(system({ equations: ["1", "sin(x/2)^2"], winding: [1n, 0n] }).trivial, 1);
  assert.throws(() => system({ equations: ["1", "sin(x/2)"], winding: [1n, 0n] }), /A3/);
  assert.throws(() => system({ equations: ["1", "x"], winding: [1n, 0n] }), /E1/);
  assert.equal(
    system({
      variables: ["x", "y", "z"],
      equations: ["(1 + z)*(x - y + 1)", "1", "(x - y + z)^2"],
      winding: [1n, 1n, 0n],
    }).trivial,
    1,
  );
});

test("an integral may depend on the time, with the system's own variables held", () => {
  const driven = { equations: ["1", "cos(t)"], forcingPeriod: "2*pi", winding: [1n, 0n] };
  const withIntegral = (expression) => system({ ...driven, integrals: [{ expression, level: "0" }] });
  for (const conserved of ["x - t", "y - sin(t)"]) assert.equal(withIntegral(conserved).trivial, 1);
  assert.throws(() => withIntegral("y - sin(x)"), /I1/);
});

test("the momenta of a charge in a weak magnetic field fail I2", () => {
  const integrals = ["u + 1e-40*y", "v"].map((expression) => ({ expression, level: null }));
  const charge = {
    variables: ["x", "y", "u", "v"],
    energy: "u^2/2 + (v + 1e-40*x)^2/2",
    forcingPeriod: "1",
    integrals,
  };
  assert.throws(() => system({ ...charge, energy: `(${charge.energy})^2` }), /I2/);
});
