import { appendFileSync, copyFileSync, readFileSync, renameSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { COMMAND, sharedCollector, uniqueName } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { start } from "../support/processes.js";
import { proxyTo } from "../support/telemetry.js";

const collector = sharedCollector();

async function following(glob) {
  const [folder, service, proxy] = [temporaryFolder(), uniqueName(), await proxyTo(collector.url)];
  const args = [COMMAND, "ship", "--follow", join(folder, glob), "--service", service, "--url", proxy.url];
  const entries = () => collector.entries({ source_name: service });
  const messages = async () => (await entries()).map(({ message }) => message);
  let written = 0;
  return {
    proxy,
    entries,
    messages,
    path: (name) => join(folder, name),
    start: () => start(process.execPath, args),
    write(name, count = 50) {
      const lines = range(count, written).map((n) => `${new Date().toISOString()} INFO ${n}\n`);
      appendFileSync(join(folder, name), lines.join(""));
      written += count;
    },
    caughtUp: () =>
      expect.poll(async () => (await messages()).map(Number).sort((a, b) => a - b)).toEqual(range(written)),
  };
}

test.each(["app.log", "app.log*"])(
  "following %s stores each line once through both kinds of rotation and kills",
  async (glob) => {
    const log = await following(glob);
    let rotations = 0;
    const byRename = () => renameSync(log.path("app.log"), log.path(`app.log.${++rotations}`));
    const byTruncation = () => {
      copyFileSync(log.path("app.log"), log.path(`app.log.${++rotations}`));
      truncateSync(log.path("app.log"));
    };
    const rotate = (how) => {
      log.write("app.log");
      how();
      log.write("app.log");
    };
    log.write("app.log");
    let shipper = log.start();
    await log.caughtUp();
    for (const how of [byRename, byTruncation]) {
      rotate(how);
      await log.caughtUp();

      // Killed after a commit but before its acknowledgement, and then the log rotates while nothing follows it.
      log.proxy.onAcknowledgement = () => shipper.child.kill("SIGKILL");
      log.write("app.log");
      await shipper.ended;
      log.proxy.onAcknowledgement = undefined;
      rotate(how);
      shipper = log.start();
      await log.caughtUp();
    }
    shipper.child.kill("SIGTERM");
    expect((await shipper.ended).code).toBe(0);
    await log.caughtUp();
  },
);

test.each(["stopped", "waiting for the collector"])(
  "finds the logs that came and went while it was %s",
  async (state) => {
    const log = await following("app.log");
    writeFileSync(log.path("app.log.9"), "INFO from before the first run\n");
    log.write("app.log");
    const shipper = log.start();
    await log.caughtUp();
    const { target } = log.proxy;
    if (state === "stopped") shipper.child.kill("SIGKILL");
    log.proxy.target = undefined;
    log.proxy.cut();
    log.write("app.log");
    await (state === "stopped" ? shipper.ended : expect.poll(() => shipper.output.stderr).toContain("Cannot reach"));

    renameSync(log.path("app.log"), log.path("app.log.3"));
    log.write("app.log");
    writeFileSync(log.path("app.log.2.gz"), gzipSync(readFileSync(log.path("app.log"))));
    truncateSync(log.path("app.log"));
    log.write("app.log");
    renameSync(log.path("app.log"), log.path("app-2026-01-15.log"));
    log.write("app.log");
    writeFileSync(log.path("app-2.log"), "INFO from another process\n");
    log.proxy.target = target;
    if (state === "stopped") log.start();
    await log.caughtUp();
    expect(new Set((await log.entries()).map((entry) => entry.session_id)).size).toBe(1);
  },
);

test("picks up new files, and waits for the rest of a line", async () => {
  const log = await following("*.log");
  log.start();
  writeFileSync(log.path("a.log"), "WARN first\nWARN hal");
  await expect.poll(log.messages).toEqual(["first"]);
  writeFileSync(log.path("b.log"), "WARN second\n");
  await expect.poll(log.messages).toEqual(["first", "second"]);
  appendFileSync(log.path("a.log"), "ves\n");
  await expect.poll(log.messages).toEqual(["first", "second", "halves"]);
});
