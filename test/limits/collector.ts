import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, expect } from "vitest";
import { COMMAND, launchCollector } from "../support/collector.js";
import { databaseUrlOf } from "../support/database.js";
import { request } from "../support/http.js";

const PROBE = new URL("stall-probe.js", import.meta.url).href;

/** The longest that a request may keep a health check waiting. */
export const MAX_STALL_MS = 250;

/** One collector with a heap of 512 MB and every limit at its default, for all the tests of a file. */
export function smallCollector() {
  const collector = {
    send: ({ path, ...options }) => request(collector.url + path, options),
    get: (path, query) => request(`${collector.url}/api/v1/${path}?${new URLSearchParams(query)}`),

    /** The result of some work, and the longest CPU time for which it blocked the collector's event loop. */
    async watching(work) {
      await takeLongestStall(collector);
      const result = await work();
      return { result, stallMs: await takeLongestStall(collector) };
    },
  };
  beforeAll(async () => {
    const dataDir = mkdtempSync(join(tmpdir(), "logferry-test-"));
    const command = [process.execPath, "--max-old-space-size=512", "--import", PROBE, COMMAND];
    const flags = ["--data-dir", dataDir, "--grpc-port", "0", "--syslog-port", "0"];
    Object.assign(collector, await launchCollector(flags, { command }));
    collector.databaseUrl = databaseUrlOf(dataDir);
    return () => collector.stop().then(() => rmSync(dataDir, { recursive: true }));
  });
  return collector;
}

async function takeLongestStall({ child, output }) {
  const from = output.stderr.length;
  const reported = () => /longest stall: (\d+)\n/.exec(output.stderr.slice(from))?.[1];
  child.stdin.write("\n");
  await expect.poll(reported).toBeDefined();
  return Number(reported());
}

/** "stored", or the reason for the rejection, from any input's response. */
export function verdict({ status, body }) {
  const reason = body.rejected?.[0]?.reason ?? body.partialSuccess?.errorMessage ?? body.message;
  return reason ?? (status < 300 && !body.length ? "stored" : body);
}
