import { makeLogger } from "@logferry/logging";
import type { Caller } from "./caller.js";

/** The channel of logins, failures and admin actions. */
export const AUDIT_CHANNEL = "logferry.audit";

const log = makeLogger(AUDIT_CHANNEL);

/** Writes an audit entry, which is stored in the tenant that it concerns. Never put a secret in `details`. */
export function audit(
  caller: Caller,
  action: string,
  details: Record<string, unknown> = {},
  level: "info" | "warn" = "info",
): void {
  const { tenant, name, accountId, location } = caller;
  log[level](
    { tenant, actor: name, actor_id: accountId ?? undefined, "client.address": location.address, ...details },
    action,
  );
}
