import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import pg from "pg";
import { beforeAll, onTestFinished } from "vitest";
import { startCollector } from "../../../collector/dist/collector.js";
import { EmbeddedPostgres } from "../../../collector/dist/database/embedded/embedded-postgres.js";
import { PgDatabase } from "../../../collector/dist/database/pg-database.js";
import { openStoreOn } from "../../store/open-store.js";
import { query } from "../../support/collector.js";
import { request } from "../../support/http.js";

/**
 * One PostgreSQL for a file. As on a managed server, each site has a database and a role that owns it and is no
 * superuser.
 */
export function managedServer() {
  let sites = 0;
  const server = {
    url: "",
    dataFolder: "",
    sql: (statement) => query(server.url, statement),
    log: () => readFileSync(join(server.dataFolder, "../postgres.log"), "utf8"),
    async newSite(options = "") {
      const name = `site${++sites}`;
      const adminUrl = new URL(server.url);
      adminUrl.pathname = name;
      const url = new URL(adminUrl);
      url.username = name;
      await server.sql(`CREATE ROLE ${name} LOGIN PASSWORD '${url.password}'`);
      await server.sql(`CREATE DATABASE ${name} OWNER ${name} ${options}`);
      return { ...siteAt(url.href), name, admin: siteAt(adminUrl.href) };
    },
  };
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "logferry-test-"));
    const embedded = await EmbeddedPostgres.start(folder);
    server.url = embedded.url;
    server.dataFolder = join(folder, "postgres/data");
    // No test here ends the server or guesses a password, so none needs a synced disk or a slow hash.
    await server.sql("ALTER SYSTEM SET fsync = off");
    await server.sql("ALTER SYSTEM SET scram_iterations = 1");
    await server.sql("SELECT pg_reload_conf()");
    return () => embedded.stop().then(() => rmSync(folder, { recursive: true }));
  });
  return server;
}

/** The ways to use one connection string. All that they open is closed when the test ends. */
export function siteAt(url) {
  const sql = (statement) => query(url, statement);
  return {
    url,
    sql,
    one: async (statement) => Object.values((await sql(statement))[0])[0],
    async connect() {
      const client = new pg.Client(url);
      await client.on("error", () => {}).connect();
      onTestFinished(() => client.end());
      return client;
    },
    open(retention, wrap = (database) => database) {
      const database = new PgDatabase(url, 30_000);
      onTestFinished(() => database.close());
      return openStoreOn(wrap(database), retention);
    },
    /** A collector in this process. */
    async serve(options) {
      const collector = await startCollector({ port: 0, databaseUrl: url, ...options });
      onTestFinished(() => collector.stop());
      const get = (path, init) => request(`${collector.url}${path}`, init);
      return {
        ...collector,
        get,
        submit: (...records) => get("/api/v1/logs", { json: records }),
        messages: async () => (await get("/api/v1/logs?order=asc")).body.entries.map(({ message }) => message),
      };
    },
  };
}

/** A connection string with some parameters in place of its own. */
export function withParameters(url, parameters) {
  const changed = new URL(url);
  changed.search = String(new URLSearchParams(parameters));
  return changed.href;
}
