import { expect, test } from "vitest";
import { bytes, PASSWORD } from "../support/access.js";
import { allEntries, serve, sharedPostgres } from "../support/collector.js";
import { frame, openStream, submitFrame } from "../support/frames.js";

const postgres = sharedPostgres();
const NIL = { hex: "00".repeat(16) };
const hexOf = (...fields) => bytes(...fields).toString("hex");

async function connect(url) {
  const stream = await openStream(url);
  /** Sends a payload, checks the response's type, and gives its payload in hex. */
  const call = async (type, payload) => {
    const { type: responseType, flags, body } = await stream.ask(frame(type, payload));
    expect([responseType, flags]).toEqual([type + 1, 0]);
    return body.toString("hex");
  };
  return { ...stream, call };
}

/** A collector with the admin `root`, who is logged in on `admin`, and the account `zoë`. */
async function populated() {
  const { url } = await serve(["--database-url", await postgres.createDatabase()]);
  const admin = await connect(url);
  const root = { hex: (await admin.call(0x200f, bytes("root", PASSWORD, "root@example.com"))).slice(6) };
  await admin.call(0x2005, bytes("root", PASSWORD));
  const zoe = { hex: await admin.call(0x2001, bytes("zoë", PASSWORD, "", "z@example.com", "forged", false)) };
  return { url, admin, root, zoe };
}

test("goes from bootstrap mode to a logged-in admin, byte for byte", async () => {
  const { url } = await serve(["--database-url", await postgres.createDatabase()]);
  const { call } = await connect(url);
  expect(await call(0x2011)).toBe(hexOf(true, "There is no admin account. Create one on the collector's machine."));
  // 4 "root", 8 "password", 3 "r@x"
  const created = await call(0x200f, Buffer.from("0004726f6f74000870617373776f72640003724078", "hex"));
  expect(created).toMatch(/^010000[0-9a-f]{32}$/);
  expect(await call(0x2011)).toBe(hexOf(false, "There is an admin account."));
  expect(await call(0x2005, bytes("root", "wrong"))).toBe(
    hexOf(false, "The username, password or code is wrong.", NIL, "", false),
  );
  expect(await call(0x2005, Buffer.from("0004726f6f74000870617373776f7264", "hex"))).toBe(
    `010000${created.slice(6)}0004726f6f7401`,
  );
  expect(await call(0x200f, bytes("second", PASSWORD, ""))).toBe(
    hexOf(false, "There is an admin already. Log in as that one to create accounts.", NIL),
  );
});

test("lists accounts in pages, with empty secrets and the true author", async () => {
  const { admin, root, zoe } = await populated();
  const first = [1, "anonymous", root, "root", "", "", "", "root@example.com", true];
  const second = [1, "root", zoe, "zoë", "", "", "", "z@example.com", false];
  expect(await admin.call(0x2003, bytes(0, 100))).toBe(hexOf(2, 2, ...first, ...second));
  expect(await admin.call(0x2003, bytes(1, 1))).toBe(hexOf(2, 1, ...second));
  expect(await admin.call(0x2003, bytes(2, 0xffffffff))).toBe("0000000200000000");
});

test("locks, unlocks and deletes an account, and each ends its connections", async () => {
  const { url, admin, root, zoe } = await populated();
  const logIn = async () => {
    const stream = await connect(url);
    return { ...stream, response: await stream.call(0x2005, bytes("ZOË", PASSWORD)) };
  };
  const before = await logIn();
  expect(before.response).toBe(hexOf(true, "", zoe, "zoë", false));
  expect(await admin.call(0x2013, bytes(zoe))).toBe("010000");
  expect(await before.closed).toBe(1008);
  expect((await logIn()).response).toBe(
    hexOf(false, "The account is locked. Ask an admin to unlock it.", NIL, "", false),
  );
  expect(await admin.call(0x2007, bytes(zoe))).toBe("010000");
  const after = await logIn();
  expect(await admin.call(0x2009, bytes(zoe))).toBe("010000");
  expect([after.response, await after.closed]).toEqual([before.response, 1008]);
  expect(await admin.call(0x2009, bytes(root))).toBe(hexOf(false, "An account cannot be deleted by itself."));
});

test("lists logins and failed attempts, and closes the connection after a logout", async () => {
  const { url, admin, root, zoe } = await populated();
  await (await connect(url)).call(0x2005, bytes("zoë", "wrong"));
  const [, start, seconds, end] = new RegExp(`^(.{${2 * (4 + 16 + 22 + 5)}})(.{16})(.*)$`).exec(
    await admin.call(0x200b),
  );
  expect(start).toBe(hexOf(2, root, "127.0.0.1", "127.0.0.1", 0, false));
  expect(Math.abs(Date.now() / 1000 - Number.parseInt(seconds, 16))).toBeLessThan(60);
  expect(end).toBe(hexOf(true, zoe, "", "127.0.0.1", 1, false, 0, 0, false));
  expect(await admin.call(0x200d, bytes(root))).toBe("010000");
  expect(await admin.closed).toBe(1008);
});

test("returns an error for a payload that does not fit its layout", async () => {
  const { admin } = await populated();
  for (const payload of [bytes("root", PASSWORD).subarray(0, -1), bytes("root", PASSWORD, true)]) {
    expect(await admin.ask(frame(0x2005, payload))).toMatchObject({
      type: 0x2006,
      flags: 1,
      body: { code: "invalid" },
    });
  }
});

test("stamps a logged-in client's entries with its account and session, whatever its payload claims", async () => {
  const { url, admin, root, zoe } = await populated();
  const login = { username: "root", password: PASSWORD };
  const run = "00000000-0000-4000-8000-000000000001";
  await admin.ask(submitFrame({ producer_id: "root", session_id: run }, [{ body: "root's" }]));
  const [victim] = await allEntries(url, { source: "client" }, login);

  const claims = { account_id: victim.account_id, session_id: victim.session_id, tenant: "other", source: "server" };
  for (const producer_id of ["first connection", "second connection"]) {
    const stream = await connect(url);
    await stream.call(0x2005, bytes("zoë", PASSWORD));
    await stream.ask(submitFrame({ producer_id, ...claims }, [{ body: "zoë's", ...claims }]));
  }
  const entries = await allEntries(url, { source: "client" }, login);
  expect(entries.map(({ account_id, tenant }) => [account_id.replaceAll("-", ""), tenant])).toEqual(
    [root, zoe, zoe].map(({ hex }) => [hex, "default"]),
  );
  expect(entries[1].session_id).not.toBe(victim.session_id);
  expect(entries[2].session_id).toBe(entries[1].session_id);
});
