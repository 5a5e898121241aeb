// Fixtures are never edited, so a response that a release got wrong is corrected here.

/** A single page with just one entry, which is copied from another of the release's responses. */
function pageWith(message, recorded) {
  const entries = recorded.flatMap(({ response }) => response.flatMap((page) => page.entries ?? []));
  return [{ entries: [entries.find((entry) => entry.message === message)], next_cursor: null }];
}

/** JavaScript leaves the last digit of a power to the engine, and Node 20 and Node 24 differ in it. */
function withThisNodesPower(response) {
  const isPower = (value) => typeof value === "number" && Math.abs(value - 2 ** 1.5) < 1e-15;
  return JSON.parse(JSON.stringify(response), (_key, value) => (isPower(value) ? 2 ** 1.5 : value));
}

const CORRECTIONS = [
  {
    // The median is a bound of an exponential histogram's bucket.
    commits: ["addc2e6", "a3ba760"],
    engines: ["postgres", "timescale", "clickhouse"],
    path: "metrics/series?from=2025-03-27&to=2025-04-03&name=size&step=1h&group_by=region",
    correct: (response) => withThisNodesPower(response),
  },
  {
    // The release matched no attribute of an entry that has an integer beyond 64 bits.
    commits: ["addc2e6"],
    engines: ["clickhouse"],
    path: "logs?from=2025-03-27&to=2025-04-03&q=big%3D9223372036854775807",
    correct: (_response, recorded) => pageWith("integers", recorded),
  },
];

/** A deployment's recorded requests, each with its correct response. */
export function corrected({ release, engine }, recorded) {
  const applicable = CORRECTIONS.filter(
    ({ commits, engines }) => commits.includes(release.commit) && engines.includes(engine.name),
  );
  return recorded.map(({ request, response }) => {
    const correction = applicable.find(({ path }) => path === request.path);
    return { request, response: correction ? correction.correct(response, recorded) : response };
  });
}
