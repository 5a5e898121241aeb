import { call, useApi } from "../api.js";
import { Empty, ErrorMessage, Field, Form, LevelTag, Link, Table, useAction } from "../components/basics.js";
import { duration, formatCount, textOf } from "../format.js";
import { termOf } from "../query.js";
import type { ViewProps } from "./view.js";

const POLLING = { everyMs: 2000 };
const LEVELS = ["debug", "trace", "info", "warn", "error", "fatal", "silent"];

/** The connected clients, and the levels that have been changed in them. */
export function Clients({ session }: ViewProps) {
  const fetched = useApi("GET /clients", {}, POLLING);
  const rows = (fetched.data?.clients ?? []).map((client) => {
    const { source_name, session_id, resource = {}, stats, levels = {} } = client;
    const lossCount = (count = 0) => <span class={count > 0 ? "bad" : "muted"}>{formatCount(count)}</span>;
    return [
      <Link key="service" to={{ q: termOf("session_id", session_id) }}>
        {source_name}
      </Link>,
      [resource["host.name"] ?? client.address, resource["process.pid"], resource["service.version"]]
        .filter(Boolean)
        .map(textOf)
        .join(" · "),
      duration(Math.max(Math.round((Date.now() - Date.parse(client.connected_at)) / 1000), 1) * 1000),
      formatCount(stats?.acknowledged ?? 0),
      formatCount(stats?.pending ?? 0),
      lossCount(stats?.dropped),
      lossCount(stats?.rejected),
      Object.entries(levels).map(([channel, level]) => (
        <span key={channel} class="chip">
          {channel || "*"} <LevelTag level={textOf(level)} />
        </span>
      )),
      [client.flight_recorder && "flight recorder", !client.remote_levels && "fixed levels"].filter(Boolean).join(", "),
    ];
  });
  return (
    <main class="page">
      <h1>Connected clients</h1>
      <ErrorMessage of={fetched} />
      {rows.length > 0 && (
        <Table
          headings={["Service", "Instance", "Connected", "#Stored", "#Backlog", "#Dropped", "#Rejected", "Levels", ""]}
          rows={rows}
        />
      )}
      {fetched.data && rows.length === 0 && (
        <Empty title="No client is connected">A service shows here while its streaming service is connected.</Empty>
      )}
      <Overrides isAdmin={session.scopes.includes("admin")} />
    </main>
  );
}

function Overrides({ isAdmin }: { isAdmin: boolean }) {
  const fetched = useApi("GET /levels", {}, POLLING);
  const action = useAction();
  const rows = (fetched.data?.levels ?? []).map(({ channel, service, level, remaining_ms, set_by }) => [
    channel,
    service || "every service",
    <LevelTag key="level" level={level} />,
    duration(remaining_ms),
    set_by,
    isAdmin && (
      <button
        key="reset"
        type="button"
        onClick={() => action.run(() => call("DELETE /levels", { channel, service }).then(fetched.reload))}
      >
        Reset
      </button>
    ),
  ]);
  return (
    <>
      <h1>Levels on demand</h1>
      <p class="muted">
        A change reaches every connected instance, and those that connect meanwhile, and then reverts.{" "}
        {!isAdmin && "An admin can make one."}
      </p>
      {isAdmin && (
        <Form
          class="inline card"
          submit="Change the level"
          action={(fields) => call("POST /levels", fields).then(fetched.reload)}
        >
          <Field label="Channel" name="channel" placeholder="billing.invoice, or *" required />
          <Field label="Level" name="level" options={LEVELS} />
          <Field label="Service" name="service" placeholder="every service" />
          <Field label="For" name="for" options={["10m", "1h", "6h", "1d"]} />
        </Form>
      )}
      <ErrorMessage of={action} />
      {rows.length > 0 && <Table headings={["Channel", "Service", "Level", "Time left", "Set by", ""]} rows={rows} />}
    </>
  );
}
