import { runCommand } from "../build.js";

// Enough to tell a command that takes a list from one that takes a few arguments.
const MOST_ARGUMENTS = 4;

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

function argumentFacts(command, help) {
  const usage = help.split("\n")[0].replace(/\[(options|command)\]/g, "");
  const least = usage.split("<").length - 1;
  const most = usage.includes("...") ? MOST_ARGUMENTS : least + usage.split("[").length - 1;
  const facts = [];
  for (let count = least; count <= most; count++) facts.push(`${command} takes ${count} argument(s)`);
  return facts;
}

function flagFacts(command, { term, description }) {
  const names = term.match(/(?<=^|, )--?[\w-]+/g);
  const value = term.includes("<") ? " VALUE" : "";
  const facts = names.map((name) => `${command} ${name}${value}`);
  const choices = /choices: ((?:"[^"]*"(?:, )?)+)/.exec(description)?.[1] ?? "";
  for (const [, choice] of choices.matchAll(/"([^"]*)"/g)) facts.push(`${command} ${names.at(-1)} ${choice}`);
  return facts;
}

/** What a build's `--help` offers, as a line for each command, number of arguments, flag and choice. */
export async function commandsOf(build, words = []) {
  const command = ["logferry", ...words].join(" ");
  const help = await runCommand(build, [...words, "--help"]);
  const names = itemsOf(help, "Commands").map(({ term }) => term.split(/[ |]/)[0]);
  const below = await Promise.all(
    names.filter((name) => name !== "help").map((name) => commandsOf(build, [...words, name])),
  );
  const flags = itemsOf(help, "Options").flatMap((item) => flagFacts(command, item));
  return [...argumentFacts(command, help), ...flags, ...below.flat()];
}
