import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { temporaryFolder } from "../../support/files.js";
import { breakingTypeChanges } from "./types.js";

/** Compares pairs of declarations, and returns their breaking changes. */
function breakingChangesOf(pairs) {
  const folder = temporaryFolder();
  const write = (name, source) => {
    writeFileSync(join(folder, name), `${source}; export {};`);
    return join(folder, name);
  };
  const entryPoints = pairs.map(([released, current], index) => ({
    name: String(index),
    released: write(`released${index}.d.ts`, released),
    current: write(`current${index}.d.ts`, current),
  }));
  return breakingTypeChanges(entryPoints).map((sentence) => sentence.replace(/\d+: /, ""));
}

const fn = (signature) => `export declare function f${signature}`;
const method = (members) => `export declare class C { #private; ${members} }`;

test("finds each kind of removed or narrowed type", () => {
  const cases = [
    ["export type T = 1", "export type U = 1", "T is gone"],
    ['export type T = "a" | "b"', 'export type T = "a"', 'T can no longer be "b"'],
    [fn("(o?: { a?: 1; b?: 1 }): void"), fn("(o?: { a?: 1 }): void"), "f(o).b is gone"],
    [fn("(o: { a?: 1 }): void"), fn("(o: { a: 1 }): void"), "f(o).a is now required"],
    [fn("(o: { a: 1 }): void"), fn("(o: { a: 1; b: 1 }): void"), "f(o).b is now required"],
    [fn("(a: 1): void"), fn("(a: 1, b: 1): void"), "f() needs more arguments"],
    [fn("(a: readonly 1[]): void"), fn("(a: 1[]): void"), "f(a) was readonly 1[], and is 1[]"],
    [fn("(): Promise<{ a: 1 }>"), fn("(): Promise<{ a?: 1 }>"), "f()<0>.a can now be undefined"],
    [fn("(on: (a: 1) => void): void"), fn("(on: (a: 1 | null) => void): void"), "f(on)(a) can now be null"],
    [fn("<T>(a: T): void"), fn("<T extends string>(a: T): void"), "f(a) was unknown, and is string"],
    [method("m(a: string | 1): void"), method("m(a: string): void"), "new C().m(a) can no longer be 1"],
    [method("[Symbol.dispose](): void"), method(""), "new C().@dispose is gone"],
  ];
  expect(breakingChangesOf(cases)).toEqual(cases.map(([, , expected]) => expected));
});

test("allows additions and wider inputs", () => {
  const additions = [
    ["export type T = 1", "export type T = 1 | 2; export type U = 1"],
    ["export interface T { next?: T }", "export interface T { next?: T; more: 1 }"],
    [fn("(o: { a: 1 }): void"), fn("(o: { a?: 1 | 2; b?: 1 }, more?: 1): number")],
    [fn('(): { code: "a" }[]'), fn('(): { code: "a" | "b"; more: 1 }[]')],
    [fn("(on: (a: 1) => void): void"), fn("(on: (a: 1, more: 1) => void): void")],
    [method("m(other: C): void"), method("m(other: C): void; more(): void")],
  ];
  expect(breakingChangesOf(additions)).toEqual([]);
});
