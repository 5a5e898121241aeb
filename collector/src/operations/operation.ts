import type { Caller, RequiredScope } from "../access/caller.js";
import { type ParameterTable, readParameters, type ValuesOf } from "../parameters/parameters.js";
import type { HandlerResult, ResponseName } from "./responses.js";

/** An action that a caller can request: over HTTP, in a frame, through an MCP tool or from a command. */
export interface Operation<Table extends ParameterTable = ParameterTable, Output extends ResponseName = ResponseName> {
  /** One sentence, for OpenAPI. */
  readonly summary: string;
  readonly scope: RequiredScope;
  /** The input schema: the parameters of the path, and those of the query or of the JSON body. */
  readonly input: Table;
  /** The name of the output schema in `responses.ts`. */
  readonly output: Output;
  /** The size limit of the JSON body, if it differs from the default. */
  readonly maxBodyBytes?: number;
  /** Checks the input, and runs the handler. `runOperation` checks the scope first. */
  execute(caller: Caller, input: unknown): Promise<HandlerResult<Output>>;
}

interface Definition<Table extends ParameterTable, Input, Output extends ResponseName>
  extends Omit<Operation<Table, Output>, "input" | "execute"> {
  readonly input?: Table;
  /**
   * A check of the caller that a scope cannot express. It runs before the input is validated. Throws a
   * `CollectorError`.
   */
  authorize?(caller: Caller): void;
  /**
   * Replaces the validation against `input`, for input whose members depend on each other. Throws a `CollectorError`.
   */
  readInput?(input: unknown): Input;
  handle(caller: Caller, input: NoInfer<Input>): Promise<HandlerResult<NoInfer<Output>>>;
}

/** Defines an operation. The compiler checks its handler against both schemas. */
export function operation<
  Output extends ResponseName,
  Table extends ParameterTable = Record<never, never>,
  Input = ValuesOf<Table>,
>({
  input = {} as Table,
  authorize,
  readInput,
  handle,
  ...rest
}: Definition<Table, Input, Output>): Operation<Table, Output> {
  const read = readInput ?? ((given: unknown) => readParameters(input, given) as Input);
  return {
    ...rest,
    input,
    execute(caller, given) {
      authorize?.(caller);
      return handle(caller, read(given));
    },
  };
}
