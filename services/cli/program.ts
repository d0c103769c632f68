import { Command } from "commander";
import { VERSION } from "./installation.js";
import { explainMistakes } from "./mistakes.js";

/** Each has a file of its name in commands/, which is loaded only when it is called. */
const COMMANDS = {
  "Start:": {
    init: "Make a project with sample templates",
    demo: "Send a sample campaign to the outbox, and serve the studio",
    start: "Run the API, the studio and a worker in one process",
    serve: "Run the API and the studio",
    worker: "Run a worker",
  },
  "Write:": {
    check: "Find mistakes in templates and campaigns",
    preview: "Show a template for sample data or a stored person",
    diff: "Show whose message an edit changes or breaks",
    types: "Print the data that templates and events need, as TypeScript",
    simulate: "Show which messages a campaign would send, to whom and when",
    images: "List, upload and delete the images that emails show",
    push: "Store the project's files in the database",
    pull: "Write stored files to the project's folder",
  },
  "Send:": {
    preflight: "Show who would fail, and send nothing",
    send: "Send a template to an audience",
    retry: "Retry failed deliveries, with fixed data",
    update: "Rename or reschedule a send, or update its template",
    pause: "Pause a send",
    resume: "Resume a paused send",
    cancel: "Skip what a send has not yet sent",
  },
  "Look:": {
    alerts: "List the open alerts",
    sends: "List sends, or show one",
    drafts: "List the sends that were saved as drafts",
    report: "Show who opened, clicked and converted",
    deliveries: "List deliveries, or show one as it was sent",
    outbox: "Read the messages that went to the local outbox",
    campaigns: "List campaigns, or show one with its steps",
    segments: "Count the people in segments, or say why someone is not in one",
    journeys: "List a campaign's journeys",
    why: "Say why someone did or did not get a send or campaign",
  },
  "Manage:": {
    import: "Store people from a file",
    collections: "List, show and store the tables that templates look things up in",
    suppressions: "List and edit the addresses that get no messages",
    consent: "Find and apply opt-outs that are stored as plain attributes",
    keys: "Make, list and revoke API keys",
    teammates: "Invite, list and remove those who sign in to the studio",
    audit: "List who sent, saved, exported or erased what",
    doctor: "Check the settings, database, queue and providers",
    backup: "Write the whole database to a file",
    restore: "Fill a new database from a backup",
  },
};

export const COMMAND_NAMES = Object.values(COMMANDS).flatMap((group) => Object.keys(group));

const FOOTER = `
Example:
  dearly init shop && cd shop
  dearly preview welcome
  dearly send welcome --to people.csv

Exit status: 0 success, 1 some delivery or check failed, 2 the call, settings or input are wrong.`;

interface CommandFile {
  define(command: Command): void;
}

export function commandsNamedIn([first, second]: readonly string[]): string[] {
  return COMMAND_NAMES.filter((name) => name === (first === "help" ? second : first));
}

/** The command line. Commands that are not in `loaded` have only a name and a summary. */
export async function createProgram(loaded: readonly string[]): Promise<Command> {
  const program = new Command("dearly")
    .description("Personalized email, push and SMS that never sends a broken message.")
    .version(VERSION, "-v, --version", "Print the version")
    .helpOption("-h, --help", "Show this help")
    .commandsGroup("Manage:")
    .helpCommand("help [command]", "Show a command's options, with an example")
    .enablePositionalOptions()
    .configureHelp({ subcommandTerm: (command) => command.name() })
    .showHelpAfterError("Add --help for the options and an example.")
    .addHelpText("after", FOOTER)
    .exitOverride();

  for (const [heading, summaries] of Object.entries(COMMANDS)) {
    for (const [name, summary] of Object.entries(summaries)) {
      const command = program.command(name).helpGroup(heading).summary(summary).description(`${summary}.`);
      if (!loaded.includes(name)) continue;
      ((await import(`./commands/${name}.js`)) as CommandFile).define(command);
      explainMistakes(command);
    }
  }
  return program;
}
