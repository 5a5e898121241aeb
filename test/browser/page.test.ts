import { readFileSync } from "node:fs";
import { makeLogger, makeMeter, withSpan } from "@logferry/telemetry";
import { beforeAll, expect, onTestFinished } from "vitest";
import { mockReceiver } from "../alerts/support.js";
import { apiOf, PASSWORD } from "../support/access.js";
import { sharedBrowser } from "../support/browser.js";
import { serve, sharedCollector } from "../support/collector.js";
import { dataFolder } from "../support/data-folders.js";
import { range } from "../support/files.js";
import { request } from "../support/http.js";
import { streamingTo } from "../support/telemetry.js";

const collector = sharedCollector();
const browserTest = sharedBrowser();
const NOW = Date.now();
const HOSTILE = '=1+1<img src=x onerror="document.title=\'hacked\'"></pre><script>document.title="hacked"</script>';

const submit = (records) => request(`${collector.url}/api/v1/logs`, { json: records });
const rowsOf = (page) => page.locator("[role=option] bdi").allTextContents();
const stateOf = (page) => Object.fromEntries(new URL(page.url()).searchParams);
const click = (page, name) => page.getByRole("button", { name, exact: true }).click();
const open = (page, state) => page.goto(`${collector.url}/?${new URLSearchParams(state)}`);

async function dragAcross(page, from, to) {
  const { x, y, width } = await page.locator(".u-over").boundingBox();
  await page.mouse.move(x + width * from, y + 30);
  await page.mouse.down();
  await page.mouse.move(x + width * to, y + 30, { steps: 4 });
  await page.mouse.up();
}

beforeAll(() =>
  submit([
    ...range(10_000).map((n) => ({ time: NOW - 3_000_000 + n * 290, service: "bulk", body: `line ${n}` })),
    ...["paid", "timed out", "Timed out again"].map((body, n) => ({
      time: NOW - 9000 + n,
      service: "billing",
      severity: n ? "error" : "info",
      body,
      user: { id: n },
    })),
    ...range(600).map((n) => ({
      time: NOW - 3_000_000 + n * 4000,
      service: "api",
      body: "answered",
      route: n % 3 ? "/orders" : "/cart",
      duration_ms: n,
      build: n >= 300 && n < 450 ? "canary" : "stable",
    })),
    { service: "hostile", body: HOSTILE, logger: HOSTILE, [HOSTILE]: HOSTILE },
  ]),
);

browserTest(
  "searches by keyboard, filters by click, keeps the state in the URL, and loads nothing from elsewhere",
  async (page) => {
    const origins = new Set();
    page.on("request", (made) => origins.add(new URL(made.url()).origin));
    await open(page, {});
    await page.getByRole("option", { name: /line 9999/ }).waitFor();
    await expect
      .poll(() => page.keyboard.press("/").then(() => page.evaluate("document.activeElement.ariaLabel")))
      .toBe("Query");
    await page.keyboard.type('level>=warn "timed out"\n');
    await expect.poll(() => rowsOf(page)).toEqual(["Timed out again", "timed out"]);
    await page.getByRole("listbox").press("ArrowDown");
    await click(page, "Not this user.id");
    await expect.poll(() => rowsOf(page)).toEqual(["timed out"]);
    await page.reload();
    await expect.poll(() => page.getByLabel("Query").inputValue()).toBe('level>=warn "timed out" -user.id:2');
    await click(page, "Context");
    await expect
      .poll(() => page.locator(".context bdi").allTextContents())
      .toEqual(["paid", "timed out", "Timed out again"]);
    await page.goBack();
    await expect.poll(() => rowsOf(page)).toHaveLength(2);
    expect([...origins]).toEqual([collector.url]);
  },
);

browserTest("underlines a syntax error in the query", async (page) => {
  await open(page, { q: "ok level>=loud" });
  expect(await page.getByRole("alert").textContent()).toContain("A level is one of");
  await expect.poll(() => page.getByLabel("Query").evaluate((input) => input.selectionStart)).toBe(10);
  expect(await page.locator(".syntax-error mark").textContent()).toBe("loud");
});

