import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import {
  buildCopies,
  buildFrames,
  FRAME_RECORDS,
  lineGroups,
  openSocket,
  runCopies,
  sendFrames,
} from "../support/load.js";
import { alternate, compare, expectArrived, formatValue, report, timed } from "../support/measure.js";
import { usage } from "../support/servers.js";

// What the streaming service keeps in flight, with frames of this size.
const WINDOW = 128;

/** Times the storing of some records under a new service name, in an empty table, and checks that all are there. */
async function measured(site, count, prepare) {
  const service = randomUUID();
  const store = await prepare(service);
  await site.empty();
  const { ms, cpuSeconds, peakMb } = await usage(site.url, () => timed(store));
  expectArrived("Ingest", await site.count(service), count);
  return { perSecond: count / (ms / 1000), cpuUs: (cpuSeconds * 1e6) / count, peakMb };
}

/** Ingests prebuilt frames through a collector. */
export function byFrames(site, corpus, count, connections) {
  return measured(site, count, async (service) => {
    const frames = buildFrames(corpus, service, count, connections);
    const sockets = await Promise.all(frames.map(() => openSocket(site.url)));
    return () => Promise.all(sockets.map(async (socket, n) => (await sendFrames(socket, frames[n], WINDOW)).close()));
  });
}

function byCopy(site, corpus, count, connections) {
  return measured(site, count, async (service) => {
    const copies = buildCopies(corpus, service, count);
    return () => runCopies(site, copies, connections);
  });
}

/** Prebuilt frames through a collector, compared with prebuilt COPY data straight into the same table. */
export async function ingest({ servers, corpus, scaled, rounds }) {
  const count = scaled(1e6);
  for (const server of servers.all) {
    await server.site(async (site) => {
      await byFrames(site, corpus, scaled(1e5), 4);
      const { frames, copy, parallel } = await alternate(rounds, {
        frames: () => byFrames(site, corpus, count, 4),
        copy: () => byCopy(site, corpus, count, 1),
        parallel: () => byCopy(site, corpus, count, 2),
      });
      compare(`${server.name}: frames beside COPY`, frames.perSecond, copy.perSecond, "rows/s", { atLeast: 0.65 });
      compare(`${server.name}: frames beside two COPY at once`, frames.perSecond, parallel.perSecond, "rows/s");
      report(`${server.name}: the collector's CPU`, formatValue(frames.cpuUs, "µs a record"));
    });
  }
}

/** Ingest from 1,000 connections, compared with ingest from four. */
export function connections({ servers, corpus, scaled, rounds }) {
  return servers.postgres.site(async (site) => {
    let peakMb = 0;
    const side = (sockets) => async () => {
      const result = await byFrames(site, corpus, scaled(1e6), sockets);
      peakMb = Math.max(peakMb, result.peakMb);
      return result;
    };
    const { few, many } = await alternate(rounds, { few: side(4), many: side(1000) });
    compare("1,000 connections beside 4", many.perSecond, few.perSecond, "rows/s", { atLeast: 0.7 });
    compare("The collector's peak memory, beside its budget", peakMb, 400, "MB", { atMost: 1 });
  });
}

/** For five seconds, offers five times what the collector has just stored in a second: on streams, and over HTTP. */
export function overload({ servers, corpus, scaled }) {
  return servers.postgres.site(async (site) => {
    const capacity = (await byFrames(site, corpus, scaled(5e5), 4)).perSecond;
    const perTick = Math.ceil((capacity * 5) / 10 / 1000) * 1000;
    const paced = async (tick) => {
      const work = [];
      for (let n = 0, start = performance.now(); n < 50; n++) {
        work.push(...tick(n));
        await sleep(start + (n + 1) * 100 - performance.now());
      }
      return Promise.all(work);
    };
    const streams = await measured(site, perTick * 50, async (service) => {
      const frames = buildFrames(corpus, service, perTick * 50, 50);
      const sockets = await Promise.all(frames.map(() => openSocket(site.url)));
      return () =>
        paced((n) => [sendFrames(sockets[n], frames[n], perTick / FRAME_RECORDS).then((socket) => socket.close())]);
    });
    report(
      "Streams",
      `offered ${formatValue(perTick * 10, "rows/s")}`,
      `stored ${formatValue(streams.perSecond, "rows/s")}`,
      `peak ${formatValue(streams.peakMb, "MB")}`,
    );

    const [lines] = lineGroups(corpus, { count: 1000, size: 1000 });
    const options = { method: "POST", body: Buffer.from(lines.join("\n")) };
    const post = async () => {
      const response = await fetch(`${site.url}/api/v1/logs?service=http`, options);
      await response.arrayBuffer();
      return response.status;
    };
    const { statuses, peakMb } = await usage(site.url, async () => ({
      statuses: await paced(() => Array.from({ length: perTick / 1000 }, post)),
    }));
    const taken = statuses.filter((status) => status !== 429).length;
    expectArrived("Overload", await site.count("http"), taken * 1000);
    report(
      "HTTP",
      `${statuses.length} requests of 1,000 records`,
      `${statuses.length - taken} told to retry`,
      `peak ${formatValue(peakMb, "MB")}`,
    );
  });
}
