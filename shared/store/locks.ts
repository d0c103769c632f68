/** The first key of each kind of advisory lock, kept together so that none is used twice. */
export const LOCKS = {
  migrations: 7301,
  worker: 7302,
  sendRequest: 7304,
  frequencyCap: 7305,
  retriedCall: 7306,
  campaignPauses: 7307,
} as const;
