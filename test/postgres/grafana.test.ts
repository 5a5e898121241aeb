import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { embeddedPostgres } from "../store/engines.js";
import { producer, TODAY } from "../store/rows.js";
import { inState } from "../store/sealing.js";
import { query } from "../support/collector.js";
import { checkout } from "../support/files.js";

const newSite = inState(embeddedPostgres(), "sealed");

/** As Grafana's PostgreSQL data source writes them. */
function withMacros(statement) {
  return statement
    .replace(/\$__timeFilter\((\w+)\)/, "$1 BETWEEN '2020-01-01T00:00:00Z' AND '2100-01-01T00:00:00Z'")
    .replace(/\$__timeGroupAlias\((\w+), '5m'\)/, 'floor(extract(epoch from $1)/300)*300 AS "time"');
}

test("the manual's SQL for Grafana works with the role that it makes", async () => {
  const site = await newSite();
  const store = await site.open();
  const make = producer();
  const request = (duration_ms) =>
    make({ timestamp: TODAY, level: "error", attributes: JSON.stringify({ route: "/a", duration_ms }) });
  await store.writer.append([request(0), request(100), request("slow")]);
  const page = readFileSync(join(checkout, "docs/guides/grafana.md"), "utf8");
  const [setUp, ...panels] = Array.from(page.matchAll(/```sql\n(.*?)```/gs), ([, statement]) => statement);
  await site.sql(setUp);
  const asGrafana = Object.assign(new URL(site.url), { username: "grafana", password: "change me" }).href;
  expect(await Promise.all(panels.map((panel) => query(asGrafana, withMacros(panel))))).toMatchObject([
    [{ metric: "error", entries: "3" }],
    [{ metric: "/a", p95: 95 }],
    { length: 3 },
  ]);
});