browserTest("completes fields, values, stages and functions", async (page) => {
  await open(page, {});
  const box = page.getByLabel("Query");
  const complete = async (typed, first) => {
    await box.pressSequentially(typed);
    await expect
      .poll(() =>
        page
          .locator(".completions code")
          .allTextContents()
          .then((all) => all[0]),
      )
      .toBe(first);
    await box.press("Tab");
  };
  await complete("rou", "route");
  await complete("/c", "/cart");
  await complete("| st", "stats");
  await complete("p95", "p95()");
  await complete("dura", "duration_ms");
  await box.pressSequentially(")\n");
  expect(stateOf(page).q).toBe("route:/cart | stats p95(duration_ms)");
  await expect.poll(() => page.locator(".tiles dd").allTextContents()).toEqual(["567"]);
});

browserTest("highlights what a search found in attributes, after a hint, and makes a field a column", async (page) => {
  await open(page, { q: "anar" });
  await click(page, "Try *:anar");
  await expect
    .poll(() =>
      page
        .locator("[role=option] mark")
        .allTextContents()
        .then((all) => all[0]),
    )
    .toBe("anar");
  await click(page, "Show duration_ms as a column");
  await expect
    .poll(() =>
      page
        .locator(".column")
        .allTextContents()
        .then((all) => all.slice(0, 3)),
    )
    .toEqual(["duration_ms", "449", "448"]);
});

browserTest(
  "charts a number in one click, and keeps that on a dashboard that can be exported and applied",
  async (page) => {
    await open(page, { q: "service:api" });
    await click(page, "Chart duration_ms");
    const legend = () => page.locator("figcaption").first().textContent();
    await expect.poll(legend).toContain("max_duration_ms 599");
    await click(page, "Table");
    await page.getByRole("columnheader", { name: "p95_duration_ms" }).waitFor();
    await click(page, "Lines");
    await click(page, "Save…");
    await page.getByLabel("Name").fill(HOSTILE);
    await page.getByLabel("Add to a dashboard").fill("Shop");
    await click(page, "Save");
    await page.getByLabel("Saved searches").waitFor();

    await page.getByRole("link", { name: "Dashboards" }).click();
    await page.getByRole("region", { name: "Services" }).getByRole("row", { name: "api 600 0 0 569" }).waitFor();
    await page.getByLabel("Dashboard").selectOption("Shop");
    await page.getByRole("region", { name: HOSTILE }).getByText("max_duration_ms 599").waitFor();
    await page.getByLabel("Refresh").selectOption("5s");
    await submit([{ service: "api", duration_ms: 777 }]);
    await expect.poll(legend).toContain("max_duration_ms 777");

    const [download] = await Promise.all([page.waitForEvent("download"), click(page, "↓ Export")]);
    await click(page, `Remove ${HOSTILE} from the dashboard`);
    await page.getByText("This dashboard is empty").waitFor();
    await page.locator("[type=file]").setInputFiles(await download.path());
    await page.getByRole("region", { name: HOSTILE }).waitFor();
  },
);

browserTest("goes from a drag on the histogram to what is different there", async (page) => {
  await open(page, {
    q: "route:*",
    from: new Date(NOW - 3_000_000).toISOString(),
    to: new Date(NOW - 600_000).toISOString(),
  });
  await page.getByText("600 entries").waitFor();
  await dragAcross(page, 0.5, 0.75);
  await click(page, "Compare it with the rest");
  await expect
    .poll(() => page.locator(".differences tbody tr").allTextContents())
    .toEqual([expect.stringMatching(/^buildcanary\d\d+%/)]);
});

