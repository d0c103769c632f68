import * as audiences from "./audiences.js";
import * as broadcasts from "./broadcasts.js";
import * as diff from "./diff.js";
import * as planning from "./planning.js";
import * as sends from "./sends.js";
import * as simulation from "./simulation.js";
import type { Task } from "./task.js";
import * as templates from "./templates.js";
import * as types from "./types.js";

/** Every export of these files is a task. A thread finds it by its name. */
const tasks = { ...audiences, ...broadcasts, ...diff, ...planning, ...sends, ...simulation, ...templates, ...types };

export type TaskName = keyof typeof tasks;
export type InputOf<Name extends TaskName> = Parameters<(typeof tasks)[Name]["run"]>[1];
export type ResultOf<Name extends TaskName> = Awaited<ReturnType<(typeof tasks)[Name]["run"]>>;

export function taskNamed(name: TaskName): Task<unknown, unknown> {
  return tasks[name];
}
