import type { Session } from "./database.js";

/** Those of some tables or views that this install's schema has, in the same order. */
export async function existingTables(session: Session, names: readonly string[]): Promise<string[]> {
  const found = await session.query<{ name: string }>(
    `SELECT name FROM unnest($1::text[]) WITH ORDINALITY names (name, position)
     WHERE to_regclass(quote_ident(current_schema()) || '.' || name) IS NOT NULL ORDER BY position`,
    [names],
  );
  return found.map(({ name }) => name);
}
