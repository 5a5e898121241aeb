import { join } from "node:path";
import { expect } from "vitest";
import { allEntries } from "../../support/collector.js";
import { withoutAdditions } from "../additions.js";
import { readExactLines } from "../exact-lines.js";

/** A service's entries in a deployment, oldest first. */
export function entriesOf(deployment, service) {
  return allEntries(deployment.url, { source_name: service }, { token: deployment.credentials.tokens.reader });
}

/** Expects a service's entries to be those that the release stored when it was given the same fixture. */
export async function expectReleasedEntries(deployment, service, fixture) {
  const released = readExactLines(join(deployment.release.folder, fixture, "entries.jsonl"));
  expect(released).not.toEqual([]);
  expect(withoutAdditions(await entriesOf(deployment, service), released)).toEqual(released);
}
