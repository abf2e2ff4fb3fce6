/** A socket that is silent for this long (ms) is given up, and the SDK tries the request again. */
const SILENCE_MS = Number(process.env.RAILTRUTH_SOCKET_TIMEOUT_MS ?? 30_000);

/** For every SDK client. By default it would wait for ever, and so hold up its run or day until Lambda ends it. */
export const CLIENT_OPTIONS = {
  requestHandler: { connectionTimeout: Math.min(SILENCE_MS, 10_000), socketTimeout: SILENCE_MS },
};
