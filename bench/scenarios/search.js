import { postAll } from "../support/dataset.js";
import { alternate, compare, expectArrived, formatValue, report, timed, timeRead } from "../support/measure.js";
import { queriesOf } from "../support/queries.js";
import { collectorStore, victoriaLogsStore } from "../support/stores.js";

const SQL = {
  "SQL: the top URLs of all entries":
    "SELECT attributes ->> 'url' AS url, count(*) FROM telemetry_logs GROUP BY 1 ORDER BY 2 DESC LIMIT 10",
  "SQL: hourly stats by GROUP BY": `
    SELECT date_trunc('hour', timestamp, 'UTC'), source, source_name, level, count(*), count(DISTINCT session_id), count(DISTINCT account_id)
    FROM telemetry_logs WHERE source = 'client' GROUP BY 1, 2, 3, 4`,
};

/** Loads the same records into each store in turn, and times the same reads on it. All must find the same. */
export async function search({ servers, dataset, victoriaLogsUrl }) {
  const results = {};
  for (const server of servers.compared) {
    results[server.name] = await server.site((site) => measure(collectorStore(site, dataset()), dataset()));
  }
  if (victoriaLogsUrl) results.VictoriaLogs = await measure(victoriaLogsStore(victoriaLogsUrl, dataset()), dataset());

  const sides = Object.values(results);
  report("", ...Object.keys(results));
  for (const [what, { found }] of Object.entries(sides[0])) {
    report(what, ...sides.map((side) => side[what]?.text ?? ""));
    for (const side of sides) expectArrived(what, side[what]?.found ?? found, found);
  }
}

async function measure(store, dataset) {
  const loadMs = (await timed(store.load)).ms;
  const sealMs = (await timed(store.sealed)).ms;
  await store.finishMaintenance();
  const results = {
    "Records a second, in one burst": { text: formatValue((dataset.count / loadMs) * 1000, "") },
    "The same until all is sealed": { text: formatValue((dataset.count / (loadMs + sealMs)) * 1000, "") },
    "Bytes a record": { text: formatValue((await store.bytes()) / dataset.count, "") },
  };
  const reads = Object.entries(queriesOf(dataset)).map(([what, query]) => [what, (n) => store.runQuery(query(n))]);
  if (store.databaseUrl) {
    reads.push(...Object.entries(SQL).map(([what, sql]) => [what, async () => (await store.sql(sql)).length]));
  }
  for (const [what, runQuery] of reads) {
    const { ms, found } = await timeRead(runQuery);
    results[what] = { text: formatValue(ms, "ms"), found };
  }
  return results;
}

/** A burst over HTTP into an empty store, compared with the baseline's. */
export async function burst({ servers, dataset, rounds, scaled }) {
  const bodies = scaled(1e6) / 2000;
  const count = dataset().linesIn(bodies);
  const side = (server) => () =>
    server.site(async (site) => {
      const store = collectorStore(site, dataset());
      const { ms } = await timed(() => postAll(store.submitUrl, dataset().bodies(bodies)));
      expectArrived(
        "The burst",
        (await store.get("stats", { ...dataset().range, source: "client" })).summary.log_count,
        count,
      );
      return { perSecond: (count / ms) * 1000 };
    });
  for (const server of servers.all.filter(({ baseline }) => baseline)) {
    const { ours, theirs } = await alternate(rounds, { ours: side(server), theirs: side(server.baseline) });
    const atLeast = server.name === "PostgreSQL" ? 1.25 : 1;
    compare(`${server.name}: a burst beside the baseline's`, ours.perSecond, theirs.perSecond, "records/s", {
      atLeast,
    });
  }
}
