import { useState } from "preact/hooks";
import type { ResponseOf } from "../../../../src/operations/client.js";
import type { RemovalPreview } from "../../../../src/retention/schemas.js";
import { describeDays } from "../../../../src/store/retention.js";
import { counted } from "../../../../src/values/text.js";
import { call, useApi } from "../../api.js";
import { ErrorMessage, Field, Form, LevelTag, Table, useAction } from "../../components/basics.js";
import { localTime } from "../../format.js";
import { TenantField } from "../tenant-field.js";
import type { Session } from "../view.js";

/** A change that has been previewed with a dry run, and is waiting for confirmation. */
interface Proposal {
  readonly title: string;
  readonly preview: RemovalPreview;
  apply(): Promise<unknown>;
}

/** The retention rules. An admin sees what a change would remove before it is made. */
export function RetentionRules({ session }: { session: Session }) {
  const fetched = useApi("GET /retention");
  const [proposal, setProposal] = useState<Proposal>();
  const action = useAction();
  const isAdmin = session.scopes.includes("admin");

  const propose = async (title: string, change: (dryRun: boolean) => Promise<ResponseOf<"POST /retention">>) => {
    const preview = await change(true);
    if (preview.dry_run) setProposal({ title, preview, apply: () => change(false) });
  };
  const proposeRule = (fields: Record<string, string>) =>
    propose(`Keep ${fields.q || "everything else"}: ${fields.keep}`, (dry_run) =>
      call("POST /retention", { ...fields, dry_run }),
    );
  const proposeRemoval = ({ id, query }: { id: string; query: string }) =>
    action.run(() =>
      propose(`Remove the rule for ${query || "everything else"}`, (dry_run) =>
        call("DELETE /retention/:id", { id, dry_run }),
      ),
    );
  const confirm = (confirmed: Proposal) =>
    action.run(async () => {
      await confirmed.apply();
      setProposal(undefined);
      fetched.reload();
    });

  const rows = (fetched.data?.rules ?? []).map((rule) => [
    rule.query ? <code key="query">{rule.query}</code> : "Everything else, with spans and metrics",
    describeDays(rule.days ?? Infinity),
    rule.tenant,
    rule.created_by,
    isAdmin && (
      <button key="remove" type="button" onClick={() => proposeRemoval(rule)}>
        Remove
      </button>
    ),
  ]);
  return (
    <section aria-label="Retention rules">
      <h1>Retention rules</h1>
      {fetched.data && (
        <p class="muted">
          An entry is kept for the longest period among the rules that match it, and otherwise{" "}
          {describeDays(fetched.data.default_days ?? Infinity)}. Its stats outlive it.
        </p>
      )}
      {isAdmin && (
        <Form class="inline card" submit="Preview" action={proposeRule}>
          <Field label="Entries that match" name="q" placeholder="level<=debug, or empty for everything else" />
          <Field label="Keep for" name="keep" placeholder="3d, 1y or forever" required />
          <TenantField session={session} />
        </Form>
      )}
      {proposal && (
        <div class="card preview" role="status">
          <h2>{proposal.title}</h2>
          <Sample preview={proposal.preview} />
          <div class="actions">
            <button type="button" class="primary" disabled={action.busy} onClick={() => confirm(proposal)}>
              Confirm
            </button>
            <button type="button" onClick={() => setProposal(undefined)}>
              Cancel
            </button>
          </div>
        </div>
      )}
      <ErrorMessage of={action.error ? action : fetched} />
      {rows.length > 0 && <Table headings={["Entries", "Kept", "Tenant", "Set by", ""]} rows={rows} />}
    </section>
  );
}

function Sample({ preview: { count, sample } }: { preview: RemovalPreview }) {
  if (count === 0) return <p>No stored entry would be removed now.</p>;
  const rows = sample.map(({ timestamp, level, source_name, message }) => [
    localTime(timestamp).slice(0, 19),
    <LevelTag key="level" level={level} />,
    source_name,
    <bdi key="message">{message.slice(0, 200)}</bdi>,
  ]);
  return (
    <>
      <p class="bad">{counted(count, "entry", "entries")} would be removed now, permanently.</p>
      {rows.length > 0 && <Table headings={["Time", "Level", "Service", "Message"]} rows={rows} />}
    </>
  );
}
