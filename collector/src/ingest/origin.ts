import { createHash, randomUUID } from "node:crypto";
import type { Caller } from "../access/caller.js";
import { formatUuid, type Origin } from "../store/row.js";
import { storableJson } from "./draft.js";
import type { Submission } from "./submission.js";

/** What the rows of a submission share. The tenant and the account come from the caller, never from the payload. */
export function originOf(caller: Caller, source: Origin["source"], submission: Submission): Origin {
  const { tenant } = caller;
  const json = submission.resource && storableJson(submission.resource);
  return {
    tenant,
    source,
    sessionId: submission.sessionId ?? null,
    accountId: caller.accountId,
    idPrefix: hashToUuid(tenant, submission.producerId ?? randomUUID()).subarray(0, 10),
    resource: json === undefined ? null : { id: formatUuid(hashToUuid(tenant, json).toString("hex")), json },
  };
}

/** A version 8 UUID. Hashing in the tenant keeps one tenant's ids from ever standing for another's. */
function hashToUuid(tenant: string, text: string): Buffer {
  const bytes = createHash("sha256").update(`${tenant}\0${text}`).digest().subarray(0, 16);
  bytes.writeUInt8((bytes.readUInt8(6) & 0x0f) | 0x80, 6);
  bytes.writeUInt8((bytes.readUInt8(8) & 0x3f) | 0x80, 8);
  return bytes;
}