browserTest("keeps the last label of a chart's time within the chart", async (page) => {
  await page.addInitScript(() => {
    const { fillText } = CanvasRenderingContext2D.prototype;
    window.labels = [];
    CanvasRenderingContext2D.prototype.fillText = function (text, x, y) {
      if (text.includes(":"))
        window.labels.push({ text, room: this.canvas.width - x - this.measureText(text).width / 2 });
      fillText.call(this, text, x, y);
    };
  });
  const end = NOW - 1_000_000 - (NOW % 1000);
  await open(page, { q: "service:bulk", from: new Date(end - 1000).toISOString(), to: new Date(end).toISOString() });
  await expect.poll(() => page.evaluate("labels.at(-1)?.text")).toBe(new Date(end).toISOString().slice(11, 23));
  expect(await page.evaluate("labels.at(-1).room")).toBeGreaterThanOrEqual(0);
});

browserTest("draws a log within its span, and says how late it was", async (page) => {
  const ids = { traceId: "7".repeat(32), spanId: "7".repeat(16) };
  const span = { ...ids, name: "short", startTimeUnixNano: `${NOW}000000`, endTimeUnixNano: `${NOW + 2}400000` };
  await request(`${collector.url}/v1/traces`, {
    json: { resourceSpans: [{ scopeSpans: [{ spans: [span] }] }] },
    headers: { "content-type": "application/json" },
  });
  await submit([3, 50].map((ms) => ({ time: NOW + ms, body: "late", trace_id: ids.traceId, span_id: ids.spanId })));
  await open(page, { view: "traces", trace: ids.traceId });
  const extent = await page.locator(".span-bar").boundingBox();
  const dots = await page.locator(".dot").all();
  expect(dots).toHaveLength(2);
  for (const dot of dots) expect((await dot.boundingBox()).x).toBeLessThan(extent.x + extent.width);
  expect(await page.locator(".log .duration").allTextContents()).toEqual(["+47.6 ms"]);
});

browserTest("goes from a search to an alert, with a receiver, a preview and a silence", async (page) => {
  const mock = await mockReceiver(onTestFinished);
  await open(page, { view: "alerts", tab: "receivers" });
  await page.getByLabel("Name").fill("chat");
  await page.getByLabel("URL").fill(`${mock.url}/secret`);
  await click(page, "Add the receiver");
  await click(page, "Test");
  await page.getByText("The test notification was accepted.").waitFor();

  await open(page, { q: "service:billing level:error | stats count() by service every 1m" });
  await click(page, "Alert…");
  await page.getByLabel("Name").fill("Billing fails");
  await page.getByLabel("Over the last").fill("2h");
  await page.getByLabel("Check every").fill("1h");
  await click(page, "Preview");
  await page.getByRole("region", { name: "Preview" }).getByText("service=billing").waitFor();
  await click(page, "Save the alert");
  const alert = page.getByRole("region", { name: "Billing fails" });
  await alert.getByText("count = 2").waitFor();
  await expect.poll(() => mock.accepted.at(-1).text).toBe("Firing: Billing fails (service=billing)");
  await alert.getByLabel("Silence service=billing").selectOption("1h");
  await alert.getByText("silenced").waitFor();
  await alert.getByRole("link", { name: "service=billing" }).click();
  await expect.poll(() => rowsOf(page)).toEqual(["Timed out again", "timed out"]);
});

browserTest("goes from an error group to its trace, with the flight recorder's logs", async (page) => {
  const { telemetry, service } = streamingTo(collector.url, {}, { flightRecorder: true });
  withSpan("pay", () => {
    makeLogger("app").debug("held back until the error");
    makeLogger("app").error({ err: new RangeError(HOSTILE, { cause: new Error("no funds") }) }, "not paid");
  });
  await telemetry.flush();
  await open(page, { view: "errors", q: `service:${service}` });
  await page.getByRole("link", { name: `RangeError: ${HOSTILE}` }).click();
  await expect
    .poll(() => page.locator(".stack > pre").allTextContents())
    .toEqual([`RangeError: ${HOSTILE}`, "Error: no funds"]);
  const frameIn = (path) => page.locator(".stack code", { hasText: path }).first();
  expect([
    await frameIn("page.test.ts").isVisible(),
    await frameIn("node:").isVisible(),
    await frameIn("node:").count(),
  ]).toEqual([true, false, 1]);
  await click(page, "Resolve");
  await page.getByText("No errors").waitFor();
  await page.getByRole("link", { name: "Open the trace" }).click();
  await expect
    .poll(() => page.locator(".waterfall-row bdi").allTextContents())
    .toEqual(["held back until the error", "not paid"]);
});

