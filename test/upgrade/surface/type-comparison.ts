// Walks a released type and today's side by side, and yields each change that could stop a program from compiling.
//
// The compiler's own assignability is not enough for Logferry's types. It allows an option to vanish and a method's
// parameter to narrow, and it refuses two copies of a class with private fields. So it is used only for the leaves:
// plain values, and types of Node and of dependencies.
//
// What counts as a breaking change depends on which way a value flows (its variance). A function's parameters flow the
// opposite way to the function.
import { SymbolFlags, TypeFlags } from "typescript/sync";

/** A program makes the value, so all that was allowed must still be. */
export const INPUT = "input";
/** Logferry makes the value, so all that was promised must still hold. */
export const OUTPUT = "output";
/** An exported type, which may flow either way. It may grow, but must keep its members and alternatives. */
export const NAMED = "named";

const OPPOSITE = { [INPUT]: OUTPUT, [OUTPUT]: INPUT, [NAMED]: INPUT };

function isOptional(symbol) {
  return (symbol.flags & SymbolFlags.Optional) !== 0;
}

function isClass(type) {
  return ((type.getSymbol()?.flags ?? 0) & SymbolFlags.Class) !== 0;
}

function isInDependency(symbol) {
  return symbol.declarations.some(({ path }) => /node_modules|\/lib\.[\w.]+\.d\.ts$/.test(path));
}

/** Whether a type has members to walk through, and is not a class or interface of a dependency. */
function isOwnObject(type) {
  if (type.isIntersectionType()) return true;
  if (!type.isObjectType() || type.isTupleType()) return false;
  return type.isMappedType() || !isInDependency(type.getSymbol());
}

function alternativesOf(type) {
  return type.isUnionType() ? type.getTypes() : [type];
}

/** A type's members by name, without the private ones. */
function membersOf(type) {
  const members = type.getProperties().filter(({ name }) => !name.includes("#") && name !== "prototype");
  // The name of a member such as [Symbol.dispose] ends with a number that the compiler picks.
  return new Map(members.map((member) => [member.name.replace(/^__(@\w+)@\d+$/, "$1"), member]));
}

/** Compares types of one compiler program. */
export class TypeComparison {
  #checker;
  /** The pairs that are being compared, so that the walk of a recursive type ends. */
  #inProgress = new Set();

  constructor(checker) {
    this.#checker = checker;
  }

  /** Each breaking change between two types, as a sentence that starts with `path`. */
  breakingChanges(released, current, flow, path) {
    const pair = `${released.id} ${current.id} ${flow}`;
    if (released.isErrorType()) return [`${path}: its released type cannot be resolved`];
    if (released.id === current.id || this.#inProgress.has(pair)) return [];
    this.#inProgress.add(pair);
    const found = [...this.#compare(released, current, flow, path)];
    this.#inProgress.delete(pair);
    return found;
  }

  *#compare(released, current, flow, path) {
    if (released.isUnionType() || current.isUnionType()) {
      yield* this.#compareUnions(released, current, flow, path);
    } else if (released.isTypeParameter() && current.isTypeParameter()) {
      const constraintOf = (type) => this.#checker.getConstraintOfTypeParameter(type) ?? this.#checker.getUnknownType();
      yield* this.breakingChanges(constraintOf(released), constraintOf(current), INPUT, path);
    } else if (isOwnObject(released) && isOwnObject(current)) {
      yield* this.#compareMembers(released, current, flow, path);
      yield* this.#compareSignatures(released.getCallSignatures(), current.getCallSignatures(), flow, path);
      const constructors = [released.getConstructSignatures(), current.getConstructSignatures()];
      yield* this.#compareSignatures(...constructors, flow, `new ${path}`);
    } else if (this.#areSameContainer(released, current)) {
      const currentItems = this.#checker.getTypeArguments(current);
      for (const [index, item] of this.#checker.getTypeArguments(released).entries()) {
        yield* this.breakingChanges(item, currentItems[index], flow, `${path}<${index}>`);
      }
    } else if (!this.#leafFits(released, current, flow)) {
      yield this.#changed(released, current, path);
    }
  }

  /** Such as two promises, or two arrays. */
  #areSameContainer(released, current) {
    return (
      released.isTypeReference() && current.isTypeReference() && released.getTarget().id === current.getTarget().id
    );
  }

