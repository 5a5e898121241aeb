import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Failure } from "../api.js";
import { navigate, searchOf, type UrlState } from "../url.js";

type Parent = { children: ComponentChildren };

/** A link to another state of the page. */
export function Link({ to, current, children, ...rest }: Parent & { to: UrlState; current?: boolean; class?: string }) {
  const follow = (event: MouseEvent) => {
    if (event.metaKey || event.ctrlKey || event.shiftKey) return;
    event.preventDefault();
    navigate(to);
  };
  return (
    <a href={searchOf(to)} onClick={follow} aria-current={current ? "page" : undefined} {...rest}>
      {children}
    </a>
  );
}

/**
 * Shows a request's error, if any, with a retry button where retrying can help. `isMarked` means that a search box
 * already shows the position of a syntax error.
 */
export function ErrorMessage({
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
    <p class="error-message" role="alert">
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

/** A group of toggle buttons, of which one is pressed. */
export function ToggleGroup({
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

/** A table that scrolls sideways on a narrow screen. A `#` before a heading marks a numeric column. */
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

/** A row of headline values, each under its name. */
export function Tiles({ of }: { of: Record<string, string> }) {
  return (
    <dl class="tiles">
      {Object.entries(of).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** A bar that shows a share from 0 to 1. */
export function Share({ of }: { of: number }) {
  return <span class="share" style={{ "--share": `${of * 100}%` }} />;
}

/** An empty state, for when there is nothing to show. */
export function Empty({ title, children }: Parent & { title: string }) {
  return (
    <div class="empty">
      <h2>{title}</h2>
      {children}
    </div>
  );
}

/** Runs a user's action, and tracks whether it is in progress and how it failed. */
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

/** A form that passes its fields to `action`, and shows the error if that fails. */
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
      <ErrorMessage of={{ error }} />
    </form>
  );
}

/** A labelled form field. With `options` it is a drop-down list. */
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
