/** The folder into which the build copies the migrations. */
export const MIGRATIONS = new URL("../../dist/sql/", import.meta.url);

/** Throws if a database has been migrated further than this code knows. */
export function checkVersion(stored: number, known: number): void {
  if (stored > known)
    throw new Error(
      `its schema is version ${stored}, and this Logferry knows versions up to ${known}. Upgrade Logferry`,
    );
}
