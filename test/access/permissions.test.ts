import { randomUUID } from "node:crypto";
import { makeLogger, makeMeter, startTelemetry, TelemetryStreamingService, withSpan } from "@logferry/telemetry";
import { beforeAll, expect, test } from "vitest";
import { OTLP_SIGNALS } from "../../collector/dist/inputs/otlp/export.js";
import { apiOf, bytes, createAccount, createToken, PASSWORD, secure } from "../support/access.js";
import { allEntries, portOf, sharedCollector, uniqueName } from "../support/collector.js";
import { frame, openStream, submitFrame } from "../support/frames.js";
import { grpcExport } from "../support/grpc.js";
import { checkResponse } from "../support/response-schemas.js";
import { FRAME_TYPES, ROUTES } from "../support/routes.js";

const collector = sharedCollector(["--grpc-port", "0"]);
const CALLERS = ["none", "revoked", "write", "read", "admin", "other"];
// Only the default tenant's data holds this, so no response to `other`, an admin of another tenant, may.
const MARK = "confidential";

const world = { tokens: {} };

beforeAll(async () => {
  const { token, admin } = await secure(collector.url);
  const create = async (fields) => (await createToken(admin, { name: MARK, ...fields })).token;
  const revoked = await createToken(admin, { scope: "admin" });
  await admin("DELETE", `tokens/${revoked.id}`);
  const streaming = new TelemetryStreamingService({ url: collector.url, token, spoolDirectory: false });
  const telemetry = startTelemetry({ serviceName: MARK, exporters: [streaming] });
  withSpan(MARK, () => {
    for (let n = 0; n < 5; n++) makeLogger("app").info(MARK);
  });
  makeMeter("app").createCounter("hits").add(1);
  await telemetry.flush();
  await admin("POST", "levels", { channel: MARK, level: "debug" });
  [world.entry] = await allEntries(collector.url, { source_name: MARK }, { token });
  world.traceId = world.entry.trace_id;
  await createAccount(admin, MARK, { is_admin: true });
  await createAccount(admin, "visitor");
  world.admin = admin;
  await newRetentionRule(`tag:${MARK}`);
  await newIngestRule(`tag:${MARK}`);
  await admin("POST", "definitions", { searches: [{ name: MARK }], dashboards: [{ name: MARK, searches: [MARK] }] });
  await admin("POST", "receivers", { name: MARK, ...onLoopback() });
  await admin("POST", "alerts", { name: MARK, q: MARK });
  await newSilence();
  world.tokens = {
    revoked: revoked.token,
    write: await create({ scope: "write", name: "writer" }),
    read: await create({ scope: "read" }),
    admin: token,
    other: await create({ scope: "admin", tenant: "other", name: "theirs" }),
  };
  return () => telemetry.shutdown({ timeoutMs: 100 });
});

// The status for each of CALLERS. `marked` also requires that the admin sees the mark, so that its absence means something.
const ANYONE = [200, 200, 200, 200, 200, 200];
const ANY_CREDENTIALS = [401, 401, 200, 200, 200, 200];
const WRITERS = [401, 401, 200, 403, 200, 200];
const READERS = [401, 401, 403, 200, 200, 200];
const ADMINS = [401, 401, 403, 403, 200, 200];
const OWN_ADMINS = [401, 401, 403, 403, 200, 404];
const EDITORS = [401, 401, 403, 403, 200, 200];
const marked = true;

const newAccount = async () => (await createAccount(world.admin, uniqueName())).id;
const newToken = async () => (await createToken(world.admin, { scope: "read" })).id;
const newRetentionRule = async (q = "gone") => (await world.admin("POST", "retention", { q, keep: "1d" })).body.rule.id;
const newIngestRule = async (q = "gone") => (await world.admin("POST", "rules", { action: "drop", q })).body.id;
const newSaved = (path, definition) => async () =>
  (await world.admin("POST", path, { name: uniqueName(), ...definition })).body.name;
const newSilence = async () => (await world.admin("POST", "silences", { for: "1h", comment: MARK })).body.id;
const onLoopback = () => ({ type: "webhook", url: `${collector.url}/nothing` });
const account = () => ({ username: uniqueName(), password: PASSWORD });

