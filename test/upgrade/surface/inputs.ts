// The inputs of a route or an MCP tool, by name. Each is a JSON Schema, with `required` added.

const UPPER_BOUNDS = ["maximum", "exclusiveMaximum", "maxLength", "maxItems"];
const LOWER_BOUNDS = ["minimum", "exclusiveMinimum", "minLength", "minItems"];

/** Follows a `$ref` within a document. Anything else is returned as it is. */
export function dereference(value, document) {
  if (!value?.$ref) return value;
  const { $ref, ...siblings } = value;
  const [, ...path] = $ref.split("/");
  const target = path.reduce((parent, name) => parent?.[name], document);
  if (!target) throw new Error(`The reference ${$ref} leads nowhere.`);
  return { ...dereference(target, document), ...siblings };
}

/** An input's schema, with its references followed and without its description. */
export function schemaOf(schema, document) {
  const { description: _, ...rest } = dereference(schema, document);
  if (rest.items) rest.items = schemaOf(rest.items, document);
  for (const union of ["anyOf", "oneOf"]) {
    if (rest[union]) rest[union] = rest[union].map((alternative) => schemaOf(alternative, document));
  }
  return rest;
}

/** The members of an object's schema, as inputs whose names start with `prefix`. */
export function memberInputs(objectSchema, document, prefix = "") {
  const { properties = {}, required = [] } = dereference(objectSchema, document) ?? {};
  return Object.fromEntries(
    Object.entries(properties).map(([name, schema]) => [
      prefix + name,
      { ...schemaOf(schema, document), required: required.includes(name) },
    ]),
  );
}

function allowsType(schema, type) {
  const types = [schema.type ?? type].flat();
  return types.includes(type) || (type === "integer" && types.includes("number"));
}

/** The ways in which today's schema refuses a value that the released one allowed. */
function* narrowings(released, current) {
  const { anyOf, oneOf, ...common } = current;
  const alternatives = anyOf ?? oneOf;
  if (alternatives) {
    const attempts = alternatives.map((alternative) => [...narrowings(released, { ...common, ...alternative })]);
    if (attempts.every((problems) => problems.length > 0)) yield* attempts[0];
    return;
  }
  if (![released.type].flat().every((type) => allowsType(current, type))) {
    yield `had the type ${released.type}, and has ${current.type}`;
  }
  if (current.format && current.format !== released.format) yield `must now be a ${current.format}`;
  // A generated schema may spell its format out as a pattern.
  if (current.pattern && current.pattern !== released.pattern && !released.format) {
    yield `must now match ${current.pattern}`;
  }
  for (const bound of LOWER_BOUNDS) {
    if (current[bound] > (released[bound] ?? -Infinity)) yield `now has the ${bound} ${current[bound]}`;
  }
  for (const bound of UPPER_BOUNDS) {
    if (current[bound] < (released[bound] ?? Infinity)) yield `now has the ${bound} ${current[bound]}`;
  }
  const choices = "const" in current ? [current.const] : current.enum;
  if (choices && !released.enum?.every((choice) => choices.includes(choice))) {
    yield `must now be one of ${choices.join(", ")}`;
  }
  // `items` says nothing about a value that is not an array.
  if (current.items && allowsType(released, "array")) {
    for (const problem of narrowings(released.items ?? {}, current.items)) yield `has items, each of which ${problem}`;
  }
}

/** The ways in which today's inputs could refuse what the released ones accepted. */
export function* breakingInputChanges(released, current) {
  for (const [name, input] of Object.entries(released)) {
    if (!current[name]) yield `${name} is gone`;
    else for (const problem of narrowings(input, current[name])) yield `${name} ${problem}`;
  }
  for (const [name, { required }] of Object.entries(current)) {
    if (required && !released[name]?.required) yield `${name} is now required`;
  }
}
