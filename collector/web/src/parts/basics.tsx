import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Failure } from "../api.js";
import { go, searchOf, type UrlState } from "../url.js";

type Parent = { children: ComponentChildren };

/** A link to another state of the page. */
export function Link({ to, current, children, ...rest }: Parent & { to: UrlState; current?: boolean; class?: string }) {
  const follow = (event: MouseEvent) => {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    go(to);
  };
  return (
    <a href={searchOf(to)} onClick={follow} aria-current={current ? "page" : undefined} {...rest}>
      {children}
    </a>
  );
}

/** Why a request failed, if it did, with a way to make it again where that can help. `isMarked` says that a search box shows where a mistake is. */
export function Problem({
  of: { error, reload },
  isMarked = false,
}: {
  of: { error: Failure | undefined; reload?: () => void };
  isMarked?: boolean;
}) {
  if (!error) return null;
  const message =
    error.position === undefined || !isMarked ? error.message : error.message.replace(/ At character \d+ .*/s, "");
  return (
    <p class="problem" role="alert">
      {message}{" "}
      {reload && !["invalid", "forbidden"].includes(error.code) && (
        <button type="button" onClick={reload}>
          Try again
        </button>
      )}
    </p>
  );
}

/** A level's name, in its colour. */
export function LevelTag({ level }: { level: string }) {
  return <span class={`level ${level}`}>{level}</span>;
}

/** Buttons of which one is pressed. */
export function Choice({
  label,
  value,
  options,
  onChange,
}: {
  label: string;
  value: string;
  options: Record<string, string>;
  onChange(value: string): void;
}) {
  return (
    <fieldset class="choice" aria-label={label}>
      {Object.entries(options).map(([key, text]) => (
        <button key={key} type="button" aria-pressed={key === value} onClick={() => onChange(key)}>
          {text}
        </button>
      ))}
    </fieldset>
  );
}

/** A table that scrolls sideways on a narrow screen. A heading that starts with `#` is that of numbers. */
export function Table({ headings, rows }: { headings: string[]; rows: ComponentChildren[][] }) {
  const classOf = (column: number) => (headings[column]?.startsWith("#") ? "number" : undefined);
  return (
    <div class="table">
      <table>
        <thead>
          <tr>
            {headings.map((heading, column) => (
              <th key={heading} class={classOf(column)}>
                {heading.replace(/^#/, "")}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, column) => (
                <td key={column} class={classOf(column)}>
                  {cell}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** A row of headline figures, each under its name. */
export function Tiles({ of }: { of: Record<string, string> }) {
  return (
    <dl class="tiles">
      {Object.entries(of).map(([name, figure]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{figure}</dd>
        </div>
      ))}
    </dl>
  );
}

/** A bar that shows a share of one. */
export function Share({ of }: { of: number }) {
  return <span class="share" style={{ "--share": `${of * 100}%` }} />;
}

/** What stands where there is nothing to show. */
export function Empty({ title, children }: Parent & { title: string }) {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

/** Runs what a person asks for, and keeps its failure to be shown. */
export function useAction(): {
  error: Failure | undefined;
  busy: boolean;
  run(work: () => Promise<unknown>): Promise<void>;
} {
  const [state, setState] = useState<{ error: Failure | undefined; busy: boolean }>({ error: undefined, busy: false });
  const run = async (work: () => Promise<unknown>) => {
    setState({ error: undefined, busy: true });
    setState({
      error: await work().then(
        () => undefined,
        (error: Failure) => error,
      ),
      busy: false,
    });
  };
  return { ...state, run };
}

/** A form whose fields are passed on by name, and which shows why that failed. */
export function Form({
  submit,
  action,
  children,
  ...rest
}: Parent & { submit: string; class?: string; action(fields: Record<string, string>): Promise<unknown> }) {
  const { error, busy, run } = useAction();
  const onSubmit = (event: SubmitEvent) => {
    event.preventDefault();
    const form = event.currentTarget as HTMLFormElement;
    void run(() => action(Object.fromEntries(new FormData(form)) as Record<string, string>).then(() => form.reset()));
  };
  return (
    <form onSubmit={onSubmit} {...rest}>
      {children}
      <button type="submit" class="primary" disabled={busy}>
        {submit}
      </button>
      <Problem of={{ error }} />
    </form>
  );
}

/** A labelled field of a form. With `options` it is a list to choose from. */
export function Field({
  label,
  options,
  ...input
}: {
  label: string;
  name: string;
  options?: readonly string[];
  type?: "password" | "checkbox";
  required?: boolean;
  placeholder?: string;
  autocomplete?: string;
  defaultValue?: string | undefined;
  list?: string;
}) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: either branch is its control
    <label class="field">
      <span>{label}</span>
      {options ? (
        <select name={input.name}>
          {options.map((option) => (
            <option key={option}>{option}</option>
          ))}
        </select>
      ) : (
        <input autocomplete="off" {...(input as object)} />
      )}
    </label>
  );
}