const HTTP = {
  "GET /healthz": { expected: ANYONE },
  "GET /readyz": { expected: ANYONE },
  "GET /metrics": { expected: [401, 401, 403, 200, 200, 403] },
  "POST /api/v1/logs": { expected: WRITERS, json: () => ({ body: "m" }) },
  "POST /api/v1/batches": { expected: WRITERS, json: () => ({ producer_id: "p", first_sequence: 0 }) },
  "GET /api/v1/logs": { expected: READERS, marked },
  "GET /api/v1/stats": { expected: READERS, marked },
  "GET /api/v1/context": { expected: [401, 401, 403, 200, 200, 404], marked, query: () => `id=${world.entry.id}` },
  "GET /api/v1/values": { expected: READERS, marked, query: () => "field=message" },
  "GET /api/v1/patterns": { expected: READERS, marked },
  "GET /api/v1/query": { expected: READERS, marked },
  "GET /api/v1/differences": { expected: READERS, marked, query: () => "q=component:app" },
  "GET /api/v1/fields": { expected: READERS, marked, query: () => "signal=spans" },
  "GET /api/v1/hints": { expected: READERS },
  "GET /api/v1/searches": { expected: READERS, marked },
  "POST /api/v1/searches": { expected: EDITORS, json: () => ({ name: "s" }) },
  "DELETE /api/v1/searches/:name": { expected: OWN_ADMINS, id: newSaved("searches") },
  "GET /api/v1/dashboards": { expected: READERS, marked },
  "POST /api/v1/dashboards": { expected: EDITORS, json: () => ({ name: "d", searches: [] }) },
  "DELETE /api/v1/dashboards/:name": { expected: OWN_ADMINS, id: newSaved("dashboards", { searches: [] }) },
  "GET /api/v1/definitions": { expected: READERS, marked },
  "POST /api/v1/definitions": { expected: EDITORS, json: () => ({ searches: [{ name: "s" }] }) },
  "GET /api/v1/alerts": { expected: READERS, marked },
  "POST /api/v1/alerts": { expected: EDITORS, json: () => ({ name: "a", q: "none" }) },
  "DELETE /api/v1/alerts/:name": { expected: OWN_ADMINS, id: newSaved("alerts", { q: "none" }) },
  "POST /api/v1/alerts/preview": { expected: READERS, marked, json: () => ({ q: "| top service", from: "1m" }) },
  "GET /api/v1/alerts/history": { expected: READERS, marked },
  "GET /api/v1/silences": { expected: READERS, marked },
  "POST /api/v1/silences": { expected: EDITORS, json: () => ({ for: "1h" }) },
  "DELETE /api/v1/silences/:id": { expected: OWN_ADMINS, id: newSilence },
  "GET /api/v1/receivers": { expected: READERS, marked },
  "POST /api/v1/receivers": { expected: [401, 401, 403, 403, 200, 400], json: () => ({ name: "r", ...onLoopback() }) },
  "DELETE /api/v1/receivers/:name": { expected: OWN_ADMINS, id: () => newSaved("receivers", onLoopback())() },
  "POST /api/v1/receivers/:name/test": { expected: OWN_ADMINS, id: () => MARK },
  "GET /api/v1/errors": { expected: READERS, marked, query: () => "level=info" },
  "POST /api/v1/errors/:id": { expected: EDITORS, id: () => "0".repeat(16), json: () => ({ status: "resolved" }) },
  "GET /api/v1/info": { expected: ANY_CREDENTIALS },
  "GET /api/v1/status": { expected: READERS, marked },
  "GET /api/v1/histogram": { expected: READERS },
  "GET /api/v1/tail": { expected: READERS, stream: true },
  "GET /api/v1/clients": { expected: READERS, marked },
  "GET /api/v1/levels": { expected: READERS, marked },
  "POST /api/v1/levels": { expected: ADMINS, json: () => ({ channel: "c", level: "debug" }) },
  "DELETE /api/v1/levels": { expected: ADMINS, query: () => `channel=c` },
  "GET /api/v1/retention": { expected: READERS, marked },
  "POST /api/v1/retention": {
    expected: [401, 401, 403, 403, 200, 403],
    json: () => ({ q: "none", keep: "1d", tenant: "default" }),
  },
  "DELETE /api/v1/retention/:id": { expected: OWN_ADMINS, id: newRetentionRule },
  "GET /api/v1/rules": { expected: ADMINS, marked },
  "POST /api/v1/rules": {
    expected: [401, 401, 403, 403, 200, 403],
    json: () => ({ action: "drop", q: "none", tenant: "default" }),
  },
  "DELETE /api/v1/rules/:id": { expected: OWN_ADMINS, id: newIngestRule },
  "POST /api/v1/logs/delete": { expected: ADMINS, marked, json: () => ({ from: "1h", source_name: MARK }) },
  "GET /api/v1/traces": { expected: READERS, marked },
  "GET /api/v1/traces/:id": { expected: READERS, marked, id: () => world.traceId },
  "GET /api/v1/metrics": { expected: READERS, marked },
  "GET /api/v1/metrics/series": { expected: READERS, marked, query: () => "name=hits&group_by=source_name" },
  "GET /api/v1/metrics/points": { expected: READERS, marked, query: () => "name=hits" },
  "POST /v1/logs": { expected: WRITERS, json: () => ({}) },
  "POST /v1/traces": { expected: WRITERS, json: () => ({}) },
  "POST /v1/metrics": { expected: WRITERS, json: () => ({}) },
  "POST /loki/api/v1/push": { expected: WRITERS, json: () => ({ streams: [] }) },
  "POST /mcp": {
    expected: READERS,
    marked,
    json: () => ({
      jsonrpc: "2.0",
      id: 1,
      method: "tools/call",
      params: { name: "search_logs", arguments: { q: "component:app" } },
    }),
  },
  "GET /mcp": { expected: [401, 401, 405, 405, 405, 405] },
  "GET /api/v1/oidc/login": { expected: [404, 404, 404, 404, 404, 404] },
  "GET /api/v1/oidc/callback": { expected: [404, 404, 404, 404, 404, 404] },
  "GET /api/v1/openapi.json": { expected: ANY_CREDENTIALS },
  "GET /": { expected: ANYONE },
  "GET /assets/:file": { expected: [404, 404, 404, 404, 404, 404] },
  "GET /api/v1/bootstrap": { expected: ANYONE },
  "POST /api/v1/bootstrap": { expected: [401, 401, 403, 403, 403, 403], json: account },
  "POST /api/v1/login": { expected: ANYONE, json: () => ({ username: "visitor", password: PASSWORD }) },
  "POST /api/v1/logout": { expected: [401, 401, 400, 400, 400, 400] },
  "GET /api/v1/session": { expected: ANY_CREDENTIALS },
  "GET /api/v1/logins": { expected: ADMINS, marked },
  "GET /api/v1/accounts": { expected: ADMINS, marked },
  "POST /api/v1/accounts": {
    expected: [401, 401, 403, 403, 200, 403],
    json: () => ({ ...account(), tenant: "default" }),
  },
  "POST /api/v1/accounts/:id/lock": { expected: OWN_ADMINS, id: newAccount },
  "POST /api/v1/accounts/:id/unlock": { expected: OWN_ADMINS, id: newAccount },
  "DELETE /api/v1/accounts/:id": { expected: OWN_ADMINS, id: newAccount },
  "GET /api/v1/tokens": { expected: ADMINS, marked },
  "POST /api/v1/tokens": {
    expected: [401, 401, 403, 403, 200, 403],
    json: () => ({ scope: "read", tenant: "default" }),
  },
  "DELETE /api/v1/tokens/:id": { expected: OWN_ADMINS, id: newToken },
};

