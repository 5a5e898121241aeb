import { describeCheck, describeLabels } from "../../../../src/alerts/describe.js";
import type { Alert } from "../../../../src/alerts/schemas.js";
import { call, useApi } from "../../api.js";
import { Empty, ErrorMessage, Link, Table, ToggleGroup, useAction } from "../../components/basics.js";
import { ago, localTime } from "../../format.js";
import { change, navigate } from "../../url.js";
import { canEdit, type ViewProps } from "../view.js";
import { AlertForm } from "./alert-form.js";
import { History, StateTag } from "./history.js";
import { Receivers } from "./receivers.js";

const POLLING = { everyMs: 3000 };
const SILENCES = ["1h", "8h", "1d", "7d"];

/** The alerts, their history and their receivers. */
export function Alerts({ url, session }: ViewProps) {
  const fetched = useApi("GET /alerts", {}, POLLING);
  const receivers = useApi("GET /receivers", {}, POLLING);
  const silences = useApi("GET /silences", {}, POLLING);
  const action = useAction();
  const alerts = fetched.data?.alerts;
  const edit = (work: () => Promise<unknown>) => action.run(() => work().then(fetched.reload).then(silences.reload));
  const isEditor = canEdit(session);
  const edited = alerts?.find(({ name }) => name === url.edit);

  const silenceFor = (alert: string, labels?: Record<string, string>) =>
    isEditor && (
      <select
        aria-label={`Silence ${labels ? describeLabels(labels) : alert}`}
        value=""
        onChange={(event) => edit(() => call("POST /silences", { alert, labels, for: event.currentTarget.value }))}
      >
        <option value="">Silence…</option>
        {SILENCES.map((time) => (
          <option key={time} value={time}>
            for {time}
          </option>
        ))}
      </select>
    );
  const cardOf = (alert: Alert) => (
    <section key={alert.id} class="card alert" aria-label={alert.name}>
      <header>
        <StateTag state={alert.state} />
        <h2>{alert.name}</h2>
        {silenceFor(alert.name)}
        {isEditor && (
          <>
            <button type="button" onClick={() => navigate({ view: "alerts", edit: alert.name })}>
              Edit
            </button>
            <button
              type="button"
              onClick={() =>
                confirm(`Remove the alert ${alert.name}?`) &&
                edit(() => call("DELETE /alerts/:name", { name: alert.id }))
              }
            >
              Remove
            </button>
          </>
        )}
      </header>
      <code>{describeCheck(alert)}</code>
      <p class="muted">
        The last {alert.window}, every {alert.every}
        {alert.for !== "0s" && `, for ${alert.for}`} ·{" "}
        {alert.receivers.length > 0 ? `notifies ${alert.receivers.join(", ")}` : "has no receiver"}
        {alert.evaluated_at && ` · evaluated ${ago(alert.evaluated_at)}`}
      </p>
      {alert.error && <p class="error-message">The alert cannot be evaluated. {alert.error}</p>}
      {alert.groups.map(({ labels, state, silenced, summary, since, page }) => (
        <div key={JSON.stringify(labels)} class="alert-group">
          <StateTag state={silenced ? "silenced" : state} />
          <Link to={page}>{describeLabels(labels) || "The entries"}</Link>
          <bdi>{summary}</bdi>
          <span class="muted">since {ago(since)}</span>
          {Object.keys(labels).length > 0 && !silenced && silenceFor(alert.name, labels)}
        </div>
      ))}
    </section>
  );
  const silenceRows = (silences.data?.silences ?? []).map(({ id, alert, labels, until, comment, created_by }) => [
    alert ?? "Every alert",
    describeLabels(labels),
    localTime(until).slice(0, 16),
    [created_by, comment].filter(Boolean).join(": "),
    isEditor && (
      <button key="end" type="button" onClick={() => edit(() => call("DELETE /silences/:id", { id }))}>
        End it
      </button>
    ),
  ]);

  return (
    <main class="page alerts">
      <div class="controls">
        <ToggleGroup
          label="Show"
          value={url.tab ?? ""}
          options={{ "": "Alerts", history: "History", receivers: "Receivers" }}
          onChange={(tab) => navigate({ view: "alerts", tab })}
        />
        <span class="grow" />
        {isEditor && !url.new && !url.edit && (
          <button type="button" class="primary" onClick={() => change({ new: "1", tab: undefined })}>
            New alert
          </button>
        )}
      </div>
      <ErrorMessage of={action.error ? action : fetched} />
      {url.tab === "history" && <History />}
      {url.tab === "receivers" && <Receivers fetched={receivers} session={session} />}
      {(url.new || edited) && (
        <AlertForm
          key={url.edit}
          initial={edited ?? { q: url.q, signal: url.signal }}
          receivers={receivers.data?.receivers ?? []}
          existingNames={alerts?.map(({ name }) => name) ?? []}
          onSaved={fetched.reload}
        />
      )}
      {!url.tab && alerts?.map(cardOf)}
      {!url.tab && !url.new && alerts?.length === 0 && (
        <Empty title="No alerts yet">Add one here, or from a search under Explore.</Empty>
      )}
      {!url.tab && silenceRows.length > 0 && (
        <>
          <h1>Silences</h1>
          <Table headings={["Alert", "Labels", "Until", "By", ""]} rows={silenceRows} />
        </>
      )}
    </main>
  );
}
