import type { Caller, RequiredScope } from "../access/caller.js";
import { type ParameterTable, readParameters, type ValuesOf } from "../parameters/parameters.js";
import type { HandlerResult, ResponseName } from "./responses.js";

/** Something that a caller can ask of a collector, over HTTP, in a frame, through an MCP tool or from a command. */
export interface Operation<Table extends ParameterTable = ParameterTable, Output extends ResponseName = ResponseName> {
  /** One sentence, for OpenAPI. */
  readonly summary: string;
  readonly scope: RequiredScope;
  /** The input schema: the parameters of the path, and those of the query or of the JSON body. */
  readonly input: Table;
  /** The name of the output schema in `responses.ts`. */
  readonly output: Output;
  /** The limit of the JSON body, where it is not the usual one. */
  readonly maxBodyBytes?: number;
  /** Checks the input, and runs the handler. `runOperation` checks the scope first. */
  execute(caller: Caller, input: unknown): Promise<HandlerResult<Output>>;
}

interface Definition<Table extends ParameterTable, Input, Output extends ResponseName>
  extends Omit<Operation<Table, Output>, "input" | "execute"> {
  readonly input?: Table;
  /** Replaces the check against `input`, where some members depend on others. Throws a `CollectorError`. */
  readInput?(input: unknown): Input;
  handle(caller: Caller, input: NoInfer<Input>): Promise<HandlerResult<NoInfer<Output>>>;
}

/** Defines an operation. The compiler holds its handler to both schemas. */
export function operation<
  Output extends ResponseName,
  Table extends ParameterTable = Record<never, never>,
  Input = ValuesOf<Table>,
>({ input = {} as Table, readInput, handle, ...rest }: Definition<Table, Input, Output>): Operation<Table, Output> {
  const read = readInput ?? ((given: unknown) => readParameters(input, given) as Input);
  return { ...rest, input, execute: (caller, given) => handle(caller, read(given)) };
}
