import { randomUUID } from "node:crypto";
import type { Caller } from "../access/caller.js";
import { BadRecord } from "../formats/parsed-record.js";
import { LIMITS } from "../limits/limits.js";
import { hashedId, hashToUuid } from "../store/ids.js";
import type { Origin } from "../store/row.js";
import { storableJson } from "./draft.js";
import type { Submission } from "./submission.js";

/** What the rows of a submission share. The tenant and the account come from the caller, never from the payload. */
export function originOf(caller: Caller, source: Origin["source"], submission: Omit<Submission, "records">): Origin {
  const { tenant } = caller;
  const json = submission.resource && resourceJson(submission.resource);
  return {
    tenant,
    source,
    sessionId: sessionOf(caller, submission.sessionId),
    accountId: caller.accountId,
    idPrefix: hashToUuid(tenant, submission.producerId ?? randomUUID()).subarray(0, 10),
    resource: json === undefined ? null : { id: hashedId(tenant, json), json },
  };
}

function resourceJson(resource: Record<string, unknown>): string {
  const json = storableJson(resource);
  const bytes = Buffer.byteLength(json);
  if (bytes <= LIMITS.resourceBytes) return json;
  throw new BadRecord(`The resource has ${bytes} bytes, and the limit is ${LIMITS.resourceBytes}.`);
}

/**
 * The session id to store. With credentials it is hashed with the account's id, so nobody can claim another's session.
 */
export function sessionOf({ accountId, credential }: Caller, claimed: string | undefined): string | null {
  if (claimed === undefined) return credential?.kind === "session" ? credential.id : null;
  return accountId === null ? claimed : hashedId(accountId, claimed);
}
