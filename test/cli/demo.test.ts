import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { COMMAND } from "../support/collector.js";
import { temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";

test("fills a temporary collector from running services, ignores a real one's settings, and leaves nothing", async () => {
  const env = { TMPDIR: temporaryFolder(), LOGFERRY_DATABASE_URL: "postgres://127.0.0.1:1/real" };
  const { child, output, ended } = start(process.execPath, [COMMAND, "demo", "--port", "0"], { env });
  await expect.poll(() => output.stdout, { timeout: 50_000 }).toContain("\n");
  const get = async (path) => (await request(`${output.stdout.trim()}/api/v1/${path}`)).body;
  expect((await get("stats?from=4d")).summary.log_count).toBeGreaterThan(100_000);
  await expect.poll(async () => (await get("traces")).traces.some(({ services }) => services.length === 4)).toBe(true);
  expect((await get("clients")).clients).toHaveLength(4);
  child.kill("SIGINT");
  expect([(await ended).code, readdirSync(env.TMPDIR)]).toEqual([0, []]);
}, 90_000);
