import { describeRule } from "../../../../src/ingest-rules/describe-rule.js";
import { PRESETS } from "../../../../src/ingest-rules/finders.js";
import type { ResponseOf } from "../../../../src/operations/client.js";
import { call, useApi } from "../../api.js";
import { ErrorMessage, Field, Form, Table, useAction } from "../../components/basics.js";
import { formatCount } from "../../format.js";
import { TenantField } from "../tenant-field.js";
import type { Session } from "../view.js";

const POLLING = { everyMs: 5000 };

/** The rules that drop or mask records as they arrive. */
export function IngestRules({ session }: { session: Session }) {
  const fetched = useApi("GET /rules", {}, POLLING);
  const action = useAction();
  const add = (rule: Record<string, unknown>) => call("POST /rules", rule).then(fetched.reload);
  const addMask = ({ keys = "", ...fields }: Record<string, string>) =>
    add({ ...fields, action: "mask", keys: keys.split(/\s*,\s*/).filter(Boolean) });
  const remove = (rule: ResponseOf<"GET /rules">["rules"][number]) =>
    confirm(`Stop the rule that ${rule.action}s ${describeRule(rule)}?`) &&
    action.run(() => call("DELETE /rules/:id", { id: rule.id }).then(fetched.reload));

  const rows = (fetched.data?.rules ?? []).map((rule) => [
    rule.action,
    <code key="what">{describeRule(rule)}</code>,
    rule.tenant,
    formatCount(rule.records),
    <button key="remove" type="button" onClick={() => remove(rule)}>
      Remove
    </button>,
  ]);
  return (
    <section aria-label="Ingest rules">
      <h1>Ingest rules</h1>
      <p class="muted">These apply to records that arrive from now on. Stored entries are not changed.</p>
      <Form class="inline card" submit="Drop them" action={(fields) => add({ ...fields, action: "drop" })}>
        <Field label="Drop records that match" name="q" placeholder="service:nginx path:/healthz" required />
        <TenantField session={session} />
      </Form>
      <Form class="inline card" submit="Mask them" action={addMask}>
        <Field label="Mask built-in patterns" name="presets" placeholder={Object.keys(PRESETS).join(", ")} />
        <Field label="Keys" name="keys" placeholder="password, user.phone" />
        <Field label="Pattern" name="patterns" placeholder="sk_live_\w+" />
        <Field label="Service" name="service" placeholder="every service" />
        <TenantField session={session} />
      </Form>
      <ErrorMessage of={action.error ? action : fetched} />
      {rows.length > 0 && <Table headings={["Action", "What", "Tenant", "#Records", ""]} rows={rows} />}
    </section>
  );
}
