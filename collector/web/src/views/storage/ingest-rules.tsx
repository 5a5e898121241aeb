import { describeRule } from "../../../../src/ingest-rules/describe-rule.js";
import { PRESETS } from "../../../../src/ingest-rules/finders.js";
import type { RuleDefinition } from "../../../../src/ingest-rules/schemas.js";
import { call, useApi } from "../../api.js";
import { whole } from "../../format.js";
import { Field, Form, Problem, Table, useAction } from "../../parts/basics.js";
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
  const remove = (rule: RuleDefinition & { id: string }) =>
    confirm(`Stop the rule that ${rule.action}s ${describeRule(rule)}?`) &&
    action.run(() => call("DELETE /rules/:id", { id: rule.id }).then(fetched.reload));

  const rows = (fetched.data?.rules ?? []).map((rule) => [
    rule.action,
    <code key="what">{describeRule(rule)}</code>,
    rule.tenant,
    whole(rule.records),
    <button key="remove" type="button" onClick={() => remove(rule)}>
      Remove
    </button>,
  ]);
  return (
    <section aria-label="Ingest rules">
      <h1>Ingest rules</h1>
      <p class="muted">These hold for records that arrive from now on. What is stored stays as it is.</p>
      <Form class="inline card" submit="Drop them" action={(fields) => add({ ...fields, action: "drop" })}>
        <Field label="Drop records that match" name="q" placeholder="service:nginx path:/healthz" required />
        <TenantField session={session} />
      </Form>
      <Form class="inline card" submit="Mask them" action={addMask}>
        <Field label="Mask ready patterns" name="presets" placeholder={Object.keys(PRESETS).join(", ")} />
        <Field label="Keys" name="keys" placeholder="password, user.phone" />
        <Field label="Pattern" name="patterns" placeholder="sk_live_\w+" />
        <Field label="Service" name="service" placeholder="every service" />
        <TenantField session={session} />
      </Form>
      <Problem of={action.error ? action : fetched} />
      {rows.length > 0 && <Table headings={["Action", "What", "Tenant", "#Records", ""]} rows={rows} />}
    </section>
  );
}
