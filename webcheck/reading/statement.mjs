// The `system` map: docs/language.md, section 1.

import { wellFormed } from "../refusal.mjs";
import { withinLimit } from "./limits.mjs";

/** @typedef {import("./field.mjs").Field} Field */
/** @typedef {ReturnType<typeof readStatement>} Statement */

const OPTIONAL = ["equations", "energy", "forcing_period", "level", "uncertainty"];
const OPTIONAL_IN_VERSION_2 = ["integrals", "period", "winding", "signs", "model"];
const NAME = /^[A-Za-z][A-Za-z0-9_]{0,63}$/;
const MOST = 10_000;

/** @param {string} text */
function name(text) {
  wellFormed(NAME.test(text), `${JSON.stringify(text.slice(0, 70))} is not a name`);
  return text;
}

/** @param {Field} field */
function readUncertainty(field) {
  const { epsilon, decay } = field.record(["epsilon", "decay"]);
  return { epsilon: epsilon.rational(), decay: decay.count(2, "decay") };
}

/** @param {Field} field */
function readModel(field) {
  const model = field.record([], ["name", "id"]);
  return { name: model.name?.text(200) ?? "", id: model.id?.text(200) ?? "" };
}

/** @param {Field} field @param {number} version */
export function readStatement(field, version) {
  const optional = version === 1 ? OPTIONAL : [...OPTIONAL, ...OPTIONAL_IN_VERSION_2];
  const system = field.record(["variables", "parameters", "definitions"], optional);
  const variables = system.variables.items(1, Infinity).map((item) => name(item.text()));
  const n = variables.length;
  withinLimit(field.limits, "dimension", n, "the number of variables");

  let length = 0;
  /** @param {string} text */
  const counted = (text) => {
    withinLimit(field.limits, "expression_length", (length += text.length), "the length of the system's text");
    return text;
  };
  /** @param {Field | undefined} item */
  const optionalText = (item) => (item ? counted(item.text()) : null);

  const statement = {
    version,
    variables,
    parameters: [...system.parameters.entries().keys()].map((key) => [
      name(key),
      counted(system.parameters.get(key).rational()),
    ]),
    definitions: system.definitions.items(0, MOST).map((item) => {
      const [key, text] = item.items(2);
      return [name(key.text()), counted(text.text())];
    }),
    equations: system.equations ? system.equations.items(n).map((item) => counted(item.text())) : null,
    energy: optionalText(system.energy),
    forcingPeriod: optionalText(system.forcing_period),
    period: optionalText(system.period),
    level: optionalText(system.level),
    integrals: (system.integrals?.items(1, n) ?? []).map((item) => {
      const { expression, level } = item.record(["expression"], ["level"]);
      return { expression: counted(expression.text()), level: optionalText(level) };
    }),
    winding: system.winding?.items(n).map((item) => item.integer()) ?? variables.map(() => 0n),
    signs: system.signs?.items(1, MOST).map((item) => item.sign()) ?? [],
    uncertainty: system.uncertainty ? readUncertainty(system.uncertainty) : null,
    model: system.model ? readModel(system.model) : null,
  };
  wellFormed(!system.winding || statement.winding.some((turns) => turns !== 0n), "the winding must not be all 0");
  wellFormed(!system.equations !== !system.energy, "a system must have either equations or an energy");
  wellFormed(!system.energy || n % 2 === 0, "a system with an energy must have an even number of variables");

  const free = statement.integrals.filter(({ level }) => level === null).length;
  const choices = [system.forcing_period, system.level, system.period].filter(Boolean).length;
  const picksOneOrbit = system.energy
    ? choices === 1 && free === statement.integrals.length
    : !system.level && choices <= 1 && free === (system.period ? 1 : 0);
  wellFormed(picksOneOrbit, "the levels and periods that the system states do not pick one orbit");
  return statement;
}
