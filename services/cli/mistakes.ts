import type { Command } from "commander";

/** The options whose values add up. */
const REPEATABLE = ["map", "channel", "versus"];

/** Refuses what Commander would let pass, or would explain badly. */
export function explainMistakes(command: Command): void {
  for (const option of command.options.filter(({ required }) => required)) {
    const isRepeatable = REPEATABLE.includes(option.name()) && !option.argChoices;
    let given = false;
    command.on(`option:${option.name()}`, (value: string) => {
      // What a shell makes of a variable that is not set.
      if (value === "") command.error(`error: ${option.long} is empty`);
      // Otherwise the last would win, and "--to a.csv --to b.csv" would leave out all of a.csv.
      if (given && !isRepeatable) command.error(`error: ${option.long} can be given only once`);
      given = true;
    });
  }

  const names = command.commands.map((child) => child.name());
  command.hook("preSubcommand", ({ args: [first] }) => {
    if (first === undefined || first.startsWith("-") || names.includes(first)) return;
    command.error(`error: unknown command '${first}'. The choices are ${names.join(", ")}.`);
  });
  command.commands.forEach(explainMistakes);
}
