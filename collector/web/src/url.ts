import { useEffect, useState } from "preact/hooks";

/** The page's state, which is kept in the URL's query string so that it can be linked to. */
export type UrlState = Readonly<Record<string, string | undefined>>;

function current(): UrlState {
  return Object.fromEntries(new URLSearchParams(location.search));
}

/** A query string of the values that are set. */
export function searchOf(state: Readonly<Record<string, unknown>>): string {
  return `?${new URLSearchParams(Object.entries(state).flatMap(([name, value]) => (value === undefined || value === "" ? [] : [[name, String(value)]])))}`;
}

/** Navigates to a state. With `replace`, the current history entry is replaced. */
export function navigate(state: UrlState, replace = false): void {
  const search = searchOf(state);
  history[replace || search === (location.search || "?") ? "replaceState" : "pushState"](null, "", search);
  dispatchEvent(new PopStateEvent("popstate"));
}

/** Navigates to the current state with some changes. */
export function change(changes: UrlState, replace = false): void {
  navigate({ ...current(), ...changes }, replace);
}

/** Returns the state in the URL, and renders again when it changes. */
export function useUrl(): UrlState {
  const [state, setState] = useState(current);
  useEffect(() => {
    const follow = () => setState(current());
    addEventListener("popstate", follow);
    return () => removeEventListener("popstate", follow);
  }, []);
  return state;
}
