// The questions that commands ask, on a real pseudo-terminal that `script` provides.
import { expect, test } from "vitest";
import { apiOf, PASSWORD } from "../support/access.js";
import { COMMAND, logferry, sharedCollector, uniqueName } from "../support/collector.js";
import { request } from "../support/http.js";
import { start } from "../support/processes.js";
import { needProgram } from "../support/programs.js";

const collector = sharedCollector();

/** Runs a command, and types each reply when its prompt appears. `stdout` is all that the terminal showed. */
async function inTerminal(skip, args, replies) {
  const line = [process.execPath, COMMAND, ...args, "--url", collector.url].map((word) => `'${word}'`).join(" ");
  const flags = ["--quiet", "--return", "--command", line, "/dev/null"];
  const { child, output, ended } = start(needProgram("script", skip), flags);
  for (const [prompt, reply] of replies) {
    await expect.poll(() => output.stdout).toContain(prompt);
    child.stdin.write(`${reply}\r`);
  }
  return ended;
}

test.for([
  ["y", 0],
  ["n", 1],
  ["", 1],
])("delete, given the reply %j, leaves %i entries", async ([reply, left], { skip }) => {
  const service = uniqueName();
  await request(`${collector.url}/api/v1/logs`, { json: { service, body: "secret" } });
  const { code } = await inTerminal(skip, ["delete", `service:${service}`, "--from", "1h"], [["[y/N]", reply]]);
  expect([code, (await collector.entries({ source_name: service })).length]).toEqual([0, left]);
});

// Last, since an account makes the collector require credentials.
test("a new account's password is typed twice, is never shown, and opens a session that logout ends", async ({
  skip,
}) => {
  const create = (repeated) =>
    inTerminal(
      skip,
      ["account", "create", "ann", "--admin"],
      [
        ["Password:", PASSWORD],
        ["Repeat the password:", repeated],
      ],
    );
  expect(await create("another one")).toMatchObject({ code: 1, stdout: expect.stringContaining("passwords differ") });
  expect(await create(PASSWORD)).toMatchObject({ code: 0, stdout: expect.not.stringContaining(PASSWORD) });

  const { token } = (await apiOf(collector.url)("POST", "login", { username: "ann", password: PASSWORD })).body;
  expect((await apiOf(collector.url, token)("GET", "session")).status).toBe(200);
  expect(await logferry(["account", "logout", "--token", token, "--url", collector.url])).toMatchObject({ code: 0 });
  expect((await apiOf(collector.url, token)("GET", "session")).status).toBe(401);
});
