import { checkedApiAs } from "../databases/deployment.js";

const SEARCHES = [
  { name: "Errors", q: "level>=error" },
  { name: "Slow routes", q: "route:* | stats p95(duration_ms) by route every auto", display: "line" },
  { name: "Spans / 😀", q: "| top 5 name", signal: "spans", display: "bar" },
];

const DASHBOARDS = [
  { name: "Shop", searches: ["Slow routes", "Errors"], range: "6h", refresh: "30s" },
  { name: "Traces", searches: ["Spans / 😀"] },
];

/** Saves searches and dashboards, and a search of the same name in the other tenant. */
export async function writeDashboards(deployment) {
  const api = await checkedApiAs(deployment, "account");
  for (const search of SEARCHES) await api("POST", "searches", search);
  for (const dashboard of DASHBOARDS) await api("POST", "dashboards", dashboard);
  const otherTenant = await checkedApiAs(deployment, "otherTenant");
  await otherTenant("POST", "searches", { name: "Errors", q: "level:fatal" });
}
