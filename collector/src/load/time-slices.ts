// Cooperative time slicing, which keeps long work from blocking the event loop. The work is a generator that yields
// wherever it may be interrupted. All such work shares one time slice in each turn of the loop, so however many
// requests are in progress, a turn takes at most the slice plus one step. Unfinished work continues round-robin in
// later slices.

const SLICE_MS = 20;

/** Work that yields between its steps, each of which is short. Only {@link waitFor} yields a promise. */
export type Steps<Result> = Generator<Promise<void> | undefined, Result, void>;

/** Continues a piece of work for the rest of the slice. */
type Job = () => void;

const waiting: Job[] = [];
let spentMs = 0;
let isNextSliceDue = false;

/** Runs steps to completion. Short work finishes before this returns, unless the current slice is used up. */
export function runInSlices<Result>(steps: Steps<Result>): Promise<Result> {
  return new Promise((resolve, reject) => {
    const job = () => {
      try {
        const last = advance(steps);
        if (last.done) resolve(last.value);
        else if (last.value) void last.value.then(() => start(job));
        else waiting.push(job);
      } catch (error) {
        reject(error);
      }
    };
    start(job);
  });
}

/** `map`, with each item as a step. */
export function mapInSlices<Item, Result>(
  items: readonly Item[],
  convert: (item: Item, index: number) => Result,
): Promise<Result[]> {
  function* steps(): Steps<Result[]> {
    const results: Result[] = [];
    for (const item of items) {
      results.push(convert(item, results.length));
      yield;
    }
    return results;
  }
  return runInSlices(steps());
}

/** Waits for a promise inside {@link Steps}, as `await` does in an async function. */
export function* waitFor<Value>(promise: Promise<Value>): Steps<Value> {
  let outcome: PromiseSettledResult<Value> | undefined;
  yield Promise.allSettled([promise]).then(([settled]) => {
    outcome = settled;
  });
  if (outcome?.status !== "fulfilled") throw outcome?.reason;
  return outcome.value;
}

function start(job: Job): void {
  if (spentMs < SLICE_MS) job();
  else waiting.push(job);
  scheduleNextSlice();
}

function advance<Result>(steps: Steps<Result>): ReturnType<Steps<Result>["next"]> {
  const startedAt = performance.now();
  const deadline = startedAt + SLICE_MS - spentMs;
  try {
    let last = steps.next();
    while (!last.done && !last.value && performance.now() < deadline) last = steps.next();
    return last;
  } finally {
    spentMs += performance.now() - startedAt;
  }
}

function scheduleNextSlice(): void {
  if (isNextSliceDue) return;
  isNextSliceDue = true;
  setImmediate(runSlice);
}

function runSlice(): void {
  isNextSliceDue = false;
  spentMs = 0;
  while (spentMs < SLICE_MS && waiting.length > 0) waiting.shift()?.();
  if (spentMs > 0) scheduleNextSlice();
}
