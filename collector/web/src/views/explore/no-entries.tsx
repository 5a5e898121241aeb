import { useEffect, useState } from "preact/hooks";
import { useApi } from "../../api.js";
import { Empty } from "../../components/basics.js";
import { change, type UrlState } from "../../url.js";
import type { Session } from "../view.js";

/** The empty state of the entry list, with hints. */
export function NoEntries({ filter, live }: { filter: UrlState; live: boolean }) {
  const fetched = useApi(filter.q ? "GET /hints" : undefined, filter);
  const hints = filter.q && !fetched.loading ? (fetched.data?.hints ?? []) : [];
  return (
    <Empty title={live ? "Waiting for entries" : "No entries match"}>
      {hints.map(({ message, query }) => (
        <p key={message} class="hint-line">
          {message}{" "}
          {query !== null && (
            <button type="button" class="primary" onClick={() => change({ q: query })}>
              Try <code>{query}</code>
            </button>
          )}
        </p>
      ))}
      <p>Loosen the query, or look further back.</p>
      <button type="button" onClick={() => change({ from: "60y", to: undefined })}>
        Search all time
      </button>
    </Empty>
  );
}

/** Instructions for sending a first log, shown until one arrives. */
export function Welcome({ session, onArrival }: { session: Session; onArrival(): void }) {
  const [waiting, setWaiting] = useState(false);
  const { data } = useApi(
    "GET /stats",
    { source: "client", from: "60y", granularity: "day", group_by: "source" },
    { everyMs: waiting ? 2000 : 0 },
  );
  const isEmpty = data?.summary.log_count === 0;
  useEffect(() => {
    if (waiting && data && !isEmpty) onArrival();
    if (data) setWaiting(isEmpty);
  });
  if (!isEmpty) return null;

  const url = new URL(".", location.href).href.slice(0, -1);
  const [header, option, flag] = session.credential
    ? [` -H "Authorization: Bearer $TOKEN"`, ", token", " --token $TOKEN"]
    : ["", "", ""];
  return (
    <section class="welcome">
      <h2>Send a first log</h2>
      {session.credential && <p>You need a write token, which an admin creates under Access.</p>}
      <h3>From a terminal</h3>
      <pre>{`curl ${url}/api/v1/logs${header} -d '{"service":"hello","body":"It works"}'`}</pre>
      <h3>From a file</h3>
      <pre>{`logferry ship app.log --url ${url}${flag}`}</pre>
      <h3>From Node</h3>
      <pre>{`import { makeLogger, startTelemetry, TelemetryStreamingService } from "@logferry/telemetry";

const telemetry = startTelemetry({ serviceName: "hello", exporters: [new TelemetryStreamingService({ url: "${url}"${option} })] });
makeLogger("app").info({ answer: 42 }, "It works");
await telemetry.shutdown();`}</pre>
    </section>
  );
}
