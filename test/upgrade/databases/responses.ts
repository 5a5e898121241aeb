// A request is `{ caller, path }` for the API, or `{ sql }`. A release's fixtures keep each request with its response,
// so the list in ../record/requests can change without touching them.
//
// A request may list `volatile` members of its response: those that depend on the clock or the version, or that hold a
// sentence for people. Only their types are compared.
import { join } from "node:path";
import { parseJson } from "@logferry/logging/internal";
import { expect } from "vitest";
import { withoutAdditions } from "../additions.js";
import { readExactLines, writeExactLines } from "../exact-lines.js";
import { corrected } from "./corrections.js";
import { apiAs } from "./deployment.js";

/** Every page of a response. A cursor is opaque, so only the fact that there was one is kept. */
async function pagesOf(api, path) {
  const [route, search] = path.split("?");
  const parameters = new URLSearchParams(search);
  const pages = [];
  for (;;) {
    const { status, body } = await api("GET", `${route}?${parameters}`);
    if (status !== 200) return [...pages, { status, code: body.code }];
    if (!body.next_cursor) return [...pages, body];
    pages.push({ ...body, next_cursor: true });
    parameters.set("cursor", body.next_cursor);
  }
}

async function rowsOf(deployment, sql) {
  const lines = (await deployment.database.sql(sql)).split("\n");
  return lines.filter(Boolean).map((line) => parseJson(line));
}

/** Replaces the members that have some names, at any depth, by the names of their types. Null stays null. */
export function maskVolatile(value, names) {
  const mask = (name, member) => (names.includes(name) && member !== null ? typeof member : member);
  return JSON.parse(JSON.stringify(value, mask));
}

/** Returns a function that sends a request to a deployment. Each caller logs in once. */
function clientOf(deployment) {
  const apis = new Map();
  return async ({ caller, path, sql, volatile }) => {
    if (sql) return rowsOf(deployment, sql);
    if (!apis.has(caller)) apis.set(caller, await apiAs(deployment, caller));
    const pages = await pagesOf(apis.get(caller), path);
    return volatile ? maskVolatile(pages, volatile) : pages;
  };
}

// In this file, a request is named `question` and its response `answer`, as in the first release's fixtures.
function fileOf({ release, engine }) {
  return join(release.folder, engine.name, "answers.jsonl");
}

/** Sends some requests to a release's own deployment, and writes them to its fixtures with their responses. */
export async function recordResponses(deployment, requests) {
  const send = clientOf(deployment);
  const lines = [];
  for (const request of requests) {
    const response = await send(request);
    // A mistake in a request would be recorded as an error that proves nothing.
    expect(response.at(-1)?.code, JSON.stringify(request)).toBe(request.failsWith);
    lines.push({ question: request, answer: response });
  }
  writeExactLines(fileOf(deployment), lines);
}

/** The requests that were recorded on a deployment's release and engine, each with the response that it must get. */
export function releasedResponses(deployment) {
  const lines = readExactLines(fileOf(deployment));
  expect(lines).not.toEqual([]);
  const recorded = lines.map(({ question, answer }) => ({ request: question, response: answer }));
  return corrected(deployment, recorded);
}

/** Repeats every recorded request, and expects the same responses. It changes nothing, so it can be called again. */
export async function expectReleasedResponses(deployment) {
  const send = clientOf(deployment);
  for (const { request, response } of releasedResponses(deployment)) {
    const current = await send(request);
    // A new column would change the result of a user's `SELECT *`, so rows are compared whole.
    const compared = request.sql ? current : withoutAdditions(current, response);
    expect.soft(compared, request.sql ?? `GET ${request.path} as ${request.caller}`).toEqual(response);
  }
}
