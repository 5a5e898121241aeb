// Other systems and machines, as far as one Linux machine can stand in for them.
import { chmodSync, existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { Cluster } from "../../collector/dist/database/embedded/cluster.js";
import { EmbeddedPostgres } from "../../collector/dist/database/embedded/embedded-postgres.js";
import { Lease } from "../../collector/dist/database/embedded/lease.js";
import { Postmaster } from "../../collector/dist/database/embedded/postmaster.js";
import { Volume } from "../../collector/dist/database/embedded/volume.js";
import { query } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { temporaryFolder } from "../support/files.js";

/** A cluster whose programs are all one script. */
function clusterRunning(script, folder) {
  const programs = temporaryFolder();
  chmodSync(programs, 0o755);
  writeFileSync(join(programs, "program"), script, { mode: 0o755 });
  const cluster = new Cluster(folder);
  vi.spyOn(cluster.binaries, "program").mockReturnValue(join(programs, "program"));
  return cluster;
}

test("says why it cannot run without glibc, or as a Windows administrator, and what to do", async () => {
  const withoutLoader = "#!/lib64/ld-absent.so\n";
  const asAdministrator = `#!/bin/sh
    printf 'Execution of PostgreSQL by a user with administrative permissions is not\\npermitted.\\n1\\n2\\n3\\n' >&2
    exit 1`;
  const used = join(await dataFolder(), "postgres");
  const start = (script) => new Postmaster(clusterRunning(script, used), 0, new Volume(used)).ready();

  const firstStart = clusterRunning(withoutLoader, temporaryFolder()).prepare("password", 2 ** 20);
  await expect(firstStart).rejects.toThrow(/needs a glibc.*Alpine.*--database-url/);
  await expect(start(withoutLoader)).rejects.toThrow(/needs a glibc.*Alpine.*--database-url/);
  await expect(start(asAdministrator)).rejects.toThrow(/Windows administrator.*not elevated.*--database-url/);
});

describe("a folder that two machines share", () => {
  const leaseOfAnother = (renewals) => `another kernel\nfar-host\nholder\n${renewals}\n`;

  test("is refused while the other uses it, whose server keeps its lock", async () => {
    const dataDir = await dataFolder();
    const [lease, lock] = ["lease", "data/postmaster.pid"].map((name) => join(dataDir, "postgres", name));
    let renewals = 0;
    const renew = () => writeFileSync(lease, leaseOfAnother(renewals++));
    renew();
    const renewing = setInterval(renew, 50);
    onTestFinished(() => clearInterval(renewing));
    writeFileSync(lock, "0\n");

    const starting = EmbeddedPostgres.start(dataDir).then((server) => server.stop());
    await expect(starting).rejects.toThrow(/another machine \(far-host\) is using it.*--data-dir/);
    expect(readFileSync(lock, "utf8")).toBe("0\n");
  });

  test("is taken once the other has gone silent, and is then kept until it is released", async () => {
    const folder = temporaryFolder();
    const path = join(folder, "lease");
    writeFileSync(path, leaseOfAnother(7));
    const lease = await Lease.take(folder, () => {}, { renewMs: 10, watchMs: 100 });
    const taken = readFileSync(path, "utf8");
    expect(taken).not.toContain("far-host");
    await expect.poll(() => readFileSync(path, "utf8")).not.toBe(taken);
    lease.release();
    expect(existsSync(path)).toBe(false);
  });

  test("has its server stopped by a collector that finds that the other has taken it", async () => {
    const dataDir = await dataFolder();
    const server = await EmbeddedPostgres.start(dataDir);
    onTestFinished(() => server.stop());
    const lease = join(dataDir, "postgres/lease");
    writeFileSync(lease, leaseOfAnother(0));
    await expect.poll(() => query(server.url, "SELECT 1").catch(({ code }) => code)).toBe("ECONNREFUSED");
    await server.stop();
    expect(readFileSync(lease, "utf8")).toBe(leaseOfAnother(0));
  });
});
