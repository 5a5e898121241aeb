import { execFile } from "node:child_process";
import { rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { call, postAll } from "../support/dataset.js";
import { alternate, compare, expectArrived, formatValue, report, timed } from "../support/measure.js";
import { COMMAND, usage } from "../support/servers.js";
import { collectorStore } from "../support/stores.js";

const PRINT_PEAK = 'data:text/javascript,process.on("exit", () => console.log(process.resourceUsage().maxRSS))';

/** Runs `logferry`, and returns its duration and its peak memory. */
async function runCommand(...args) {
  const startedAt = performance.now();
  const { stdout } = await promisify(execFile)(process.execPath, ["--import", PRINT_PEAK, COMMAND, ...args]);
  return { seconds: (performance.now() - startedAt) / 1000, peakMb: Number(stdout) / 1024 };
}

/** Backs a full store up, restores it, and deletes from it. */
export async function backup({ servers, dataset, folder }) {
  const path = join(folder, "logs.backup");
  for (const server of servers.all) {
    await server.site(async (site) => {
      const store = collectorStore(site, dataset());
      await store.load();
      await store.sealed();
      await store.finishMaintenance();
      const reportCommand = (what, { seconds, peakMb }) =>
        report(`${server.name}: ${what}`, formatValue(seconds, "s"), formatValue(peakMb, "MB"));

      reportCommand("backup", await runCommand("backup", path, "--database-url", site.databaseUrl));
      report(`${server.name}: the file`, formatValue(statSync(path).size / dataset().count, "bytes a record"));
      await server.emptyDatabase(async (url, sql) => {
        reportCommand("restore", await runCommand("restore", path, "--database-url", url));
        const [{ count }] = await sql("SELECT count(*)::int FROM telemetry_logs WHERE source = 'client'");
        expectArrived("The restore", count, dataset().count);
      });
      rmSync(path);

      const [{ attributes }] = dataset().samples;
      for (const q of [`user.id:${attributes.user.id}`, "level>=warn"]) {
        const body = JSON.stringify({ q, ...dataset().range, confirm: true });
        let count = 0;
        const { ms } = await timed(async () => {
          ({ count } = JSON.parse(await call(`${site.url}/api/v1/logs/delete`, body)));
        });
        report(`${server.name}: deleting ${formatValue(count, "entries")} by ${q}`, formatValue(ms / 1000, "s"));
      }
    });
  }
}

const RULES = {
  "a drop by an attribute": { action: "drop", q: "route:/never" },
  "the four preset masks and a key": { action: "mask", presets: "bearer,jwt,card,email", keys: ["password"] },
  "a mask by a pattern": { action: "mask", patterns: [String.raw`sk_live_\w+`] },
};

/** The collector's CPU in a burst with each kind of ingest rule, compared with none. */
export async function rules({ servers, dataset, rounds, scaled }) {
  const bodies = scaled(400_000) / 2000;
  const count = dataset().linesIn(bodies);
  const side = (rule) => () =>
    servers.postgres.site(async ({ url }) => {
      if (rule) await call(`${url}/api/v1/rules`, JSON.stringify(rule));
      const { cpuSeconds } = await usage(url, () => postAll(`${url}/api/v1/logs`, dataset().bodies(bodies)));
      return { micros: (cpuSeconds / count) * 1e6 };
    });
  const sides = Object.entries({ none: undefined, ...RULES }).map(([name, rule]) => [name, side(rule)]);
  const { none, ...results } = await alternate(rounds, Object.fromEntries(sides));
  for (const [name, { micros }] of Object.entries(results)) compare(`With ${name}`, micros, none.micros, "µs");
}
