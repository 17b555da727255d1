#!/usr/bin/env node
// The command line: node check.mjs CERTIFICATE... [--json] [--limit NAME=N]...

import { createHash } from "node:crypto";
import { closeSync, fstatSync, openSync, readSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { EXIT_STATUS, jsonLine, judge } from "./output/report.mjs";
import { inequalityLines, theoremLines } from "./output/text.mjs";
import { visible } from "./output/visible.mjs";
import { DEFAULT_LIMITS, limitsFrom, withinLimit } from "./reading/limits.mjs";
import { Refusal } from "./refusal.mjs";

/** @typedef {import("./reading/limits.mjs").Limits} Limits */
/** @typedef {import("./output/report.mjs").Outcome} Outcome */

const USAGE = `usage: node check.mjs CERTIFICATE... [--json] [--limit NAME=N]...

Verifies floqcert's frame and mesh certificates. A folder stands for its *.msgpack files.

  --json          one object on one line for each certificate
  --limit NAME=N  raise a limit: ${Object.keys(DEFAULT_LIMITS).join(", ")}

Exit status: 0 if all are proved, 1 if one is not proved, 2 if one is malformed or not supported.`;

/** @param {unknown} error */
const messageOf = (error) => (error instanceof Error ? error.message : String(error));

/**
 * The certificates that an argument names. One that cannot be listed is reported when it is read.
 * @param {string} path
 */
function filesAt(path) {
  try {
    if (!statSync(path).isDirectory()) return [path];
    const names = readdirSync(path).filter((name) => name.endsWith(".msgpack") && !name.startsWith("._"));
    return names.length > 0 ? names.sort().map((name) => join(path, name)) : [path];
  } catch {
    return [path];
  }
}

/** Reads no more than the limit allows, even from a pipe. @param {string} path @param {Limits} limits */
function readBytes(path, limits) {
  const descriptor = openSync(path, "r");
  try {
    const status = fstatSync(descriptor);
    if (status.isDirectory()) throw new Refusal("malformed", "the folder has no *.msgpack files");
    withinLimit(limits, "file_bytes", status.size, "the file's size");
    const chunks = [];
    for (let total = 0; ;) {
      const chunk = Buffer.allocUnsafe(1 << 16);
      const count = readSync(descriptor, chunk);
      if (count === 0) return new Uint8Array(Buffer.concat(chunks));
      withinLimit(limits, "file_bytes", (total += count), "the file's size");
      chunks.push(chunk.subarray(0, count));
    }
  } finally {
    closeSync(descriptor);
  }
}

/** @param {string} path @param {Limits} limits @returns {{sha256: string | null, outcome: Outcome}} */
function checkFile(path, limits) {
  let bytes;
  try {
    bytes = readBytes(path, limits);
  } catch (error) {
    const reason = error instanceof Refusal ? error.message : `the file cannot be read: ${messageOf(error)}`;
    return { sha256: null, outcome: { verdict: "malformed", reason } };
  }
  return { sha256: createHash("sha256").update(bytes).digest("hex"), outcome: judge(bytes, limits) };
}

/** @param {string} path @param {string | null} sha256 @param {Outcome} outcome @param {boolean} inFull */
function asText(path, sha256, outcome, inFull) {
  const heading = `${outcome.verdict.toUpperCase()}  ${visible(path)}`;
  if (!inFull)
    return `${heading}  ${outcome.verdict === "proved" ? outcome.theorem.stability : visible(outcome.reason)}`;
  const body =
    outcome.verdict === "proved"
      ? [...theoremLines(outcome.theorem), ...inequalityLines(outcome.theorem)]
      : [visible(outcome.reason)];
  return [heading, ...(sha256 ? [`SHA-256 ${sha256}`] : []), ...body].join("\n");
}

function readArguments() {
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: {
      json: { type: "boolean" },
      limit: { type: "string", multiple: true },
      help: { type: "boolean", short: "h" },
    },
  });
  if (!values.help && positionals.length === 0) throw new Error("name at least one certificate");
  return {
    help: values.help,
    json: values.json,
    limits: limitsFrom(values.limit ?? []),
    paths: positionals.flatMap(filesAt),
  };
}

function main() {
  let request;
  try {
    request = readArguments();
  } catch (error) {
    console.error(`${USAGE.split("\n")[0]}\nerror: ${visible(messageOf(error))}`);
    return 2;
  }
  if (request.help) {
    console.log(USAGE);
    return 0;
  }
  let status = 0;
  for (const path of request.paths) {
    const { sha256, outcome } = checkFile(path, request.limits);
    console.log(
      request.json ? jsonLine(path, sha256, outcome) : asText(path, sha256, outcome, request.paths.length === 1),
    );
    status = Math.max(status, EXIT_STATUS[outcome.verdict]);
  }
  return status;
}

process.exitCode = main();
