// The command reference of the manual, made from the commands' own definitions.

const INTRODUCTION = `# Commands

<!-- Written by \`npm run docs\`. To change a text here, change the help in collector/src/cli. -->

\`logferry COMMAND --help\` prints the same in a terminal. A name in brackets, such as [LOGFERRY_PORT], is an environment variable that can replace the flag. A command that fails prints why on standard error, and exits with 1.`;

/** The flags by which nearly every command finds its collector. They are listed once. */
const ENDPOINT_FLAGS = ["--url", "--token", "--ca"];

const fullName = (command) => (command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name());
const sentence = (text) => text.replace(/^./, (first) => first.toUpperCase()).replace(/[^.]$/, "$&.");
const code = (text) => `\`${text}\``;
const isEndpointFlag = (option) => ENDPOINT_FLAGS.includes(option.long);

/** Help texts hold queries, whose signs would otherwise be read as Markdown or HTML. */
const plain = (text) => text.replace(/[\\*<|]/g, "\\$&");

function table(headings, rows) {
  return [headings, headings.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function flagRow(command, option) {
  const description = plain(command.createHelp().optionDescription(option));
  return [code(option.flags).replaceAll("|", "\\|"), option.mandatory ? `${description} (required)` : description];
}

function section(command, depth) {
  const heading = `${"#".repeat(depth)} ${fullName(command)}`;
  const aliases = command.aliases().map((alias) => ` Also named ${code(alias)}.`);
  const summary = plain(sentence(command.description())) + aliases.join("");
  if (command.commands.length > 0) {
    return [heading, summary, ...command.commands.flatMap((each) => section(each, depth + 1))];
  }
  const help = command.createHelp();
  const rows = [
    ...command.registeredArguments.map((each) => [code(each.name()), plain(help.argumentDescription(each))]),
    ...command.options.filter((each) => !each.hidden && !isEndpointFlag(each)).map((each) => flagRow(command, each)),
  ];
  return [
    heading,
    summary + (command.options.some(isEndpointFlag) ? " It takes the [connection flags](#connection-flags)." : ""),
    `\`\`\`\n${fullName(command)} ${command.usage()}\n\`\`\``,
    ...(rows.length > 0 ? [table(["Argument or flag", "Meaning"], rows)] : []),
  ];
}

/** The page, as Markdown. */
export function commandReference(program) {
  const contents = program.commands.map((command) => [
    `[${code(command.name())}](#logferry-${command.name()})`,
    plain(sentence(command.description())),
  ]);
  const client = program.commands.find((command) => command.name() === "logs");
  const endpointRows = client.options.filter(isEndpointFlag).map((option) => flagRow(client, option));
  const parts = [
    INTRODUCTION,
    table(["Command", "Purpose"], contents),
    "## Connection flags",
    table(["Flag", "Meaning"], endpointRows),
    ...program.commands.flatMap((command) => section(command, 2)),
  ];
  return `${parts.join("\n\n")}\n`;
}
