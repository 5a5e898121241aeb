/**
 * One value for all the copies of Logferry in a process: its ES module and its CommonJS build, a library's own version,
 * and each chunk that a bundler made. The first copy to ask creates it. Since the copies may differ in version, a value
 * can gain members, but must keep those that it has.
 */
export declare function shared<Value extends object>(name: string, create: () => Value): Value;
