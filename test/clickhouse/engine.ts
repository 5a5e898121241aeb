import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll } from "vitest";
import { checkout, parseLines } from "../support/files.js";
import { launch } from "../support/processes.js";

/** Runs a statement in the database that a URL names. */
export async function clickhouseQuery(url, body) {
  const { origin, pathname } = new URL(url);
  const response = await fetch(`${origin}/?database=${pathname.slice(1) || "default"}`, { method: "POST", body });
  if (!response.ok) throw new Error(await response.text());
  return parseLines(await response.text());
}

/** One ClickHouse for all the tests of a file. Its zone is far from UTC, on which nothing may depend. */
export function sharedClickHouse() {
  const shared = {
    url: "",
    async createDatabase() {
      const name = `logferry_test_${Math.random().toString(36).slice(2)}`;
      await clickhouseQuery(shared.url, `CREATE DATABASE ${name}`);
      return `${shared.url}/${name}`;
    },
  };
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "logferry-test-"));
    const { child, ended } = launch(process.execPath, [join(checkout, "test/clickhouse/server.js"), folder], {
      env: { TZ: "Pacific/Kiritimati" },
    });
    const failed = ended.then(({ stderr }) => Promise.reject(new Error(`ClickHouse ended: ${stderr}`)));
    shared.url = String(await Promise.race([once(child.stdout, "data"), failed])).trim();
    return async () => {
      child.kill("SIGKILL");
      await ended;
      rmSync(folder, { recursive: true });
    };
  });
  return shared;
}
