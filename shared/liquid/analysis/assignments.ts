/** The conditions, as they are written, that hold at a place in a template. */
export type Conditions = readonly string[];

/** Past these, a variable is taken to be assigned, which keeps the analysis linear. */
const MAX_VARIABLES = 200;
const MAX_PLACES = 200;

/** Follows the variables that only some branches assign. */
export class Assignments {
  /** For each such variable, the conditions under which it is assigned. Any one of the sets is enough. */
  private readonly places = new Map<string, Conditions[]>();
  private conditions: Conditions = [];
  /** The conditions under which the render ends, and so needs no variable. */
  private readonly ends: Conditions[] = [];

  under(conditions: Conditions, walk: () => void): void {
    const before = this.conditions;
    this.conditions = [...before, ...conditions];
    walk();
    this.conditions = before;
  }

  /** A loop or a partial gives these names values for a while. */
  binding(names: readonly string[], walk: () => void): void {
    const hidden = names.map((name) => [name, this.places.get(name)] as const);
    for (const name of names) this.places.delete(name);
    walk();
    for (const [name, places] of hidden) if (places) this.places.set(name, places);
  }

  note(name: string, isFirst: boolean): void {
    // A branch that tests the variable itself is there to fill it in.
    const needed = this.conditions.filter((condition) => !condition.split(/[^\p{L}\d_.-]+/u).includes(name));
    const places = isFirst ? [] : this.places.get(name);
    if (!places) return;
    if (needed.length === 0 || places.length >= MAX_PLACES) this.places.delete(name);
    else if (!isFirst || this.places.size < MAX_VARIABLES) this.places.set(name, [...places, needed]);
  }

  end(): void {
    if (this.ends.length < MAX_PLACES) this.ends.push(this.conditions);
  }

  /** One of these branches always runs, so what they all assign is assigned after them. */
  join(branches: readonly Conditions[]): void {
    if (branches.length > MAX_PLACES) return this.places.clear();
    for (const name of this.places.keys()) {
      if (branches.every((branch) => this.isAssigned(name, branch))) this.note(name, false);
    }
  }

  isAssigned(name: string, also: Conditions = []): boolean {
    const holds = (condition: string): boolean => this.conditions.includes(condition) || also.includes(condition);
    const places = this.places.get(name);
    return !places || [...places, ...this.ends].some((needed) => needed.every(holds));
  }
}
