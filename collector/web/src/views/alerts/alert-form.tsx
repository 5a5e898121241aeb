import { useRef, useState } from "preact/hooks";
import { describeLabels } from "../../../../src/alerts/describe.js";
import type { Alert, AlertPreview, Receiver } from "../../../../src/alerts/schemas.js";
import { call } from "../../api.js";
import { ErrorMessage, Field, Form, Link, ToggleGroup, useAction } from "../../components/basics.js";
import { duration, localTime } from "../../format.js";
import { navigate } from "../../url.js";

const MAX_SHOWN_GROUPS = 20;
const TYPES = {
  query: "A query",
  errors: "New errors",
  silent: "A silent service",
  metric: "A metric",
  drops: "Dropped records",
};

interface RuleField {
  name: keyof Alert;
  label: string;
  placeholder: string;
}

const SERVICE: RuleField = { name: "service", label: "Service", placeholder: "any" };
const FILTER: RuleField = { name: "q", label: "Among the entries that match", placeholder: "all" };

/** The form fields of each alert type. */
const FIELDS: Record<string, RuleField[]> = {
  query: [
    {
      name: "q",
      label: "Fires for each row of",
      placeholder: "level>=error | stats count() by service | where count>10",
    },
  ],
  errors: [FILTER],
  silent: [SERVICE, FILTER],
  drops: [SERVICE],
  metric: [
    { name: "metric", label: "Metric", placeholder: "http.server.duration" },
    { name: "figure", label: "Statistic", placeholder: "value, rate or p95" },
    { name: "above", label: "Above", placeholder: "" },
    { name: "below", label: "Below", placeholder: "" },
    { name: "by", label: "Group by", placeholder: "service, route" },
    SERVICE,
  ],
};

const TIMES: RuleField[] = [
  { name: "window", label: "Over the last", placeholder: "5m" },
  { name: "every", label: "Check every", placeholder: "1m" },
  { name: "for", label: "Pending period", placeholder: "0s" },
  { name: "repeat", label: "Remind every", placeholder: "4h, or off" },
];

interface Props {
  /** The alert to edit, or the initial values of a new one. */
  initial: Partial<Alert>;
  receivers: readonly Receiver[];
  /** The names of the existing alerts. */
  existingNames: readonly string[];
  onSaved(): void;
}

/** The form of an alert, with its preview. */
export function AlertForm({ initial, receivers, existingNames, onSaved }: Props) {
  const [type, setType] = useState<string>(initial.type ?? "query");
  const [preview, setPreview] = useState<AlertPreview>();
  const previewing = useAction();
  const box = useRef<HTMLDivElement>(null);
  const readRule = () => {
    const data = new FormData(box.current?.closest("form") ?? undefined);
    const filled = [...data].filter(([name, value]) => name !== "receivers" && value !== "");
    return {
      ...Object.fromEntries(filled),
      type,
      receivers: data.getAll("receivers"),
      signal: type === "query" ? initial.signal : undefined,
    };
  };
  const save = async ({ name = "" }: Record<string, string>) => {
    if (name.trim() !== initial.name && existingNames.includes(name.trim()) && !confirm(`Replace the alert ${name}?`))
      return;
    await call("POST /alerts", readRule());
    onSaved();
    navigate({ view: "alerts" });
  };
  const fieldsOf = (fields: RuleField[]) =>
    fields.map((field) => <Field key={type + field.name} {...field} defaultValue={initial[field.name]?.toString()} />);

  return (
    <Form class="card alert-form" submit="Save the alert" action={save}>
      <div ref={box} class="inline">
        <Field label="Name" name="name" defaultValue={initial.name} required />
        <ToggleGroup label="Type" value={type} options={TYPES} onChange={setType} />
      </div>
      <div class="inline">{fieldsOf(FIELDS[type] ?? [])}</div>
      <div class="inline">{fieldsOf(TIMES)}</div>
      <fieldset class="inline checkboxes" aria-label="Receivers">
        <span class="muted">Notify</span>
        {receivers.map(({ name }) => (
          <label key={name}>
            <input
              type="checkbox"
              name="receivers"
              value={name}
              defaultChecked={initial.receivers?.includes(name) ?? receivers.length === 1}
            />{" "}
            {name}
          </label>
        ))}
        {receivers.length === 0 && (
          <span>
            nobody yet. <Link to={{ view: "alerts", tab: "receivers" }}>Add a receiver</Link>
          </span>
        )}
      </fieldset>
      <ErrorMessage of={previewing} />
      {preview && <Timeline preview={preview} />}
      <button type="button" onClick={() => navigate({ view: "alerts" })}>
        Cancel
      </button>
      <button
        type="button"
        disabled={previewing.busy}
        onClick={() => previewing.run(() => call("POST /alerts/preview", readRule()).then(setPreview))}
      >
        Preview
      </button>
    </Form>
  );
}

/** A track for each group, with the times in which it would have fired. */
function Timeline({ preview: { episodes, from, to } }: { preview: AlertPreview }) {
  const start = Date.parse(from);
  const length = Date.parse(to) - start;
  const percentAt = (time: string) => ((Date.parse(time) - start) / length) * 100;
  const groups = [...new Set(episodes.map(({ labels }) => describeLabels(labels)))];
  return (
    <section class="timeline" aria-label="Preview">
      <h3>
        It would have fired {episodes.length === 1 ? "once" : `${episodes.length} times`} within {duration(length)}
      </h3>
      {groups.slice(0, MAX_SHOWN_GROUPS).map((group) => (
        <div key={group}>
          <bdi>{group || "all"}</bdi>
          <span>
            {episodes
              .filter(({ labels }) => describeLabels(labels) === group)
              .map((episode) => (
                <i
                  key={episode.from}
                  title={`${localTime(episode.from).slice(0, 16)}  ${episode.summary}`}
                  style={{
                    right: `${100 - percentAt(episode.to ?? to)}%`,
                    width: `${percentAt(episode.to ?? to) - percentAt(episode.from)}%`,
                  }}
                />
              ))}
          </span>
        </div>
      ))}
    </section>
  );
}
