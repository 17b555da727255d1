// From a statement to its field, Jacobian and integrals, and what kind of system it is (docs/language.md, section 6).

import { Rational } from "../numbers/rational.mjs";
import { wellFormed } from "../refusal.mjs";
import { Expressions, TIME } from "./expressions.mjs";
import { vanishes } from "./identities.mjs";
import { symplecticGradient, verifyBrackets, verifyConserved } from "./integrals.mjs";
import { Parser } from "./parser.mjs";
import { NOTHING, Sum, number } from "./sums.mjs";

/** @typedef {import("../reading/statement.mjs").Statement} Statement */
/** @typedef {ReturnType<typeof buildSystem>} System */

/** Reads every text, in the order of section 5. @param {Expressions} e @param {Statement} statement */
function parseStatement(e, statement) {
  const parser = new Parser(e, statement.signs);
  for (const [name, text] of statement.parameters)
    parser.define(name, e.collect(Sum.constant(Rational.parse(text)).terms));
  const constants = new Map(parser.scope);
  /** @param {string | null} text @param {string} place */
  const constant = (text, place) => (text === null ? null : parser.parse(text, place, constants));

  const period = constant(statement.forcingPeriod ?? statement.period, "the period");
  const level = constant(statement.level, "the level");
  /** dt/dθ = τ/2π, in a forced system */
  const kappa = period && statement.forcingPeriod ? e.divide(e.grouped(period), e.expand(number(2), e.pi)) : null;
  if (kappa) parser.define("t", e.expand(kappa, e.theta));
  statement.variables.forEach((name, i) => {
    parser.define(name, e.add([e.atom("variable", NOTHING, i), e.expand(number(statement.winding[i]), e.theta)]));
  });
  for (const [name, text] of statement.definitions)
    parser.define(name, parser.parse(text, `the definition of ${name}`));

  const energy = statement.energy === null ? null : parser.parse(statement.energy, "the energy");
  const equations = (statement.equations ?? []).map((text, i) =>
    parser.parse(text, `the equation for ${statement.variables[i]}`),
  );
  const integrals = statement.integrals.map((integral, i) => ({
    expression: e.periodic(parser.parse(integral.expression, `integral ${i + 1}`), `integral ${i + 1}`),
    level: constant(integral.level, `the level of integral ${i + 1}`),
  }));
  wellFormed(parser.guards.length === statement.signs.length, "there are more signs than guards");
  return { period, level, kappa, energy, equations, integrals, guards: parser.guards };
}

/** @param {Expressions} e @param {Sum} u */
function hasVariable(e, u) {
  return [...e.inputs(u)].some((input) => input !== TIME);
}

/**
 * Whether each term is one linear atom times what depends on no variable.
 * @param {Expressions} e @param {Sum[]} field
 */
function isLinear(e, field) {
  /** @type {boolean[]} */
  const linearAtoms = [];
  /** @param {Sum} u */
  const linear = (u) =>
    u.terms.every(({ factors }) => {
      const varying = factors.filter(([index]) => hasVariable(e, Sum.of(index)));
      return varying.length === 1 && varying[0][1].n === 1n && linearAtoms[varying[0][0]];
    });
  for (const { kind, argument } of e.atoms)
    linearAtoms.push(kind === "variable" || (kind === "group" && linear(argument)));
  return field.every(linear);
}

/**
 * @param {Statement} statement @param {"frame" | "mesh"} method @param {import("../reading/limits.mjs").Limits} limits
 */
export function buildSystem(statement, method, limits) {
  const e = new Expressions(statement.version, method === "mesh" ? "M2" : "A3", limits);
  const parsed = parseStatement(e, statement);
  const { variables, winding, uncertainty } = statement;
  const forced = statement.forcingPeriod !== null;
  const winds = winding.some((turns) => turns !== 0n);
  /** @param {Sum} u */
  const gradient = (u) => variables.map((_, i) => e.derivative(u, i));

  let { energy } = parsed;
  if (energy && !forced) energy = e.periodic(energy, "the energy");
  else if (energy && !winds) energy = e.withoutDrift(energy, "the energy");
  const written = energy ? symplecticGradient(e, gradient(energy)) : parsed.equations;
  const field = written.map((component) => e.periodic(component, "the field"));
  const jacobian = field.map(gradient);

  const conserved = [...(energy && !forced ? [{ expression: energy, level: parsed.level }] : []), ...parsed.integrals];
  const gradients = conserved.map(({ expression }) => gradient(expression));
  const flows = (forced ? 0 : 1) + (energy ? parsed.integrals.length : 0);
  const trivial = flows + conserved.length;
  wellFormed(trivial <= variables.length, "the system has more trivial multipliers than variables");

  const linear =
    forced && !winds && !parsed.guards.some(({ quantity }) => hasVariable(e, quantity)) && isLinear(e, field);
  wellFormed(linear || !uncertainty, "only a linear system may have an uncertainty");
  wellFormed(!linear || conserved.length === 0, "a linear system may not have integrals");

  const stated = gradients.slice(conserved.length - parsed.integrals.length);
  parsed.integrals.forEach(({ expression }, i) =>
    verifyConserved(e, expression, stated[i], field, winding, parsed.kappa),
  );
  if (energy) verifyBrackets(e, stated, field, winding);

  const traceFree = variables.length === 2 && e.add([jacobian[0][0], jacobian[1][1]]).isZero();
  const isSkew = () =>
    jacobian.every((row, i) => row.every((entry, j) => j > i || vanishes(e, e.add([entry, jacobian[j][i]]))));
  return {
    expressions: e,
    field,
    jacobian,
    guards: parsed.guards,
    /** the forcing period or the stated one */
    period: parsed.period,
    integrals: conserved.map(({ expression }) => expression),
    levels: conserved.map(({ level }) => level),
    gradients,
    flows,
    trivial,
    winding,
    forced,
    linear,
    uncertainty,
    symplectic: !uncertainty && (energy !== null || traceFree),
    normPreserving: statement.version > 1 && linear && !uncertainty && isSkew(),
  };
}