  #leafFits(released, current, flow) {
    if (flow !== OUTPUT) return this.#checker.isTypeAssignableTo(released, current);
    // A new string literal, such as one more error code, is an addition. So is a result where there was none.
    if (released.isStringLiteralType() && current.isStringLiteralType()) return true;
    return (released.flags & TypeFlags.Void) !== 0 || this.#checker.isTypeAssignableTo(current, released);
  }

  #changed(released, current, path) {
    return `${path} was ${this.#checker.typeToString(released)}, and is ${this.#checker.typeToString(current)}`;
  }

  /** Each alternative that the producer of a value may choose needs one that fits on the other side. */
  *#compareUnions(released, current, flow, path) {
    const produced = alternativesOf(flow === OUTPUT ? current : released);
    const accepted = alternativesOf(flow === OUTPUT ? released : current);
    for (const alternative of produced) {
      const pairs = accepted.map((other) => (flow === OUTPUT ? [other, alternative] : [alternative, other]));
      const attempts = pairs.map((pair) => ({ pair, found: this.breakingChanges(...pair, flow, path) }));
      if (attempts.some(({ found }) => found.length === 0)) continue;
      const ofObjects = attempts.find(({ pair }) => pair.every((type) => type.isObjectType()));
      const verdict = flow === OUTPUT ? "can now be" : "can no longer be";
      yield* ofObjects?.found ?? [`${path} ${verdict} ${this.#checker.typeToString(alternative)}`];
    }
  }

  *#compareMembers(released, current, flow, path) {
    const releasedMembers = membersOf(released);
    const currentMembers = membersOf(current);
    // A program gets an instance from Logferry and cannot write one, so a class may gain members wherever it flows.
    const memberFlow = isClass(released) ? OUTPUT : flow;
    for (const [name, member] of releasedMembers) {
      const counterpart = currentMembers.get(name);
      if (!counterpart) {
        yield `${path}.${name} is gone`;
        continue;
      }
      // What a class inherits from a dependency is not Logferry's to change.
      if (isClass(released) && isInDependency(member) && isInDependency(counterpart)) continue;
      if (memberFlow !== OUTPUT && isOptional(member) && !isOptional(counterpart)) {
        yield `${path}.${name} is now required`;
        continue;
      }
      const types = this.#checker.getTypeOfSymbol([member, counterpart]);
      yield* this.breakingChanges(...types, memberFlow, `${path}.${name}`);
    }
    for (const [name, member] of currentMembers) {
      if (memberFlow === INPUT && !releasedMembers.has(name) && !isOptional(member))
        yield `${path}.${name} is now required`;
    }
    const releasedValues = released.getStringIndexType();
    const currentValues = current.getStringIndexType();
    if (releasedValues && !currentValues) yield `${path} no longer has any key`;
    if (releasedValues && currentValues)
      yield* this.breakingChanges(releasedValues, currentValues, memberFlow, `${path}[key]`);
  }

  /** Each released overload needs one that fits today. */
  *#compareSignatures(released, current, flow, path) {
    for (const signature of released) {
      const attempts = current.map((candidate) => [...this.#compareCalls(signature, candidate, flow, path)]);
      if (!attempts.some((found) => found.length === 0)) yield* attempts[0] ?? [`${path} can no longer be called`];
    }
  }

  *#compareCalls(released, current, flow, path) {
    const currentParameters = current.getParameters();
    for (const [index, { name }] of released.getParameters().entries()) {
      if (index >= currentParameters.length) {
        yield `${path}(${name}) is gone`;
        continue;
      }
      const types = [released, current].map((signature) => this.#checker.getParameterType(signature, index));
      yield* this.breakingChanges(...types, OPPOSITE[flow], `${path}(${name})`);
    }
    // A program's own function is free to ignore a new argument.
    if (flow === OUTPUT && this.#requiredArguments(current) > this.#requiredArguments(released)) {
      yield `${path}() needs more arguments`;
    }
    yield* this.breakingChanges(released.getReturnType(), current.getReturnType(), flow, `${path}()`);
  }

  #requiredArguments(signature) {
    const declarations = signature.getParameters().map((parameter) => parameter.valueDeclaration.resolve());
    return declarations.filter(({ questionToken, dotDotDotToken }) => !questionToken && !dotDotDotToken).length;
  }
}
