/** The demo's saved searches, dashboard and alerts. The incident in its history makes the first alert fire. */
export const DEMO_DEFINITIONS = {
  searches: [
    { name: "Slow routes", q: "route:* | stats p95(duration_ms) by route every auto", display: "line" },
    { name: "Failures by gateway", q: "gateway:* | stats count(level>=error) as failed by gateway", display: "bar" },
  ],
  dashboards: [{ name: "Shop", searches: ["Slow routes", "Failures by gateway"], refresh: "30s" }],
  alerts: [
    { name: "Many errors", q: "level>=error | stats count() by service | where count>100", window: "1h", every: "10s" },
    { name: "New errors", type: "errors", every: "10s" },
    { name: "Silent services", type: "silent" },
  ],
};
