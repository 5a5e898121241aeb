/** Sets a member. A repeated key becomes an array of all its values, so no value may itself be an array. */
export function addValue(object: Record<string, unknown>, key: string, value: unknown): void {
  const earlier = object[key];
  if (!Object.hasOwn(object, key)) object[key] = value;
  else if (Array.isArray(earlier)) earlier.push(value);
  else object[key] = [earlier, value];
}
