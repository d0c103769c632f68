import { SECOND } from "./duration.js";

/** The work's result, or an error that names it if it takes too long. The work itself cannot be stopped. */
export async function withDeadline<Result>(name: string, limitMs: number, work: Result): Promise<Awaited<Result>> {
  let timer: NodeJS.Timeout | undefined;
  const tooLate = new Promise<never>((_resolve, reject) => {
    timer = setTimeout(() => reject(new Error(`${name} gave no answer in ${limitMs / SECOND} s`)), limitMs);
  });
  try {
    return await Promise.race([work, tooLate]);
  } finally {
    clearTimeout(timer);
  }
}
