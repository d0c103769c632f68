/** Selects the most pressing rows that are due, and locks them. Rows that another worker is taking are passed over. */
export function dueRows(table: string, condition: string, limit: number | string, order = "due_at, id"): string {
  return `SELECT * FROM ${table} WHERE ${condition} AND due_at <= now()
    ORDER BY ${order} LIMIT ${limit} FOR UPDATE SKIP LOCKED`;
}

/** A due time some milliseconds from now, by the database's clock. It serves as a lease, and as a wait after a failure. */
export function dueIn(milliseconds: string): string {
  return `now() + ${milliseconds}::float8 * interval '1 ms'`;
}
