import { useState } from "preact/hooks";
import type { ReceiverTypeName } from "../../../../src/alerts/receivers/types/index.js";
import type { Receiver } from "../../../../src/alerts/schemas.js";
import { call, type Fetched } from "../../api.js";
import { ErrorMessage, Field, Form, Table, ToggleGroup, useAction } from "../../components/basics.js";
import type { Session } from "../view.js";

const TOKEN = { name: "token", label: "Bearer token", placeholder: "none", type: "password" } as const;

/** For each receiver type: its display name, an example URL, and its other form fields. */
const RECEIVER_FORMS: Record<ReceiverTypeName, { title: string; url: string; fields?: Parameters<typeof Field>[0][] }> =
  {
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
      url: "Default: PagerDuty's Events API",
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

/** The list of receivers, and the form that adds one. */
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
    RECEIVER_FORMS[receiver.type].title,
    <code key="host">{receiver.host}</code>,
    receiver.error ? (
      <span key="state" class="bad">
        {receiver.unsent} waiting. {receiver.error}
      </span>
    ) : (
      tested === receiver.name && "The test notification was accepted."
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
            <ToggleGroup
              label="Type"
              value={type}
              options={Object.fromEntries(Object.entries(RECEIVER_FORMS).map(([name, { title }]) => [name, title]))}
              onChange={(name) => setType(name as ReceiverTypeName)}
            />
          </div>
          <div class="inline">
            <Field label="URL" name="url" placeholder={RECEIVER_FORMS[type].url} required={type !== "pagerduty"} />
            {RECEIVER_FORMS[type].fields?.map((field) => (
              <Field key={field.name} {...field} />
            ))}
          </div>
        </Form>
      )}
      <ErrorMessage of={action.error ? action : fetched} />
      {rows.length > 0 && <Table headings={["Name", "Type", "Host", "State", ""]} rows={rows} />}
      <p class="muted">
        {isAdmin
          ? "URLs and keys are never shown again. To change one, add the receiver again under its name."
          : "An admin adds receivers."}
      </p>
    </>
  );
}