browserTest("zooms on a drag across the histogram", async (page) => {
  await open(page, { q: "service:bulk" });
  await page.getByText("10,000 entries").waitFor();
  await dragAcross(page, 0.5, 0.75);
  await expect.poll(() => stateOf(page).to).toBeDefined();
  const [from, to] = [stateOf(page).from, stateOf(page).to].map(Date.parse);
  expect((to - from) / 60_000).toBeCloseTo(15, -0.5);
  await expect.poll(async () => (await rowsOf(page))[0]).toBe(`line ${Math.ceil((to - NOW + 3_000_000) / 290) - 1}`);
});

browserTest("scrolls through 10,000 entries with a screenful of rows, and groups them into a pattern", async (page) => {
  await open(page, { q: "service:bulk" });
  const toEnd = () => page.getByRole("listbox").evaluate((list) => list.scrollTo(0, list.scrollHeight));
  await expect
    .poll(() =>
      toEnd()
        .then(() => rowsOf(page))
        .then((rows) => rows.at(-1)),
    )
    .toBe("line 0");
  expect((await rowsOf(page)).length).toBeLessThan(60);
  await click(page, "Patterns");
  await page.getByRole("row", { name: "10,000 line <*>" }).waitFor();
});

browserTest("shows entries live as they arrive", async (page) => {
  await open(page, { q: "service:live" });
  await click(page, "Live");
  await page.getByText("Waiting for entries").waitFor();
  await submit([
    { service: "live", body: "first" },
    { service: "other", body: "not this" },
  ]);
  await submit([{ service: "live", body: "late", time: NOW - 86_400_000 }]);
  await expect.poll(() => rowsOf(page)).toEqual(expect.arrayContaining(["first"]));
  await submit([{ service: "live", body: "last" }]);
  await expect.poll(async () => (await rowsOf(page))[0]).toBe("last");
  expect(await rowsOf(page)).not.toContain("not this");
});

browserTest("keeps hostile text as text in the list, the details, the patterns and the export", async (page) => {
  const response = await open(page, { q: "service:hostile" });
  expect(response.headers()["content-security-policy"]).toMatch(/^default-src 'none'; script-src 'self';/);
  await page
    .getByRole("listbox")
    .getByRole("option", { name: /onerror/ })
    .click();
  expect(await page.locator(".message").textContent()).toBe(HOSTILE);
  await click(page, `Only this ${HOSTILE}`);
  await page.getByText("1 entry").waitFor();
  const [download] = await Promise.all([page.waitForEvent("download"), click(page, "↓ CSV")]);
  expect(readFileSync(await download.path(), "utf8")).toContain(`,"'${HOSTILE.replaceAll('"', '""')}",`);
  await click(page, "Patterns");
  await page.locator(".pattern").waitFor();
  expect([await page.title(), await page.locator("main img, main script").count()]).toEqual(["Logferry", 0]);
});

browserTest(
  "goes from an entry to its trace, charts a metric, and changes a connected client's level",
  async (page) => {
    const { telemetry, service } = streamingTo(collector.url);
    const charge = () => withSpan("charge", () => makeLogger("app").error("declined"));
    withSpan("checkout", charge);
    makeMeter("app").createHistogram("latency", { unit: "ms" }).record(12);
    await telemetry.flush();
    await open(page, { q: "declined" });
    await page.getByRole("option", { name: /declined/ }).click();
    await page.getByRole("link", { name: "Open the trace" }).click();
    await expect
      .poll(() => page.locator(".waterfall-row .label :is(b, bdi)").allTextContents())
      .toEqual(["checkout", "charge", "declined"]);
    await page.getByRole("link", { name: "Metrics" }).click();
    await expect.poll(() => page.getByRole("figure", { name: "latency" }).textContent()).toContain("p99 12");
    await page.getByRole("link", { name: "Clients" }).click();
    await page.getByLabel("Channel").fill("app");
    await click(page, "Change the level");
    await page.getByRole("row", { name: new RegExp(`${service}.*app debug`, "i") }).waitFor();
    expect(telemetry.getLevel("app")).toBe("debug");
  },
);

