import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { alerts } from "./scenarios/alerts.js";
import { calls } from "./scenarios/calls.js";
import { clickhouse } from "./scenarios/clickhouse.js";
import { delivery } from "./scenarios/delivery.js";
import { growth } from "./scenarios/growth.js";
import { imports } from "./scenarios/imports.js";
import { connections, ingest, overload } from "./scenarios/ingest.js";
import { backup, rules } from "./scenarios/maintenance.js";
import { peers } from "./scenarios/peers.js";
import { pipelines } from "./scenarios/pipelines.js";
import { burst, search } from "./scenarios/search.js";
import { ship } from "./scenarios/ship.js";
import { makeCalls, messagesOf } from "./support/calls.js";
import { makeCorpus } from "./support/corpus.js";
import { openDataset, writeRecords } from "./support/dataset.js";
import { openServers } from "./support/servers.js";

const SCENARIOS = {
  calls,
  imports,
  delivery,
  peers,
  ingest,
  connections,
  overload,
  clickhouse,
  burst,
  search,
  pipelines,
  growth,
  ship,
  backup,
  rules,
  alerts,
};

const options = new Command("npm run bench --")
  .option("--corpus <files...>", "log files whose messages are used in place of generated ones")
  .addOption(new Option("--only <scenarios...>").choices(Object.keys(SCENARIOS)).default(Object.keys(SCENARIOS), "all"))
  .option("--timescale-url <url>", "a TimescaleDB server on which databases may be created, to measure it too")
  .option("--victorialogs-url <url>", "an empty VictoriaLogs with -retentionPeriod=30d, to measure it too")
  .option("--baseline <folder>", "a built checkout of another version, to measure it too")
  .option("--records <file>", "JSON Lines in order of time, to search in place of five million generated records")
  .option("--without <stores...>", "leaves stores out of the scenario search, by the names of its columns")
  .option("--scale <factor>", "multiplies every number of records", Number, 1)
  .option("--rounds <number>", "how often the sides alternate", Number, 3)
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), "logferry-bench-"));
process.env.XDG_STATE_HOME = folder;
const scaled = (count) => Math.ceil((count * options.scale) / 1000) * 1000;
const messageLists = await Promise.all((options.corpus ?? []).map(messagesOf));
const corpus = makeCorpus(messageLists);
const corpusPath = join(folder, "calls.json");
writeFileSync(corpusPath, JSON.stringify(makeCalls(messageLists.flat())));

let opened;
/**
 * The records that are loaded over HTTP. They take 1.4 GB, so they are generated only for a scenario that needs them.
 */
function dataset() {
  if (opened) return opened;
  const path = options.records ?? join(folder, "records.jsonl");
  if (!options.records) writeRecords(path, corpus, scaled(5e6));
  opened = openDataset(path);
  return opened;
}

const servers = await openServers(folder, options);

console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`);
try {
  for (const name of options.only) {
    console.log(`\n## ${name}\n`);
    const { rounds, scale, baseline, victorialogsUrl: victoriaLogsUrl } = options;
    const settings = { scale, scaled, rounds, baseline, victoriaLogsUrl };
    await SCENARIOS[name]({ folder, corpus, corpusPath, dataset, servers, ...settings });
  }
} finally {
  await servers.close();
  rmSync(folder, { recursive: true, force: true });
}
