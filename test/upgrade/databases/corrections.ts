// A recording is never edited, so the answers in which a release was wrong are put right here.

/** The one page that holds just an entry, as the release gave that entry in another answer. */
function pageWith(message, recorded) {
  const entries = recorded.flatMap(({ answer }) => answer.flatMap((page) => page.entries ?? []));
  return [{ entries: [entries.find((entry) => entry.message === message)], next_cursor: null }];
}

/** JavaScript leaves the last digit of a power to the engine, and Node 24's differs from that of the recording's Node 20. */
function withThisNodesPower(answer) {
  return JSON.parse(JSON.stringify(answer), (_key, value) => (value === 2.82842712474619 ? 2 ** 1.5 : value));
}

const CORRECTIONS = [
  {
    // The median is a bound of an exponential histogram's bucket.
    commit: "addc2e6",
    engines: ["postgres", "timescale", "clickhouse"],
    path: "metrics/series?from=2025-03-27&to=2025-04-03&name=size&step=1h&group_by=region",
    answer: (_recorded, own) => withThisNodesPower(own),
  },
  {
    // It found no attribute of an entry that has an integer beyond 64 bits.
    commit: "addc2e6",
    engines: ["clickhouse"],
    path: "logs?from=2025-03-27&to=2025-04-03&q=big%3D9223372036854775807",
    answer: (recorded) => pageWith("integers", recorded),
  },
];

/** A site's recorded questions, each with its right answer. */
export function corrected({ release, engine }, recorded) {
  const own = CORRECTIONS.filter((each) => each.commit === release.commit && each.engines.includes(engine.name));
  return recorded.map(({ question, answer }) => {
    const correction = own.find(({ path }) => path === question.path);
    return { question, answer: correction ? correction.answer(recorded, answer) : answer };
  });
}
