// These hold what a user stored, so a new key in one of them counts as a change.
const USER_DATA = new Set(["attributes", "resource", "labels", "counts", "rows"]);

function isObject(value) {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** Today's response without the members that the released one lacked, since a later version may add some. */
export function withoutAdditions(current, released) {
  if (Array.isArray(current) && Array.isArray(released)) {
    return current.map((item, index) => withoutAdditions(item, released[index]));
  }
  if (!isObject(current) || !isObject(released)) return current;
  const kept = {};
  for (const name of Object.keys(released)) {
    if (USER_DATA.has(name)) kept[name] = current[name];
    else kept[name] = withoutAdditions(current[name], released[name]);
  }
  return kept;
}
