import { useEffect, useState } from "preact/hooks";

const KEY = "logferry.theme";
const CHANGED = "logferry-theme";
const systemDark = matchMedia("(prefers-color-scheme: dark)");

function isDark(): boolean {
  const chosen = localStorage.getItem(KEY);
  return chosen ? chosen === "dark" : systemDark.matches;
}

function apply(): void {
  document.documentElement.dataset.theme = isDark() ? "dark" : "light";
  dispatchEvent(new Event(CHANGED));
}

systemDark.addEventListener("change", apply);
apply();

/** The theme, which follows the system until one is chosen. */
export function useTheme(): { dark: boolean; toggle(): void } {
  const [dark, setDark] = useState(isDark);
  useEffect(() => {
    const follow = () => setDark(isDark());
    addEventListener(CHANGED, follow);
    return () => removeEventListener(CHANGED, follow);
  }, []);
  const toggle = () => {
    localStorage.setItem(KEY, dark ? "light" : "dark");
    apply();
  };
  return { dark, toggle };
}

/** One of the style sheet's colours, for a canvas. */
export function colourOf(name: string): string {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
}
