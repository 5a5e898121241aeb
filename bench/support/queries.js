/**
 * The reads that are timed. For its nth run, each returns a Logferry route with its parameters, and the same query in
 * VictoriaLogs' language.
 */
export function queriesOf({ samples, texts, middle }) {
  const sample = (n) => samples[n % samples.length];
  const rare = (n) => JSON.stringify(texts[n % texts.length].toUpperCase());
  const count = (q) => ({ route: "stats", parameters: { q, granularity: "day", group_by: "" } });
  const page = (parameters, logsql) => ({ route: "logs", parameters, logsql });
  return {
    "One request id": (n) => {
      const id = sample(n).attributes.request_id;
      return page({ q: `request_id=${id}` }, `attributes.request_id:="${id}"`);
    },
    "One user id": (n) => {
      const { id } = sample(n).attributes.user;
      return page({ q: `user.id=${id}` }, `attributes.user.id:=${id}`);
    },
    "Rare text, in any case": (n) => page({ q: rare(n) }, `~${JSON.stringify(`(?i)\\Q${JSON.parse(rare(n))}`)}`),
    'A count of "timed out"': () => ({ ...count('"timed out"'), logsql: 'i("timed out") | stats count() n' }),
    "Top routes": () => ({
      route: "values",
      parameters: { field: "route" },
      logsql: "attributes.route:* | top 10 (attributes.route)",
    }),
    "The newest 100": () => page({}, "*"),
    "The newest 100 errors": () => page({ q: "level:error" }, "severity:=ERROR"),
    "The newest 100 of a busy service": () =>
      page({ source_name: sample(0).service }, `{service="${sample(0).service}"}`),
    "The newest 100 of a quiet service": () => page({ source_name: "quiet" }, '{service="quiet"}'),
    "A deep page": () => page({ to: middle }, "*"),
    "One trace": (n) => ({ route: `traces/${sample(n).trace_id}`, logsql: `trace_id:=${sample(n).trace_id}` }),
    "Hourly stats": () => ({
      route: "stats",
      parameters: {},
      logsql: "* | stats by (_time:1h, service, severity) count() n",
    }),
    "Two letters that no message has": () => page({ q: "zq" }, '~"(?i)zq"'),
    "A count of two letters that many have": () => ({ ...count("ab"), logsql: '~"(?i)ab" | stats count() n' }),
  };
}
