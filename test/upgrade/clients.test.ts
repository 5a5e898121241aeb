import { describe, expect, test } from "vitest";
import { checkout } from "../support/files.js";
import { withoutAdditions } from "./additions.js";
import { runCommand } from "./build.js";
import { SHIP_SERVICE, ship, unpackCheckpoint } from "./clients/checkpoint.js";
import { expectReleasedEntries } from "./clients/entries.js";
import { FRAMES_SERVICE, replay, signalsOf } from "./clients/frames.js";
import { restartService, SPOOL_SERVICE, unpackSpool } from "./clients/spool.js";
import { POSTGRES } from "./databases/engines.js";
import { openReleasedSite } from "./databases/site.js";
import { readRecorded, releases } from "./releases.js";

// Each runs against the release's own database, since a spool belongs to a token and a checkpoint to a store.
describe.each(releases())("the clients of $commit", (release) => {
  test("a service delivers the spool's backlog once, though some of it was stored before", async () => {
    const site = await openReleasedSite(checkout, release, POSTGRES);
    const { directory } = unpackSpool(site);
    const { backlog } = readRecorded(release, "spool/run.json");
    expect(await restartService(checkout, site, directory)).toMatchObject({ acknowledged: backlog, pending: 0 });
    expect(await restartService(checkout, site, directory)).toMatchObject({ emitted: 0 });
    await expectReleasedEntries(site, SPOOL_SERVICE, "spool");
  });

  test("ship delivers the spool's backlog under the same ids", async () => {
    const site = await openReleasedSite(checkout, release, POSTGRES);
    const { folder } = unpackSpool(site);
    await runCommand(checkout, ["ship", folder, "--url", site.url, "--token", site.credentials.tokens.writer]);
    await expectReleasedEntries(site, SPOOL_SERVICE, "spool");
  });

  test("ship resumes at the checkpoint, with the log's ids and session", async () => {
    const site = await openReleasedSite(checkout, release, POSTGRES);
    await ship(checkout, site, unpackCheckpoint(release));
    await expectReleasedEntries(site, SHIP_SERVICE, "checkpoint");
  });

  test("the client's frames get the same responses, and their entries, spans and points are stored", async () => {
    const site = await openReleasedSite(checkout, release, POSTGRES);
    const responses = await replay(site, readRecorded(release, "frames/requests.json"));
    const releasedResponses = readRecorded(release, "frames/responses.json");
    expect(withoutAdditions(responses, releasedResponses)).toEqual(releasedResponses);
    await expectReleasedEntries(site, FRAMES_SERVICE, "frames");
    const releasedSignals = readRecorded(release, "frames/signals.json");
    expect(withoutAdditions(await signalsOf(site), releasedSignals)).toEqual(releasedSignals);
  });
});