browserTest(
  "counts by day in the viewer's time zone, in the dark and on a narrow screen",
  async (page) => {
    const day = new Date(NOW - 3 * 86_400_000).toISOString().slice(0, 10);
    await submit(["18:29", "18:30", "18:31"].map((time) => ({ time: `${day}T${time}Z`, service: "zoned" })));
    await open(page, { view: "stats", by: "day", q: "service:zoned" });
    await expect.poll(() => page.locator("tbody td:nth-child(5)").allTextContents()).toEqual(["2", "1"]);
    expect(await page.locator("tbody a").last().textContent()).toBe(day);
    expect(
      await page.evaluate("[document.documentElement.dataset.theme, document.documentElement.scrollWidth]"),
    ).toEqual(["dark", 390]);
  },
  { timezoneId: "Asia/Kolkata", colorScheme: "dark", viewport: { width: 390, height: 780 } },
);

browserTest("takes a new user from the empty state to a first admin, a token, a logout and a login", async (page) => {
  const { url } = await serve(["--data-dir", await dataFolder()]);
  await page.goto(url);
  const [, address, body] = /^curl (\S+) -d '(.*)'$/.exec(await page.getByText(/^curl/).textContent());
  await request(address, { body });
  await page.getByRole("option", { name: /It works/ }).waitFor();

  await page.getByRole("link", { name: "Access" }).click();
  await page.getByLabel("Admin's username").fill("root");
  await page.getByLabel("New password").fill(PASSWORD);
  await click(page, "Create the admin");
  await click(page, "Create a token");
  expect((await apiOf(url, await page.locator(".secret").textContent())("POST", "logs", { body: "m" })).status).toBe(
    200,
  );

  await click(page, "Log out");
  await page.getByRole("heading", { name: "Log in" }).waitFor();
  await page.getByLabel("Username").fill("root");
  await page.getByLabel("Password").fill("wrong");
  await click(page, "Log in");
  expect(await page.getByRole("alert").textContent()).toContain("password or code is wrong");
  await page.getByLabel("Password").fill(PASSWORD);
  await page.keyboard.press("Enter");
  await page.getByRole("row", { name: /root admin default Logged in/ }).waitFor();
});

browserTest("shows the disk by service, and previews a retention rule before it is set", async (page) => {
  const old = { time: NOW - 5 * 86_400_000, service: "chatty", severity: "debug", body: HOSTILE };
  await submit([old, old]);
  await open(page, { view: "storage" });
  await page.getByRole("row", { name: /^bulk 10,000 [\d.]+ [kM]B/ }).waitFor();
  await page
    .getByRole("region", { name: "Maintenance" })
    .getByRole("row", { name: /^sealing .* ok$/ })
    .waitFor();

  const retention = page.getByRole("region", { name: "Retention rules" });
  await retention.getByLabel("Entries that match").fill("service:chatty");
  await retention.getByLabel("Keep for").fill("3d");
  await click(page, "Preview");
  await retention.getByText("2 entries would be removed now").waitFor();
  expect(await retention.locator("bdi").allTextContents()).toEqual([HOSTILE, HOSTILE]);
  expect((await apiOf(collector.url)("GET", "retention")).body.rules).toEqual([]);
  await click(page, "Confirm");
  await retention.getByRole("row", { name: /^service:chatty for 3 days/ }).waitFor();

  await page.getByLabel("Keys").fill("pin, code");
  await click(page, "Mask them");
  await page.getByRole("row", { name: /^mask key pin, key code/ }).waitFor();
});
