/** Sets a member. One that is set again becomes an array of all its values, so none of them may be an array itself. */
export function addValue(object: Record<string, unknown>, key: string, value: unknown): void {
  const earlier = object[key];
  if (!Object.hasOwn(object, key)) object[key] = value;
  else if (Array.isArray(earlier)) earlier.push(value);
  else object[key] = [earlier, value];
}
