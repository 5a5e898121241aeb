import { useState } from "preact/hooks";
import type { ReceiverTypeName } from "../../../../src/alerts/receivers/types/index.js";
import type { Receiver } from "../../../../src/alerts/schemas.js";
import { call, type Fetched } from "../../api.js";
import { Choice, Field, Form, Problem, Table, useAction } from "../../parts/basics.js";
import type { Session } from "../view.js";

const TOKEN = { name: "token", label: "Bearer token", placeholder: "none", type: "password" } as const;

/** For each kind: what it is called, how its URL looks, and its other fields. */
const KINDS: Record<ReceiverTypeName, { title: string; url: string; fields?: Parameters<typeof Field>[0][] }> = {
  slack: { title: "Slack", url: "https://hooks.slack.com/services/…" },
  discord: { title: "Discord", url: "https://discord.com/api/webhooks/…" },
  teams: { title: "Teams", url: "The URL of a workflow that posts a card" },
  email: {
    title: "E-mail",
    url: "smtp://user:password@mail.example.com:587",
    fields: [
      { name: "from", label: "From", placeholder: "alerts@example.com", required: true },
      { name: "to", label: "To", placeholder: "ops@example.com", required: true },
    ],
  },
  pagerduty: {
    title: "PagerDuty",
    url: "PagerDuty's own",
    fields: [{ name: "routing_key", label: "Integration key", type: "password", required: true }],
  },
  ntfy: { title: "ntfy", url: "https://ntfy.sh/your-topic", fields: [TOKEN] },
  alertmanager: { title: "Alertmanager", url: "http://alertmanager:9093", fields: [TOKEN] },
  webhook: {
    title: "Webhook",
    url: "https://example.com/hook",
    fields: [{ name: "secret", label: "Signing key", placeholder: "none", type: "password" }, TOKEN],
  },
};

/** Where notices go. */
export function Receivers({ fetched, session }: { fetched: Fetched<{ receivers: Receiver[] }>; session: Session }) {
  const [type, setType] = useState<ReceiverTypeName>("slack");
  const [tested, setTested] = useState<string>();
  const action = useAction();
  const isAdmin = session.scopes.includes("admin");
  const test = async ({ id, name }: Receiver) => {
    setTested(undefined);
    const { error } = await call("POST /receivers/:name/test", { name: id });
    if (error) throw { code: "invalid", message: error };
    setTested(name);
  };
  const remove = ({ id, name }: Receiver) =>
    confirm(`Remove the receiver ${name}?`) &&
    action.run(() => call("DELETE /receivers/:name", { name: id }).then(fetched.reload));

  const rows = (fetched.data?.receivers ?? []).map((receiver) => [
    receiver.name,
    KINDS[receiver.type].title,
    <code key="host">{receiver.host}</code>,
    receiver.error ? (
      <span key="state" class="bad">
        {receiver.unsent} waiting. {receiver.error}
      </span>
    ) : (
      tested === receiver.name && "It took the test notice."
    ),
    isAdmin && (
      <span key="actions" class="actions">
        <button type="button" disabled={action.busy} onClick={() => action.run(() => test(receiver))}>
          Test
        </button>
        <button type="button" onClick={() => remove(receiver)}>
          Remove
        </button>
      </span>
    ),
  ]);
  return (
    <>
      {isAdmin && (
        <Form
          class="card alert-form"
          submit="Add the receiver"
          action={(fields) => call("POST /receivers", { ...fields, type }).then(fetched.reload)}
        >
          <div class="inline">
            <Field label="Name" name="name" required />
            <Choice
              label="Kind"
              value={type}
              options={Object.fromEntries(Object.entries(KINDS).map(([name, { title }]) => [name, title]))}
              onChange={(name) => setType(name as ReceiverTypeName)}
            />
          </div>
          <div class="inline">
            <Field label="URL" name="url" placeholder={KINDS[type].url} required={type !== "pagerduty"} />
            {KINDS[type].fields?.map((field) => (
              <Field key={field.name} {...field} />
            ))}
          </div>
        </Form>
      )}
      <Problem of={action.error ? action : fetched} />
      {rows.length > 0 && <Table headings={["Name", "Kind", "Host", "State", ""]} rows={rows} />}
      <p class="muted">
        {isAdmin
          ? "URLs and keys are never shown again. To change one, add the receiver again under its name."
          : "An admin adds receivers."}
      </p>
    </>
  );
}
