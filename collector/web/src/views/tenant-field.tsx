import { Field } from "../components/basics.js";
import type { Session } from "./view.js";

/** The field in which the operator's admins name another tenant. Other admins have only their own. */
export function TenantField({ session }: { session: Session }) {
  return session.tenant === "default" ? <Field label="Tenant" name="tenant" placeholder="default" /> : null;
}
