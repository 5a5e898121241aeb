import { expect, test } from "vitest";
import { allEntries } from "../../support/collector.js";
import { checkout } from "../../support/files.js";
import { readRecorded } from "../releases.js";
import { checkedApiAs, openReleasedDeployment, submit } from "./deployment.js";

/** Waits until the rules have left exactly some entries of a service in the other tenant, and no more. */
export async function expectRulesToLeave(deployment, service, entries) {
  const token = deployment.credentials.tokens.otherTenant;
  const stored = async () =>
    (await allEntries(deployment.url, { source_name: service }, { token })).map(({ message, attributes }) => ({
      message,
      attributes,
    }));
  await expect.poll(stored, { interval: 500, timeout: 60_000 }).toEqual(entries);
}

/** Defines the test of a release's ingest rules and retention rules on an engine. */
export function rulesContract(release, engine) {
  test("drops, masks and expires new records by the release's rules", async () => {
    const { service, batch, remaining } = readRecorded(release, `${engine.name}/rules.json`);
    const deployment = await openReleasedDeployment(checkout, release, engine);
    expect(await submit(deployment, batch, "otherTenant")).toMatchObject({ rejected: [] });
    // The retention sweep can pause for minutes, but runs as soon as the rules change. This one matches nothing.
    const api = await checkedApiAs(deployment, "otherTenant");
    await api("POST", "retention", { q: "tag:unused", keep: "1d" });
    await expectRulesToLeave(deployment, service, remaining);
  });
}
