import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { TelemetryClient } from "@logferry/telemetry";
import fc from "fast-check";
import { onTestFinished } from "vitest";
import { EmbeddedPostgres } from "../../collector/dist/database/embedded/embedded-postgres.js";
import { query } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { databaseUrlOf } from "../support/database.js";
import { range, temporaryFolder } from "../support/files.js";
import { Service, Site } from "./actors.js";
import { FAULTS, nextAcknowledgement } from "./faults.js";
import { startTimescale } from "./timescale-server.js";

const SERVICES = 3;

/**
 * Injects faults while services log numbered records, and then compares the database with what they were promised.
 * `without` turns off the spool or de-duplication, to show that the comparison notices.
 * `timescale` is the `bin` folder of a PostgreSQL that has TimescaleDB, to run on in place of the embedded one.
 */
export async function runCampaign({
  seed,
  records,
  faults,
  kinds = Object.keys(FAULTS),
  collectors = 1,
  without,
  timescale,
  onFault,
}) {
  const world = await createWorld({ collectors, without, timescale });
  const { services, sites } = world;
  // Each kind of fault strikes the collectors in turn.
  const turns = Object.fromEntries(kinds.map((kind, index) => [kind, index]));
  const runs = () => services.flatMap((service) => service.runs);
  const promised = () => runs().reduce((sum, { safe }) => sum + safe(), 0);

  // Each round has every kind once, in an order that the seed decides.
  const rounds = fc.sample(fc.shuffledSubarray(kinds, { minLength: kinds.length }), { seed, numRuns: faults });
  const choices = fc.sample(fc.noBias(fc.record({ delayMs: fc.nat(30), service: fc.nat(SERVICES - 1) })), {
    seed,
    numRuns: faults,
  });
  for (const [index, kind] of rounds.flat().slice(0, faults).entries()) {
    const share = Math.max(records - promised(), 0) / (faults - index) / SERVICES;
    // A fault proves nothing unless records are on their way when it strikes.
    await nextAcknowledgement(world, { swallow: false });
    for (const service of services) service.log(Math.max(Math.ceil(share), 200));
    await sleep(choices[index].delayMs);
    await FAULTS[kind](world, { service: services[choices[index].service], site: sites[turns[kind]++ % sites.length] });
    onFault?.(index + 1, kind, promised());
  }
  for (const service of services) service.log(Math.ceil(Math.max(records - promised(), 0) / SERVICES));
  await Promise.all(services.map((service) => service.finish()));
  return { promised: promised(), faults, ...(await audit(world, runs())) };
}

async function createWorld({ collectors, without, timescale }) {
  const folder = temporaryFolder();
  const dataDir = timescale ? temporaryFolder() : await dataFolder();
  const world = { dataDir, sites: [], services: [] };
  const shared = await startSharedDatabase(dataDir, { collectors, timescale });
  onTestFinished(async () => {
    await Promise.all(world.services.map((service) => service.kill()));
    await Promise.all(world.sites.map((site) => site.close()));
    await shared?.stop();
  });
  for (const _ of range(collectors))
    world.sites.push(await Site.open(shared ? ["--database-url", shared.url] : ["--data-dir", world.dataDir]));
  if (without === "deduplication") {
    const rows = timescale ? "telemetry_logs" : "telemetry_rows";
    await query(databaseUrlOf(dataDir), `ALTER TABLE ${rows} DROP CONSTRAINT telemetry_logs_pkey`);
  }
  const options = {
    url: world.sites.map(({ proxy }) => proxy.url),
    spoolDirectory: without === "spool" ? false : join(folder, "spool"),
  };
  world.services = range(SERVICES).map((n) => new Service(`service-${n}`, options));
  await Promise.all(world.services.map((service) => service.start()));
  return world;
}

/** A database that outlives each collector. There is none where one collector runs its own PostgreSQL. */
function startSharedDatabase(dataDir, { collectors, timescale }) {
  if (timescale) return startTimescale(timescale, dataDir);
  if (collectors > 1) return EmbeddedPostgres.start(dataDir);
}

const RUNS = `
  SELECT run, count(*)::int AS stored, (count(*) - count(DISTINCT n))::int AS doubled,
    count(*) FILTER (WHERE n < previous)::int AS disordered, count(DISTINCT n) FILTER (WHERE n < ($1::jsonb -> run)::int)::int AS kept
  FROM (
    SELECT attributes ->> 'run' AS run, (attributes -> 'n')::int AS n,
      lag((attributes -> 'n')::int) OVER (PARTITION BY attributes ->> 'run' ORDER BY timestamp, id) AS previous
    FROM telemetry_logs WHERE component = 'numbers'
  ) numbered GROUP BY run`;

const COUNTS = `
  SELECT date_trunc('hour', timestamp, 'UTC') AS period_start, source_name, level, count(*)::int AS log_count,
    count(DISTINCT session_id)::int AS unique_sessions
  FROM telemetry_logs WHERE source = 'client' GROUP BY 1, 2, 3`;

async function audit({ dataDir, sites }, runs) {
  const database = databaseUrlOf(dataDir);
  const promised = Object.fromEntries(runs.map(({ run, safe }) => [run, safe()]));
  const found = await query(database, RUNS, [promised]);
  const total = (key) => found.reduce((sum, row) => sum + row[key], 0);

  const { entries } = await new TelemetryClient({ url: sites[0].collector.url }).getStats({ source: "client" });
  const cell = (row) =>
    [new Date(row.period_start).getTime(), row.source_name, row.level, row.log_count, row.unique_sessions].join();
  const [reported, counted] = [entries.map(cell), (await query(database, COUNTS)).map(cell)];
  const { engine } = await (await fetch(`${sites[0].collector.url}/api/v1/status`)).json();
  return {
    engine,
    stored: total("stored"),
    sealed: (await query(database, "SELECT coalesce(sum(entries), 0)::int AS n FROM telemetry_blocks"))[0].n,
    lost: Object.values(promised).reduce((sum, safe) => sum + safe) - total("kept"),
    doubled: total("doubled"),
    disordered: total("disordered"),
    statsAgree: reported.sort().join("\n") === counted.sort().join("\n"),
  };
}
