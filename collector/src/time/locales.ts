// NestJS, and any program that calls `toLocaleString`, writes times as the machine's locale does.

const DATE = /\d{1,4}([-/.]) ?\d\d?\1 ?\d{1,4}\.?/;
const CLOCK = /(\d\d?)(?:[:.]| h )(\d\d)(?:[:.]| min )(\d\d)/;
const MORNING = /a\.? ?m\.?|오전|上午|π\.μ\.|PG/i;
const AFTERNOON = /p\.? ?m\.?|오후|下午|μ\.μ\.|PTG/i;
// The words for "year", "o'clock" and "seconds" that some locales add.
const FILLER = /г\.|ч\.|klo|\bs\b|[\s,]/g;

/**
 * Rewrites a locale's time, such as `2026. 01. 15. 오후 1:30:45`, in a known format. Returns undefined for other text.
 */
export function normaliseLocaleTime(text: string): string | undefined {
  const [date] = DATE.exec(text) ?? [];
  const besideDate = text.replace(date ?? "", " ");
  const [clock, ...numbers] = CLOCK.exec(besideDate) ?? [];
  if (!date || !clock) return undefined;

  const words = besideDate.replace(clock, " ");
  const unknown = words.replace(MORNING, "").replace(AFTERNOON, "").replace(FILLER, "");
  if (unknown !== "") return undefined;
  const time = `${date.replace(/ |\.$/g, "")} ${numbers.join(":")}`;
  if (MORNING.test(words)) return `${time} AM`;
  return AFTERNOON.test(words) ? `${time} PM` : time;
}
