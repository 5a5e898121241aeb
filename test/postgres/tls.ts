import { execFileSync } from "node:child_process";
import { chownSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, test, vi } from "vitest";
import { startServer } from "../../collector/dist/database/server.js";
import { openStore } from "../../collector/dist/store/open.js";
import { logferry, query } from "../support/collector.js";
import { siteAt, withParameters } from "./support/server.js";

const IS_ENCRYPTED = "SELECT ssl FROM pg_stat_ssl WHERE pid = pg_backend_pid()";

/** Makes a private CA, and its certificate for 127.0.0.1, or for another name. */
function certify(folder, file, name) {
  const openssl = (args) => execFileSync("openssl", args.split(" "), { cwd: folder, stdio: "pipe" });
  const create = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2";
  openssl(`${create} -keyout ${file}-ca.key -out ${file}-ca.crt -subj /CN=${file}-authority`);
  const signed = `-CA ${file}-ca.crt -CAkey ${file}-ca.key -addext subjectAltName=${name}`;
  openssl(`${create} -keyout ${file}.key -out ${file}.crt -subj /CN=database ${signed}`);
  const { uid, gid } = statSync(folder);
  for (const ending of ["key", "crt"]) chownSync(join(folder, `${file}.${ending}`), uid, gid);
  return join(folder, `${file}-ca.crt`);
}

/** The modes of TLS, against a server with a private CA. */
export function tlsTests(server) {
  describe("TLS", () => {
    let site: ReturnType<typeof siteAt>;
    let ca: string;
    let otherCa: string;

    /** Has the server present a certificate, or none. */
    async function present(file) {
      const settings = { ssl_cert_file: `${file}.crt`, ssl_key_file: `${file}.key`, ssl: file ? "on" : "off" };
      for (const [name, value] of Object.entries(settings)) await server.sql(`ALTER SYSTEM SET ${name} = '${value}'`);
      await server.sql("SELECT pg_reload_conf()");
      await expect.poll(() => server.sql("SHOW ssl_cert_file")).toEqual([{ ssl_cert_file: `${file}.crt` }]);
    }

    async function isEncrypted(parameters, url = site.url) {
      const opened = await openStore(await startServer({ databaseUrl: withParameters(url, parameters) }), {});
      const [{ ssl }] = await opened.control.query(IS_ENCRYPTED).finally(opened.close);
      return ssl;
    }

    beforeAll(async () => {
      site = await server.newSite();
      ca = certify(server.dataFolder, "own", "IP:127.0.0.1");
      otherCa = certify(server.dataFolder, "other", "DNS:elsewhere.test");
    });

    test("a server without it gets plain text, unless a mode asks for TLS", async () => {
      await present("");
      expect(await isEncrypted({})).toBe(false);
      for (const sslmode of ["prefer", "require"]) {
        await expect(isEncrypted({ sslmode })).rejects.toThrow(/does not support SSL.*sslmode=disable/);
      }
    });

    test("with no mode, every connection is encrypted where that is offered", async () => {
      await present("own");
      const { submit, messages } = await siteAt(withParameters(site.url, {})).serve();
      await submit({ body: "secret" });
      expect(await messages()).toEqual(["secret"]);
      const kinds = `SELECT DISTINCT ssl FROM pg_stat_ssl JOIN pg_stat_activity USING (pid) WHERE usename = '${site.name}'`;
      expect(await server.sql(kinds)).toEqual([{ ssl: true }]);
      expect(await isEncrypted({ sslmode: "disable" })).toBe(false);
    });

    test.each(["prefer", "require", "verify-ca", "verify-full"])("sslmode=%s verifies the server", async (sslmode) => {
      await present("own");
      await expect(isEncrypted({ sslmode })).rejects.toThrow(/certificate\. Add sslrootcert=FILE.*sslmode=no-verify/);
      await expect(isEncrypted({ sslmode, sslrootcert: otherCa })).rejects.toThrow(/sslrootcert=FILE/);
      expect(await isEncrypted({ sslmode, sslrootcert: ca })).toBe(true);
      await present("other");
      await expect(isEncrypted({ sslmode, sslrootcert: otherCa })).rejects.toThrow(/a name that the certif/);
    });

    test("the other ways to ask for verification still verify", async () => {
      await present("own");
      for (const parameters of [{ ssl: "true" }, { sslrootcert: otherCa }, { sslrootcert: "system" }]) {
        await expect(isEncrypted(parameters)).rejects.toThrow(/sslrootcert=FILE/);
      }
      vi.stubEnv("PGSSLMODE", "require");
      await expect(isEncrypted({})).rejects.toThrow(/sslrootcert=FILE/);
    });

    test("the settings that the errors name do help", async () => {
      await present("other");
      expect(await isEncrypted({ sslmode: "no-verify" })).toBe(true);
      const byCa = { uselibpqcompat: "true", sslmode: "verify-ca" };
      expect(await isEncrypted({ ...byCa, sslrootcert: otherCa })).toBe(true);
      await expect(isEncrypted({ ...byCa, sslrootcert: ca })).rejects.toThrow(/sslrootcert=FILE/);
    });

    test("with no mode, a server that demands or forbids it for a role is followed", async () => {
      await present("own");
      const plain = await server.newSite();
      const file = join(server.dataFolder, "pg_hba.conf");
      const rules = `hostnossl all ${site.name} all reject\nhostssl all ${plain.name} all reject\n`;
      writeFileSync(file, rules + readFileSync(file, "utf8"));
      await server.sql("SELECT pg_reload_conf()");
      await expect.poll(() => query(site.url, "SELECT").catch(({ code }) => code)).toBe("28000");
      expect([await isEncrypted({}), await isEncrypted({}, plain.url)]).toEqual([true, false]);
      await expect(isEncrypted({ sslmode: "disable" })).rejects.toThrow(/no encryption.*sslmode=verify-full/);
    });

    test("logferry sql follows the same modes, with no warning", async () => {
      await present("own");
      const url = withParameters(site.url, { sslmode: "require", sslrootcert: ca });
      const ended = await logferry(["sql", IS_ENCRYPTED, "--format", "jsonl", "--database-url", url]);
      expect(ended).toMatchObject({ stdout: '{"ssl":true}\n', stderr: "" });
    });
  });
}
