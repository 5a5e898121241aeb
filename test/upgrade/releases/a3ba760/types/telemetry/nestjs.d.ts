/**
 * A `LoggerService` for NestJS: `NestFactory.create(AppModule, { logger: new NestLogger() })`. The context of a call,
 * which is usually its class's name, is the channel.
 */
export declare class NestLogger {
    verbose(message: unknown, ...rest: unknown[]): void;
    debug(message: unknown, ...rest: unknown[]): void;
    log(message: unknown, ...rest: unknown[]): void;
    warn(message: unknown, ...rest: unknown[]): void;
    error(message: unknown, ...rest: unknown[]): void;
    fatal(message: unknown, ...rest: unknown[]): void;
}
