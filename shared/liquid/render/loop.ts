import { Drop } from "../values/kinds.js";

/** `forloop` */
export class Loop extends Drop {
  #index = 0;
  readonly #length: number;
  readonly #name: string;
  readonly #parent: Loop | undefined;

  constructor(length: number, name: string, parent?: Loop) {
    super();
    this.#length = length;
    this.#name = name;
    this.#parent = parent;
  }

  /** Counted from 0. */
  get index(): number {
    return this.#index;
  }

  set index(index: number) {
    this.#index = index;
  }

  get(key: string): unknown {
    switch (key) {
      case "index":
        return this.#index + 1;
      case "index0":
        return this.#index;
      case "first":
        return this.#index === 0;
      case "last":
        return this.#index === this.#length - 1;
      case "length":
        return this.#length;
      case "rindex":
        return this.#length - this.#index;
      case "rindex0":
        return this.#length - this.#index - 1;
      case "name":
        return this.#name;
      case "parentloop":
        return this.#parent;
      default:
        return undefined;
    }
  }
}

/** `tablerowloop` */
export class TableLoop extends Loop {
  readonly #columns: number;

  constructor(length: number, name: string, columns: number) {
    super(length, name);
    this.#columns = columns;
  }

  /** Counted from 1, as `row` is. */
  get column(): number {
    return (this.#columns > 0 ? this.index % this.#columns : this.index) + 1;
  }

  get row(): number {
    return this.#columns > 0 ? Math.floor(this.index / this.#columns) + 1 : 1;
  }

  override get(key: string): unknown {
    switch (key) {
      case "col":
        return this.column;
      case "col0":
        return this.column - 1;
      case "col_first":
        return this.column === 1;
      case "col_last":
        return this.column === this.#columns;
      case "row":
        return this.row;
      default:
        return super.get(key);
    }
  }
}
