// These settings are in PostgreSQL's own tables on every engine, so one engine is enough.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { query } from "../support/collector.js";
import { checkout } from "../support/files.js";
import { withoutAdditions } from "./additions.js";
import { runCommand } from "./build.js";
import { checkedApiAs, openReleasedDeployment } from "./databases/deployment.js";
import { POSTGRES } from "./databases/engines.js";
import { logInThroughProvider, startSingleSignOn } from "./databases/single-sign-on.js";
import { readRecorded, releases } from "./releases.js";

describe.each(releases({ since: "0.2.0" }))("the settings of $commit", (release) => {
  test("apply takes the exported file, and brings back all that it defines", async () => {
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES);
    const api = await checkedApiAs(deployment, "admin");
    const definitions = readRecorded(release, "postgres/definitions.json");
    // The receivers stay, since an export leaves out their URLs.
    for (const kind of ["alerts", "dashboards", "searches"]) {
      expect(definitions[kind]).not.toEqual([]);
      for (const { name } of definitions[kind]) await api("DELETE", `${kind}/${encodeURIComponent(name)}`);
    }
    expect(await api("GET", "definitions")).toMatchObject({ alerts: [], dashboards: [], searches: [] });

    const flags = ["--url", deployment.url, "--token", deployment.credentials.tokens.admin];
    await runCommand(checkout, ["apply", join(release.folder, "postgres/definitions.json"), ...flags]);
    const exported = JSON.parse(await runCommand(checkout, ["export", ...flags]));
    expect(withoutAdditions(exported, definitions)).toEqual(definitions);
  });

  test("a remote level that has not expired is still in force", async () => {
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES);
    // A level lasts seven days at most, so the recorded one has expired long ago.
    await query(deployment.database.postgresUrl(), "UPDATE logferry_levels SET expires_at = now() + INTERVAL '1 hour'");
    const api = await checkedApiAs(deployment, "reader");
    expect(await api("GET", "levels")).toMatchObject({ levels: [readRecorded(release, "postgres/level.json")] });
  });

  test("a user of single sign-on logs in to the account that the release linked", async () => {
    const { subject, session } = readRecorded(release, "postgres/single-sign-on.json");
    // With another name, only the link can lead to the account.
    const { issuer, flags } = await startSingleSignOn(subject, { preferred_username: "renamed" });
    const deployment = await openReleasedDeployment(checkout, release, POSTGRES, { flags });
    // The issuer includes the provider's port, which differs in each run.
    const moveIssuer = "UPDATE logferry_accounts SET oidc_issuer = $1 WHERE oidc_issuer IS NOT NULL";
    await query(deployment.database.postgresUrl(), moveIssuer, [issuer]);
    expect(await logInThroughProvider(deployment, subject)).toMatchObject(session);
  });
});