const byId = async () => bytes({ hex: await newAccount() });

// A revoked token is refused at the handshake, whatever would follow. `inBand` layouts start with a success byte.
const FRAMES = {
  "0x5001": {
    expected: WRITERS,
    payload: () => submitFrame({ producer_id: randomUUID() }, [{ body: "m" }]).subarray(8),
  },
  "0x5010": { expected: READERS, marked },
  "0x5020": { expected: READERS, marked },
  "0x5070": { expected: READERS, marked },
  "0x5030": { expected: ANY_CREDENTIALS },
  "0x5040": { expected: WRITERS, payload: () => JSON.stringify({ session_id: randomUUID(), source_name: "s" }) },
  "0x2001": { expected: ADMINS, payload: () => bytes(uniqueName(), PASSWORD, "", "", "", false) },
  "0x2003": { expected: ADMINS, marked, payload: () => bytes(0, 100) },
  "0x2005": { expected: ANYONE.with(1, 401), inBand: true, payload: () => bytes("visitor", PASSWORD) },
  "0x2007": { expected: OWN_ADMINS, inBand: true, payload: byId },
  "0x2009": { expected: OWN_ADMINS, inBand: true, payload: byId },
  "0x200b": { expected: ADMINS },
  "0x200d": { expected: [401, 401, 400, 400, 400, 400], inBand: true, payload: byId },
  "0x200f": {
    expected: [401, 401, 403, 403, 403, 403],
    inBand: true,
    payload: () => bytes(uniqueName(), PASSWORD, ""),
  },
  "0x2011": { expected: ANYONE.with(1, 401) },
  "0x2013": { expected: OWN_ADMINS, inBand: true, payload: byId },
};

