import { type Frame, readStack } from "../../../../src/error-groups/stack.js";

/** A stack trace: each error of its chain of causes, with the frames of libraries folded. */
export function Stack({ text }: { text: string }) {
  const errors = readStack(text);
  if (errors.length === 0) return <pre class="message">{text}</pre>;
  return (
    <>
      {errors.map(({ heading, frames }, index) => (
        <section key={index} class="stack">
          <h3>{index === 0 ? "Stack" : "Caused by"}</h3>
          <pre>{heading}</pre>
          {runsOf(frames).map((run, position) => {
            const lines = run.map(({ line }, at) => <code key={at}>{line}</code>);
            if (run[0]?.isOwn) return lines;
            return (
              <details key={position} class="muted">
                <summary>{run.length === 1 ? "1 library frame" : `${run.length} library frames`}</summary>
                {lines}
              </details>
            );
          })}
        </section>
      ))}
    </>
  );
}

/** Splits frames into runs of application frames and runs of library frames. */
function runsOf(frames: readonly Frame[]): Frame[][] {
  const runs: Frame[][] = [];
  for (const frame of frames) {
    const run = runs.at(-1);
    if (run?.[0]?.isOwn === frame.isOwn) run.push(frame);
    else runs.push([frame]);
  }
  return runs;
}
