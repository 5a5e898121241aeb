import pg from "pg";
import { expect } from "vitest";
import { query } from "../support/collector.js";
import { databaseUrlOf, postmasterOf } from "../support/database.js";

/** Resolves when a collector has committed a batch and is about to say so, to its site. */
export function nextAcknowledgement({ sites, services }, { swallow }) {
  return new Promise((resolve) => {
    // There must be something to acknowledge, and a flush ends a client's wait before it reconnects.
    const prompting = setInterval(() => {
      for (const service of services) service.log(1);
    }, 200);
    for (const site of sites) {
      site.proxy.onAcknowledgement = (link) => {
        clearInterval(prompting);
        for (const { proxy } of sites) proxy.onAcknowledgement = undefined;
        link.stalled = swallow;
        resolve(site);
        return swallow;
      };
    }
  });
}

async function restart(actor) {
  await actor.kill();
  await actor.start();
}

async function killDatabase({ dataDir }, everyProcess) {
  const sql = "SELECT pid FROM pg_stat_activity WHERE pid <> pg_backend_pid()";
  const others = everyProcess ? await query(databaseUrlOf(dataDir), sql) : [];
  const postmaster = postmasterOf(dataDir);
  process.kill(postmaster, "SIGKILL");
  for (const { pid } of others) {
    try {
      process.kill(pid, "SIGKILL");
    } catch {
      // It has already followed the postmaster.
    }
  }
  await expect.poll(() => postmasterOf(dataDir)).toSatisfy((pid) => pid > 0 && pid !== postmaster);
  await expect.poll(() => query(databaseUrlOf(dataDir), "SELECT 1"), { timeout: 60_000 }).toHaveLength(1);
}

/** Strikes while a collector is sealing, with the rows deleted and the blocks not yet committed. */
const whileSealing = (fault) => async (world, target) => {
  const blocker = new pg.Client(databaseUrlOf(world.dataDir));
  await blocker.on("error", () => {}).connect();
  // Sealing ends by removing the unsealed ranges, and waits there for these locks.
  await blocker.query("BEGIN");
  const isSealing = async () => {
    for (const service of world.services) service.log(1);
    await blocker.query("SELECT FROM telemetry_unsealed FOR UPDATE SKIP LOCKED; SELECT pg_stat_clear_snapshot()");
    const waiting = await blocker.query(
      "SELECT FROM pg_stat_activity WHERE pg_backend_pid() = ANY (pg_blocking_pids(pid))",
    );
    return waiting.rowCount > 0;
  };
  await expect.poll(isSealing, { interval: 200, timeout: 60_000 }).toBe(true);
  await fault(world, target, () => blocker.end());
};

/** Keeps the services from hearing of a commit until it is sealed, so that they send sealed entries again. */
async function resendSealed(world) {
  await nextAcknowledgement(world, { swallow: true });
  const committedAt = new Date();
  for (const { proxy } of world.sites) proxy.target = undefined;
  await Promise.all(world.services.map((service) => service.kill()));
  const unsealed = () =>
    query(databaseUrlOf(world.dataDir), "SELECT FROM telemetry_unsealed WHERE first_time <= $1 LIMIT 1", [committedAt]);
  await expect.poll(unsealed, { interval: 200, timeout: 60_000 }).toHaveLength(0);
  for (const site of world.sites) site.proxy.target = site.collector.url;
  await Promise.all(world.services.map((service) => service.start()));
}

const afterCommit = (fault) => async (world, target) =>
  fault({ ...target, site: await nextAcknowledgement(world, { swallow: true }) }, world);

/** Each kind of fault. It gets the world, and a service and a site that were chosen for it. */
export const FAULTS = {
  "kill a client": (_world, { service }) => restart(service),
  "kill a collector": (_world, { site }) => restart(site),
  "kill the postmaster": (world) => killDatabase(world, false),
  "kill every database process": (world) => killDatabase(world, true),
  "cut the connections": (_world, { site }) => site.proxy.cut(),
  "reset the connections": (_world, { site }) => site.proxy.reset(),
  "stall the connections": (_world, { site }) => site.proxy.stall(),
  "stall the connections and then kill the clients": async ({ sites, services }) => {
    for (const { proxy } of sites) proxy.stall();
    const before = services.map((service) => service.runs.at(-1).safe());
    for (const service of services) service.log(10);
    await expect.poll(() => services.every((service, n) => service.runs.at(-1).safe() > before[n])).toBe(true);
    await Promise.all(services.map(restart));
  },
  "cut between commit and acknowledgement": afterCommit(({ site }) => site.proxy.cut()),
  "reset between commit and acknowledgement": afterCommit(({ site }) => site.proxy.reset()),
  "stall between commit and acknowledgement": afterCommit(({ site }) => site.proxy.stall()),
  "kill the collector between commit and acknowledgement": afterCommit(({ site }) => restart(site)),
  "kill the clients between commit and acknowledgement": afterCommit((_target, { services }) =>
    Promise.all(services.map(restart)),
  ),
  "kill the collectors while one seals": whileSealing(async ({ sites }, _target, release) => {
    await Promise.all(sites.map((site) => site.kill()));
    await release();
    await Promise.all(sites.map((site) => site.start()));
  }),
  "kill every database process while a collector seals": whileSealing((world, _target, release) =>
    killDatabase(world, true).finally(release),
  ),
  "send sealed entries again": resendSealed,
};
