import { describe, expect, test } from "vitest";
import { checkout } from "../support/files.js";
import { withoutAdditions } from "./additions.js";
import { runCommand } from "./build.js";
import { SHIP_SERVICE, ship, unpackCheckpoint } from "./clients/checkpoint.js";
import { expectReleasedEntries } from "./clients/entries.js";
import { FRAMES_SERVICE, replay, signalsOf } from "./clients/frames.js";
import { restartService, SPOOL_SERVICE, unpackSpool } from "./clients/spool.js";
import { openReleasedDeployment } from "./databases/deployment.js";
import { POSTGRES } from "./databases/engines.js";
import { readRecorded, releases } from "./releases.js";

// Each runs against the release's own database, since a spool belongs to a token and a checkpoint to a store.
describe.each(releases())("the clients of $commit", (release) => {
  test("a service delivers the spool's backlog once, though some of it was stored before", async () => {
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES);
    const { directory } = unpackSpool(deployment);
    const { backlog } = readRecorded(release, "spool/run.json");
    expect(await restartService(checkout, deployment, directory)).toMatchObject({ acknowledged: backlog, pending: 0 });
    expect(await restartService(checkout, deployment, directory)).toMatchObject({ emitted: 0 });
    await expectReleasedEntries(deployment, SPOOL_SERVICE, "spool");
  });

  test("ship delivers the spool's backlog under the same ids", async () => {
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES);
    const { folder } = unpackSpool(deployment);
    await runCommand(checkout, [
      "ship",
      folder,
      "--url",
      deployment.url,
      "--token",
      deployment.credentials.tokens.writer,
    ]);
    await expectReleasedEntries(deployment, SPOOL_SERVICE, "spool");
  });

  test("ship resumes at the checkpoints, with each log's ids and session", async () => {
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES);
    await ship(checkout, deployment, unpackCheckpoint(release));
    await expectReleasedEntries(deployment, SHIP_SERVICE, "checkpoint");
  });

  test("the client's frames get the same responses, and their entries, spans and points are stored", async () => {
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES);
    const responses = await replay(deployment, readRecorded(release, "frames/requests.json"));
    const releasedResponses = readRecorded(release, "frames/responses.json");
    expect(withoutAdditions(responses, releasedResponses)).toEqual(releasedResponses);
    await expectReleasedEntries(deployment, FRAMES_SERVICE, "frames");
    const releasedSignals = readRecorded(release, "frames/signals.json");
    expect(withoutAdditions(await signalsOf(deployment), releasedSignals)).toEqual(releasedSignals);
  });
});