test("the tables cover every route and every type of frame", () => {
  expect(Object.keys(HTTP).sort()).toEqual(ROUTES.map(({ method, url }) => `${method} ${url}`).sort());
  expect(Object.keys(FRAMES).map(Number).sort()).toEqual(FRAME_TYPES.toSorted());
});

/** Makes a request as each caller. The other tenant goes first, while what the admin may remove is still there. */
async function expectResponses(row, ask) {
  const responses = {};
  for (const caller of CALLERS.toReversed()) responses[caller] = await ask(world.tokens[caller]);
  expect(CALLERS.map((caller) => responses[caller].status)).toEqual(row.expected);
  for (const caller of ["none", "revoked", "write", "other"]) {
    expect([caller, responses[caller].text.includes(MARK)]).toEqual([caller, false]);
  }
  if (row.marked) expect(responses.admin.text).toContain(MARK);
}

test.each(Object.entries(HTTP))("%s gives each caller the right access", async (route, row) => {
  const [method, path] = route.replace(/:id|:name/, await row.id?.()).split(" ");
  await expectResponses(row, async (token) => {
    const headers = {
      "content-type": "application/json",
      accept: "application/json, text/event-stream",
      ...(token && { authorization: `Bearer ${token}` }),
    };
    const response = await fetch(collector.url + path + (row.query ? `?${row.query()}` : ""), {
      method,
      headers,
      body: JSON.stringify(row.json?.()),
    });
    // A stream has no end to wait for.
    const text = row.stream && response.ok ? await response.body.cancel().then(() => "") : await response.text();
    if (response.ok && response.headers.get("content-type")?.includes("json"))
      checkResponse(method, response.url, text);
    return { status: response.ok ? 200 : response.status, text };
  });
});

test.each(OTLP_SIGNALS)("gRPC's $grpcService gives each caller the right access", async ({ grpcService }) => {
  await expectResponses({ expected: WRITERS }, async (token) => {
    const { code, details = "" } = await grpcExport(await portOf(collector, "gRPC"), grpcService, [], { token });
    return { status: { 0: 200, 7: 403, 16: 401 }[code], text: details };
  });
});

const REFUSALS = [
  [/needs credentials/, 401],
  [/needs the \w+ scope|an admin already/, 403],
  [/There is no account/, 404],
  [/Nobody is logged in/, 400],
];

test.each(Object.entries(FRAMES))("frame %s gives each caller the right access", async (type, row) => {
  const shared = row.payload === byId ? await byId() : undefined;
  await expectResponses(row, async (token) => {
    const stream = await openStream(collector.url, {
      headers: token ? { authorization: `Bearer ${token}` } : {},
    }).catch((error) => error);
    if (stream instanceof Error) return { status: Number(/response: (\d+)/.exec(stream.message)[1]), text: "" };
    const { flags, body } = await stream.ask(frame(Number(type), shared ?? row.payload?.()));
    const text = Buffer.isBuffer(body) ? body.toString() : JSON.stringify(body);
    const refused = flags === 1 || (row.inBand && body[0] === 0);
    return { status: refused ? (REFUSALS.find(([pattern]) => pattern.test(text))?.[1] ?? text) : 200, text };
  });
});

test("counts only the caller's tenant in a histogram", async () => {
  const ask = (token) => apiOf(collector.url, token)("GET", `histogram?source_name=${MARK}`);
  const [own, other] = [await ask(world.tokens.read), await ask(world.tokens.other)];
  expect([own, other].map(({ body }) => body.buckets.some(({ counts }) => counts.info > 0))).toEqual([true, false]);
});

test("keeps two tenants' records apart, even under the same producer id, sequence number and time", async () => {
  const message = submitFrame({ producer_id: "same", source_name: "twin" }, [
    { timestamp: new Date().toISOString(), body: "m" },
  ]);
  for (const token of [world.tokens.admin, world.tokens.other]) {
    await (await openStream(collector.url, { headers: { authorization: `Bearer ${token}` } })).ask(message);
  }
  const tenants = async (token) =>
    (await allEntries(collector.url, { source_name: "twin" }, { token })).map(({ tenant }) => tenant);
  expect([await tenants(world.tokens.read), await tenants(world.tokens.other)]).toEqual([["default"], ["other"]]);
  expect((await apiOf(collector.url, world.tokens.other)("GET", "stats?source_name=twin")).body.summary.log_count).toBe(
    1,
  );
});
