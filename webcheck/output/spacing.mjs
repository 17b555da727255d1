// A statement's expressions with regular spaces, so that a file cannot pad a term out of sight.

import { TOKEN } from "../language/parser.mjs";

/**
 * One space on each side of a binary + or −, one after a comma, and no others.
 * @param {string} text it has been parsed
 */
export function respaced(text) {
  const tokens = text.match(TOKEN) ?? [];
  const spaced = tokens.map((token, index) => {
    const followsOperand = /[\w)]$/.test(tokens[index - 1] ?? "");
    if ((token === "+" || token === "-") && followsOperand) return ` ${token} `;
    return token === "," ? ", " : token;
  });
  return spaced.join("");
}

/** @param {import("../proof/theorem.mjs").Theorem} theorem @returns {import("../proof/theorem.mjs").Theorem} */
export function withRegularSpaces(theorem) {
  const { statement, guards } = theorem;
  /** @param {string | null} text */
  const optional = (text) => text && respaced(text);
  return {
    ...theorem,
    guards: guards.map((guard) => ({ ...guard, text: respaced(guard.text) })),
    statement: {
      ...statement,
      definitions: statement.definitions.map(([name, text]) => [name, respaced(text)]),
      equations: statement.equations && statement.equations.map(respaced),
      energy: optional(statement.energy),
      forcingPeriod: optional(statement.forcingPeriod),
      period: optional(statement.period),
      level: optional(statement.level),
      integrals: statement.integrals.map(({ expression, level }) => ({
        expression: respaced(expression),
        level: optional(level),
      })),
    },
  };
}
