/** Calls the integration's WebSocket commands. */

import { DOMAIN, hass } from "./hass.js";

const RETRY_MS = 2000;

/**
 * @param {string} command Such as "callers/create".
 * @param {object} [fields]
 * @returns {Promise<any>}
 */
export async function call(command, fields = {}) {
  return hass.callWS({ ...fields, type: `${DOMAIN}/${command}` });
}

/**
 * Subscribe until `signal` aborts, and subscribe again after each reconnection.
 *
 * The WebSocket client would subscribe again by itself, but only once. That fails while
 * Home Assistant is starting and has not loaded the integration yet.
 *
 * @param {string} command
 * @param {object} fields
 * @param {object} handlers
 * @param {(event: any) => void} handlers.onEvent
 * @param {(error: unknown) => void} handlers.onError Called before each retry.
 * @param {AbortSignal} handlers.signal
 */
export function subscribe(command, fields, { onEvent, onError, signal }) {
  if (signal.aborted) return;
  const { connection } = hass;
  let attempts = 0;
  let retry = 0;
  /** @type {(() => Promise<void>) | undefined} */
  let unsubscribe;

  // A subscription ends with its socket. Its id may mean another one on the next socket.
  function forget() {
    attempts += 1;
    unsubscribe = undefined;
    clearTimeout(retry);
  }

  async function start() {
    forget();
    const attempt = attempts;
    try {
      const end = await connection.subscribeMessage(
        (event) => attempt === attempts && onEvent(event),
        { ...fields, type: `${DOMAIN}/${command}` },
        { resubscribe: false },
      );
      if (attempt === attempts) unsubscribe = end;
      else await end();
    } catch (error) {
      if (attempt !== attempts) return;
      onError(error);
      retry = setTimeout(start, RETRY_MS);
    }
  }

  connection.addEventListener("ready", start);
  connection.addEventListener("disconnected", forget);
  signal.addEventListener("abort", () => {
    connection.removeEventListener("ready", start);
    connection.removeEventListener("disconnected", forget);
    // This fails only if the socket closes, which also ends the subscription.
    unsubscribe?.().catch(() => undefined);
    forget();
  });
  void start();
}
