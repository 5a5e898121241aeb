import { createHmac, randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { describe, expect, onTestFinished, test } from "vitest";
import { Network, PrivateAddress } from "../../collector/dist/alerts/receivers/network.js";
import { RECEIVER_TYPES } from "../../collector/dist/alerts/receivers/types/index.js";
import { unusedUrl } from "../support/collector.js";
import { range, temporaryFolder } from "../support/files.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";
import { needProgram } from "../support/programs.js";
import { mockReceiver } from "./support.js";

const HOSTILE =
  "<!channel> <@U1> @everyone <at>all</at> ``` [a](https://evil.example) www.evil.example\r\nBcc: x@evil.example";
const UNSAFE = ["<!channel", "<@U", "@everyone", "<at>", "](", "https://evil", "evil.example"];
const LINK = `https://logs.test/?q=${"a".repeat(1970)}`;
const OPERATOR = new Network(true);

/** As large and as hostile as a notification gets. */
function notificationWith(changes = {}) {
  const long = (filler) => `${HOSTILE} ${filler.repeat(500)}`.slice(0, 500).toWellFormed();
  const time = new Date().toISOString();
  return {
    id: randomUUID(),
    status: "firing",
    tenant: "default",
    alert: { id: randomUUID(), name: "Many errors", type: "query", q: "level:error", every_seconds: 60 },
    group_id: "a".repeat(32),
    labels: Object.fromEntries(range(10).map((n) => [`user.id${n}`, long("&").slice(0, 200)])),
    values: { count: 12 },
    summary: `count = 12 ${long("語")}`,
    ...{ from: time, to: time, started_at: time, ended_at: null, late: false, repeat: false },
    entries: ["&", "<", "語", "😀", '"'].map((filler) => ({
      timestamp: time,
      level: "error",
      service: "api",
      message: long(filler),
    })),
    url: LINK,
    ...changes,
  };
}

async function sent(type, settings = {}, notification = notificationWith()) {
  const mock = await mockReceiver(onTestFinished);
  await RECEIVER_TYPES[type].send(notification, { ...settings, url: mock.url + (settings.path ?? "/hook") }, OPERATOR);
  return { ...mock.requests[0], notification };
}

test.each(["slack", "discord", "teams", "pagerduty", "ntfy", "alertmanager"])(
  "%s gets the values, the entries and the link, and no mention or link from the logs",
  async (type) => {
    const { raw } = await sent(type, { routing_key: "key" });
    expect(UNSAFE.filter((unsafe) => raw.includes(unsafe))).toEqual([]);
    for (const part of ["count = 12", "ERROR api", "Many errors", LINK]) expect(raw).toContain(part);
  },
);

describe("a body is within the limits of", () => {
  test("Slack", async () => {
    const { blocks } = (await sent("slack")).body;
    expect(blocks.map(({ type, text }) => `${type} ${text.type}`)).toEqual([
      "header plain_text",
      "section plain_text",
      "section plain_text",
      "section mrkdwn",
    ]);
    for (const { type, text } of blocks) expect(text.text.length).toBeLessThanOrEqual(type === "header" ? 150 : 3000);
  });

  test("Discord", async () => {
    const { embeds, allowed_mentions } = (await sent("discord")).body;
    const [{ title, description, url }] = embeds;
    expect([title.length <= 256, description.length <= 4096, url.length <= 2048]).toEqual([true, true, true]);
    expect([allowed_mentions, description.match(/```/g).length]).toEqual([{ parse: [] }, 2]);
  });

  test("Teams", async () => {
    const { raw, body } = await sent("teams");
    expect(Buffer.byteLength(raw)).toBeLessThan(28_000);
    expect(body).toMatchObject({
      type: "message",
      attachments: [{ contentType: "application/vnd.microsoft.card.adaptive" }],
    });
    expect(raw).not.toContain('"TextBlock"');
  });

  test("PagerDuty, whose incident the resolved notification closes", async () => {
    const [firing, resolved] = [
      await sent("pagerduty", { routing_key: "key" }),
      await sent("pagerduty", {}, notificationWith({ status: "resolved" })),
    ];
    expect(firing.body).toMatchObject({
      routing_key: "key",
      event_action: "trigger",
      payload: { severity: "error", source: "logferry/default" },
    });
    expect([firing.body.payload.summary.length <= 1024, firing.body.dedup_key.length <= 255]).toEqual([true, true]);
    expect(resolved.body).toMatchObject({ event_action: "resolve", dedup_key: firing.body.dedup_key });
  });

  test("ntfy, whose topic is the end of its URL", async () => {
    const { raw, body, path, headers } = await sent("ntfy", { path: "/base/ops", token: "tk_1" });
    expect(Buffer.byteLength(raw)).toBeLessThanOrEqual(4096);
    expect([path, body.topic, headers.authorization]).toEqual(["/base/", "ops", "Bearer tk_1"]);
  });
});

test("a webhook gets the notification as it is, with a signature", async () => {
  const key = Buffer.from("0123456789abcdef");
  const { raw, body, headers, notification } = await sent("webhook", { secret: `whsec_${key.toString("base64")}` });
  expect(body).toEqual(notification);
  const signed = `${notification.id}.${headers["webhook-timestamp"]}.${raw}`;
  expect(headers).toMatchObject({
    "webhook-id": notification.id,
    "webhook-signature": `v1,${createHmac("sha256", key).update(signed).digest("base64")}`,
  });
});

async function smtpServer() {
  const mails = [];
  const server = new SMTPServer({
    disabledCommands: ["STARTTLS"],
    allowInsecureAuth: true,
    disableReverseLookup: true,
    onAuth: ({ username, password }, _session, done) =>
      done(password === "p@ss" ? null : new Error("no"), { user: username }),
    onData: (stream, { envelope }, done) =>
      simpleParser(stream).then((mail) => done(null, String(mails.push({ mail, envelope })))),
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => server.close());
  return { mails, port: server.server.address().port };
}

test("an e-mail reaches a real SMTP server, as plain text with no header injected by the log", async () => {
  const { mails, port } = await smtpServer();
  const notification = notificationWith();
  const send = (password) =>
    RECEIVER_TYPES.email.send(
      notification,
      { url: `smtp://ann:${password}@127.0.0.1:${port}`, from: "alerts@logs.test", to: ["ops@logs.test"] },
      OPERATOR,
    );
  await expect(send("wrong")).rejects.toThrow("it responded with 535");
  await send("p%40ss");
  const [{ mail, envelope }] = mails;
  expect([envelope.rcptTo.map(({ address }) => address), mail.bcc, mail.html]).toEqual([
    ["ops@logs.test"],
    undefined,
    false,
  ]);
  expect([mail.messageId, mail.subject]).toEqual([
    `<${notification.id}@logferry>`,
    expect.stringMatching(/^Firing: Many errors/),
  ]);
  expect([UNSAFE.filter((unsafe) => mail.text.includes(unsafe)), mail.text.includes(LINK)]).toEqual([[], true]);
});

test("a real Alertmanager shows an alert while it fires", async ({ skip }) => {
  const folder = temporaryFolder();
  const url = await unusedUrl();
  writeFileSync(join(folder, "config.yml"), "route: { receiver: none }\nreceivers: [{ name: none }]\n");
  const flags = [
    `--config.file=${folder}/config.yml`,
    `--storage.path=${folder}`,
    `--web.listen-address=${new URL(url).host}`,
    "--cluster.listen-address=",
  ];
  start(needProgram("prometheus-alertmanager", skip), flags);
  const alerts = async () => (await request(`${url}/api/v2/alerts`)).body;
  await expect.poll(alerts).toEqual([]);

  const notification = notificationWith();
  notification.labels = { ...notification.labels, service: "api", alertname: "theirs", "1st": "" };
  await RECEIVER_TYPES.alertmanager.send(notification, { url }, OPERATOR);
  const labels = { alertname: "Many errors", service: "api", label_alertname: "theirs" };
  expect(await alerts()).toMatchObject([{ labels, generatorURL: LINK, status: { state: "active" } }]);
  await RECEIVER_TYPES.alertmanager.send(
    { ...notification, status: "resolved", ended_at: new Date().toISOString() },
    { url },
    OPERATOR,
  );
  await expect.poll(alerts).toEqual([]);
});

describe("another tenant's receiver", () => {
  const resolvingTo = (...addresses) =>
    new Network(false, async () => addresses.map((address) => ({ address, family: address.includes(":") ? 6 : 4 })));

  test("does not reach loopback by any spelling, by DNS or by SMTP", async () => {
    const mock = await mockReceiver(onTestFinished);
    const smtp = await smtpServer();
    const network = resolvingTo("127.0.0.1");
    for (const host of ["127.0.0.1", "2130706433", "0x7f.1", "[::ffff:7f00:1]", "localhost"]) {
      await expect(network.post(`http://${host}:${mock.port}/`, {})).rejects.toThrow(PrivateAddress);
      const settings = { url: `smtp://a:p%40ss@${host}:${smtp.port}`, from: "a@logs.test", to: ["b@logs.test"] };
      await expect(RECEIVER_TYPES.email.send(notificationWith(), settings, network)).rejects.toThrow(PrivateAddress);
    }
    expect([mock.requests, smtp.mails]).toEqual([[], []]);
  });

  test("is sent to the address that was checked, without asking DNS again", async () => {
    const mock = await mockReceiver(onTestFinished);
    const network = Object.assign(new Network(false), {
      addressesOf: async () => [{ address: "127.0.0.1", family: 4 }],
    });
    await network.post(`http://hooks.invalid:${mock.port}/`, {});
    expect(mock.requests[0].headers.host).toBe(`hooks.invalid:${mock.port}`);
  });
});

test("no redirect is followed", async () => {
  const target = await mockReceiver(onTestFinished);
  const redirecting = await mockReceiver(onTestFinished, () => [307, { location: target.url }]);
  await expect(OPERATOR.post(`${redirecting.url}/secret`, {})).rejects.toThrow(
    /^127\.0\.0\.1:\d+ responded with status 307\. Redirects are not followed/,
  );
  expect(target.requests).toEqual([]);
});
