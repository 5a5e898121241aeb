import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir, totalmem } from "node:os";
import { join } from "node:path";
import { Command, Option } from "commander";
import { calls } from "./scenarios/calls.js";
import { clickhouse } from "./scenarios/clickhouse.js";
import { delivery } from "./scenarios/delivery.js";
import { imports } from "./scenarios/imports.js";
import { connections, ingest, overload } from "./scenarios/ingest.js";
import { peers } from "./scenarios/peers.js";
import { queries } from "./scenarios/queries.js";
import { makeCorpus } from "./support/corpus.js";
import { openServers } from "./support/servers.js";

const SCENARIOS = { calls, imports, delivery, peers, ingest, connections, overload, queries, clickhouse };

const options = new Command("npm run bench --")
  .option("--corpus <files...>", "log files whose messages are used in place of made-up ones")
  .addOption(new Option("--only <scenarios...>").choices(Object.keys(SCENARIOS)).default(Object.keys(SCENARIOS), "all"))
  .option("--timescale-url <url>", "a TimescaleDB server on which databases may be created, to measure it too")
  .option("--scale <factor>", "multiplies every number of records", Number, 1)
  .option("--rounds <number>", "how often the sides alternate", Number, 3)
  .parse()
  .opts();

const folder = mkdtempSync(join(tmpdir(), "logferry-bench-"));
process.env.XDG_STATE_HOME = folder;
const corpus = await makeCorpus(options.corpus ?? []);
const corpusPath = join(folder, "corpus.json");
writeFileSync(corpusPath, JSON.stringify(corpus));
const servers = await openServers(folder, options);

console.log(`${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}`);
try {
  for (const name of options.only) {
    console.log(`\n## ${name}\n`);
    const scaled = (count) => Math.ceil((count * options.scale) / 1000) * 1000;
    await SCENARIOS[name]({ folder, corpus, corpusPath, servers, scaled, rounds: options.rounds });
  }
} finally {
  await servers.close();
  rmSync(folder, { recursive: true, force: true });
}
