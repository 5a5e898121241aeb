import { join } from "node:path";
import { expect } from "vitest";
import { allEntries } from "../../support/collector.js";
import { withoutAdditions } from "../additions.js";
import { readExactLines } from "../exact-lines.js";

/** A service's entries on a site, oldest first. */
export function entriesOf(site, service) {
  return allEntries(site.url, { source_name: service }, { token: site.credentials.tokens.reader });
}

/** Expects a service's entries to be those that the release stored when it was given the same fixture. */
export async function expectReleasedEntries(site, service, fixture) {
  const released = readExactLines(join(site.release.folder, fixture, "entries.jsonl"));
  expect(released).not.toEqual([]);
  expect(withoutAdditions(await entriesOf(site, service), released)).toEqual(released);
}
