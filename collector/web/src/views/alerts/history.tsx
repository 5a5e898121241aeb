import { describeLabels } from "../../../../src/alerts/describe.js";
import { useApi } from "../../api.js";
import { Empty, ErrorMessage, Link, Table } from "../../components/basics.js";
import { localTime } from "../../format.js";

const TONES: Record<string, string> = {
  firing: "error",
  failing: "fatal",
  pending: "warn",
  ok: "good",
  resolved: "good",
};

/** The state of an alert or of a group, in its colour. */
export function StateTag({ state }: { state: string }) {
  return <span class={`level state ${TONES[state] ?? "trace"}`}>{state}</span>;
}

/** The latest changes of the alerts' groups. */
export function History() {
  const fetched = useApi("GET /alerts/history", { limit: 200 }, { everyMs: 5000 });
  const rows = (fetched.data?.history ?? []).map(({ time, alert, state, labels, summary, late, url, notices }) => [
    <time key="time">{localTime(time).slice(0, 19)}</time>,
    <StateTag key="state" state={state} />,
    <Link key="alert" to={Object.fromEntries(new URL(url).searchParams)}>
      {alert}
    </Link>,
    describeLabels(labels),
    notices.map(({ receiver, state: outcome, error }) => (
      <span key={receiver} class={error ? "chip bad" : "chip"} title={error ?? undefined}>
        {receiver}: {outcome}
      </span>
    )),
    <bdi key="summary" class="alert-summary">
      {late ? `${summary} (in late records)` : summary}
    </bdi>,
  ]);
  return (
    <>
      <ErrorMessage of={fetched} />
      {rows.length > 0 && (
        <Table headings={["Time", "State", "Alert", "Group", "Notifications", "Values"]} rows={rows} />
      )}
      {fetched.data && rows.length === 0 && (
        <Empty title="Nothing has happened">Each change of the last 30 days will be here.</Empty>
      )}
    </>
  );
}
