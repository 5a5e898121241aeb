import { runCommand } from "../build.js";

// Enough to tell a command that takes a list from one that takes a few arguments.
const MAX_ARGUMENTS = 4;

/** The items under a heading of `--help`, each as its term and its description. */
function itemsOf(help, heading) {
  const section = help.split("\n\n").find((text) => text.startsWith(`${heading}:\n`)) ?? "";
  const lines = section.replace(/\n {3,}/g, "  ").split("\n");
  return lines
    .slice(1)
    .filter(Boolean)
    .map((line) => {
      const [term, ...description] = line.trim().split(/ {2,}/);
      return { term, description: description.join(" ") };
    });
}

function argumentLines(command, help) {
  const usage = help.split("\n")[0].replace(/\[(options|command)\]/g, "");
  const min = usage.split("<").length - 1;
  const max = usage.includes("...") ? MAX_ARGUMENTS : min + usage.split("[").length - 1;
  const lines = [];
  for (let count = min; count <= max; count++) lines.push(`${command} takes ${count} argument(s)`);
  return lines;
}

function flagLines(command, { term, description }) {
  const names = term.match(/(?<=^|, )--?[\w-]+/g);
  const value = term.includes("<") ? " VALUE" : "";
  const lines = names.map((name) => `${command} ${name}${value}`);
  const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(description)?.[1] ?? "";
  for (const [, choice] of choices.matchAll(/"([^"]*)"/g)) lines.push(`${command} ${names.at(-1)} ${choice}`);
  return lines;
}

/** What a build's `--help` offers, as a line for each command, number of arguments, flag and choice. */
export async function commandsOf(build, words = []) {
  const command = ["logferry", ...words].join(" ");
  const help = await runCommand(build, [...words, "--help"]);
  const names = itemsOf(help, "Commands").map(({ term }) => term.split(/[ |]/)[0]);
  const subcommands = await Promise.all(
    names.filter((name) => name !== "help").map((name) => commandsOf(build, [...words, name])),
  );
  const flags = itemsOf(help, "Options").flatMap((item) => flagLines(command, item));
  return [...argumentLines(command, help), ...flags, ...subcommands.flat()];
}
