import type { Parameter } from "../definitions.js";
import { didYouMean } from "../suggest.js";
import type { Argument, Expr } from "../syntax/ast.js";
import { type Site, syntaxFault } from "../syntax/source.js";

/** A parameter, and what the template gives for it. `rest` and `keywords` take any number of arguments. */
export interface Matched {
  parameter: Parameter;
  given: Argument[];
}

const gathers = ({ type }: Parameter): boolean => type === "rest" || type === "keywords";
const isRequired = (parameter: Parameter): boolean =>
  !parameter.optional && !("default" in parameter) && !gathers(parameter);

export const isPrinted = ({ printed, type }: Parameter): boolean => printed === true || type === "choice";

function usage(name: string, parameters: readonly Parameter[]): string {
  const names = parameters.map((parameter) => (isRequired(parameter) ? parameter.name : `[${parameter.name}]`));
  return names.length === 0 ? `${name} takes no arguments.` : `${name} takes: ${names.join(", ")}.`;
}

/** @throws Fault when the arguments do not fit. */
export function matchArguments(name: Site, parameters: readonly Parameter[], args: readonly Argument[]): Matched[] {
  const matches = parameters.map((parameter): Matched => ({ parameter, given: [] }));
  const refuse = (at: Expr | undefined, message: string, hint = usage(name.text, parameters)): never => {
    throw syntaxFault(at?.site ?? name, `${name.text} ${message}`, hint);
  };

  for (const argument of args) {
    if (argument.name === undefined) continue;
    const match =
      matches.find(({ parameter }) => parameter.name === argument.name && !gathers(parameter)) ??
      matches.find(({ parameter }) => parameter.type === "keywords");
    if (match?.parameter.type === "keywords") match.given.push(argument);
    else if (match) match.given = [argument];
    else {
      const known = parameters.map((parameter) => parameter.name);
      refuse(argument.value, `has no argument named ${argument.name}`, didYouMean(argument.name, known));
    }
  }

  for (const argument of args) {
    if (argument.name !== undefined) continue;
    const match = matches.find(
      ({ parameter: { keyword, type }, given }) => !keyword && type !== "keywords" && (type === "rest" || !given[0]),
    );
    if (match) match.given.push(argument);
    else refuse(argument.value, "is given too many arguments");
  }

  const lacking = matches.find(({ parameter, given }) => isRequired(parameter) && given.length === 0);
  if (lacking) refuse(undefined, `needs its ${lacking.parameter.name.replaceAll("_", " ")}`);
  return matches;
}
