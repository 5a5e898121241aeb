import { expect, onTestFinished, test } from "vitest";
import { apiOf } from "../support/access.js";
import { query, serve, sharedPostgres } from "../support/collector.js";
import { range } from "../support/files.js";
import { mockReceiver } from "./support.js";

const postgres = sharedPostgres();
const RULES = range(4);
const ROUNDS = range(6);

test("three collectors that are killed in turn lose no notification, and send no change under two ids", async () => {
  const database = await postgres.createDatabase();
  const begin = () => serve(["--database-url", database]);
  const collectors = [await begin(), ...(await Promise.all([begin(), begin()]))];
  let attempts = 0;
  let onAttempt = () => {};
  // Kill a collector while a notification is in flight, which is when one could be lost or duplicated.
  const mock = await mockReceiver(onTestFinished, async () => {
    await onAttempt();
    return ++attempts % 9 === 0 ? 503 : 200;
  });
  const api = (at) => apiOf(collectors[at % 3].url);
  await api(0)("POST", "receivers", { name: "mock", type: "webhook", url: mock.url });
  for (const rule of RULES) {
    const q = `rule=${rule} | stats count() by round`;
    await api(rule)("POST", "alerts", { name: `rule ${rule}`, q, window: "6s", every: "1s", receivers: ["mock"] });
  }

  for (const round of ROUNDS) {
    await api(round + 1)(
      "POST",
      "logs",
      RULES.map((rule) => ({ body: "m", rule, round })),
    );
    await new Promise((resolve) => {
      onAttempt = () => {
        onAttempt = () => {};
        return collectors[round % 3].stop("SIGKILL").then(resolve);
      };
    });
    collectors[round % 3] = await begin();
  }

  // A killed collector's claim on a notification lasts 12 seconds. Move the deadlines back instead of waiting.
  await query(database, "UPDATE logferry_notices SET next_attempt_at = next_attempt_at - INTERVAL '12 seconds'");

  const changeOf = ({ alert, labels, status }) => `${alert.name}, round ${labels.round}: ${status}`;
  const groups = RULES.flatMap((rule) => ROUNDS.map((round) => `rule ${rule}, round ${round}`));
  const expected = groups.flatMap((group) => [`${group}: firing`, `${group}: resolved`]);
  const arrived = () => [...new Set(mock.accepted.map(changeOf))];
  await expect.poll(() => arrived().sort(), { timeout: 90_000 }).toEqual(expected);
  for (const group of groups)
    expect(arrived().indexOf(`${group}: firing`)).toBeLessThan(arrived().indexOf(`${group}: resolved`));

  const ids = new Set(mock.requests.map(({ body }) => `${changeOf(body)} ${body.id}`));
  const { history } = (await api(0)("GET", "alerts/history")).body;
  expect([ids.size, history.length, mock.requests.length > mock.accepted.length]).toEqual([
    expected.length,
    expected.length,
    true,
  ]);
}, 180_000);
