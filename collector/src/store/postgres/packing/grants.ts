import type { Session } from "../../../database/database.js";

const GRANTS = `
  SELECT privilege_type || coalesce(' (' || quote_ident(attname) || ')', '') AS privilege, is_grantable, grantee = relowner AS is_owner,
    CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END AS role
  FROM pg_class, LATERAL (
    SELECT NULL::name AS attname, coalesce(relacl, acldefault('r', relowner)) AS acl
    UNION ALL SELECT attname, attacl FROM pg_attribute WHERE attrelid = pg_class.oid AND NOT attisdropped
  ) lists, aclexplode(acl)
  WHERE pg_class.oid = $1::text::regclass AND grantee <> (SELECT oid FROM pg_roles WHERE rolname = current_user)`;

/** One role's right to a table or to one of its columns. The names are quoted for SQL. */
export interface Grant {
  readonly privilege: string;
  readonly role: string;
  readonly is_grantable: boolean;
  readonly is_owner: boolean;
}

/** What other roles may do with a table or a view. */
export function readGrants(session: Session, table: string): Promise<Grant[]> {
  return session.query(GRANTS, [table]);
}

/** Gives other roles exactly these rights to a table or a view. That also revokes what default privileges gave them. */
export async function setGrants(session: Session, table: string, grants: readonly Grant[]): Promise<void> {
  const present = await readGrants(session, table);
  const roles = new Set(present.filter((grant) => !grant.is_owner).map(({ role }) => role));
  for (const role of roles) await session.script(`REVOKE ALL ON ${table} FROM ${role} CASCADE`);
  for (const { privilege, role, is_grantable } of grants) {
    await session.script(`GRANT ${privilege} ON ${table} TO ${role} ${is_grantable ? "WITH GRANT OPTION" : ""}`);
  }
}
