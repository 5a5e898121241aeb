// A question is `{ caller, path }` for the API, or `{ sql }`. A release keeps its questions with its answers, so
// the list in ../record/questions can change without touching what is recorded.
import { join } from "node:path";
import { parseJson } from "@logferry/logging/internal";
import { expect } from "vitest";
import { withoutAdditions } from "../additions.js";
import { readExactLines } from "../exact-lines.js";
import { corrected } from "./corrections.js";
import { apiAs } from "./site.js";

/** Every page of an answer. A cursor is opaque, so all that is kept of it is whether there was one. */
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

async function rowsOf(site, sql) {
  const lines = (await site.database.sql(sql)).split("\n");
  return lines.filter(Boolean).map((line) => parseJson(line));
}

/** Gives a function that puts a question to a site. */
export function askerOf(site) {
  const apis = new Map();
  return async ({ caller, path, sql }) => {
    if (sql) return rowsOf(site, sql);
    if (!apis.has(caller)) apis.set(caller, await apiAs(site, caller));
    return pagesOf(apis.get(caller), path);
  };
}

/** Asks all that the site's release was asked, and expects the same answers. It can be called again and again. */
export async function expectReleasedAnswers(site) {
  const recorded = readExactLines(join(site.release.folder, site.engine.name, "answers.jsonl"));
  expect(recorded).not.toEqual([]);
  const ask = askerOf(site);
  for (const { question, answer } of corrected(site, recorded)) {
    const current = await ask(question);
    // A new column would change what a user's `SELECT *` gives, so rows are compared whole.
    const compared = question.sql ? current : withoutAdditions(current, answer);
    expect.soft(compared, question.sql ?? `GET ${question.path} as ${question.caller}`).toEqual(answer);
  }
}
