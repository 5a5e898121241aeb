import type { ErrorGroup } from "../../../../src/error-groups/schemas.js";
import { call } from "../../api.js";
import { ErrorMessage, Link, useAction } from "../../components/basics.js";
import { FieldTable } from "../../components/field-table.js";
import { Panel } from "../../components/panel.js";
import { formatCount, localTime } from "../../format.js";
import { change } from "../../url.js";
import { canEdit, type Session } from "../view.js";
import { Stack } from "./stack.js";

const TAGS = {
  open: ["warn", "open"],
  regressed: ["error", "regressed"],
  resolved: ["info", "resolved"],
  ignored: ["trace", "ignored"],
};

/** A group's status, in its colour. */
export function StatusTag({ status }: { status: ErrorGroup["status"] }) {
  const [tone, text] = TAGS[status];
  return <span class={`level ${tone}`}>{text}</span>;
}

/** Counts over time, as small bars. */
export function Trend({ counts }: { counts: readonly number[] }) {
  const most = Math.max(...counts, 1);
  return (
    <span class="trend" role="img" aria-label="Its counts over the range">
      {counts.map((count, index) => (
        <i key={index} class={count > 0 ? "nonzero" : undefined} style={{ height: `${(count / most) * 100}%` }} />
      ))}
    </span>
  );
}

/** A group's latest error, with its stack and a link to its trace. */
export function ErrorDetails({ group, session, onChange }: { group: ErrorGroup; session: Session; onChange(): void }) {
  const { id, status, title, example, stack } = group;
  const action = useAction();
  const statusButtons =
    status === "open" || status === "regressed" ? { resolved: "Resolve", ignored: "Ignore" } : { open: "Reopen" };
  const time = Date.parse(example?.timestamp ?? "");
  const around = example && { from: new Date(time - 300_000).toISOString(), to: new Date(time + 1000).toISOString() };
  const details = {
    count: formatCount(group.count),
    "first in the range": localTime(group.first_seen),
    last: localTime(group.last_seen),
    services: group.services.join(", "),
    versions: group.versions.join(", ") || null,
    "grouped by": group.grouped_by,
    id,
  };
  return (
    <Panel
      label="Error group"
      heading={<StatusTag status={status} />}
      onClose={() => change({ group: undefined }, true)}
    >
      <h2 class="error-heading">
        <bdi>{title}</bdi>
      </h2>
      <div class="panel-actions">
        <span class="actions">
          {Object.entries(canEdit(session) ? statusButtons : {}).map(([wanted, text]) => (
            <button
              key={wanted}
              type="button"
              disabled={action.busy}
              onClick={() => action.run(() => call("POST /errors/:id", { id, status: wanted }).then(onChange))}
            >
              {text}
            </button>
          ))}
        </span>
        {example && <Link to={{ ...around, entry: example.id, at: example.timestamp }}>Open the entry</Link>}
        {example?.trace_id && <Link to={{ view: "traces", trace: example.trace_id }}>Open the trace →</Link>}
      </div>
      <ErrorMessage of={action} />
      {example && example.message !== stack && example.message !== title && (
        <pre class="message">{example.message}</pre>
      )}
      {stack && <Stack text={stack} />}
      <FieldTable title="Group" values={details} />
    </Panel>
  );
}
