import { useEffect, useState } from "preact/hooks";

/** All the state of the page that is worth a link. */
export type UrlState = Readonly<Record<string, string | undefined>>;

function current(): UrlState {
  return Object.fromEntries(new URLSearchParams(location.search));
}

/** A query string of the values that are set. */
export function searchOf(state: Readonly<Record<string, unknown>>): string {
  return `?${new URLSearchParams(Object.entries(state).flatMap(([name, value]) => (value === undefined || value === "" ? [] : [[name, String(value)]])))}`;
}

/** Goes to a state. With `replace`, the back button skips the present one. */
export function go(state: UrlState, replace = false): void {
  const search = searchOf(state);
  history[replace || search === (location.search || "?") ? "replaceState" : "pushState"](null, "", search);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Changes a part of the state. */
export function change(changes: UrlState, replace = false): void {
  go({ ...current(), ...changes }, replace);
}

/** The state in the address. */
export function useUrl(): UrlState {
  const [state, setState] = useState(current);
  useEffect(() => {
    const follow = () => setState(current());
    addEventListener("popstate", follow);
    return () => removeEventListener("popstate", follow);
  }, []);
  return state;
}
