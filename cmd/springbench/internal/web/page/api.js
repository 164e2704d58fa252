// The JSON API, as docs/api.md describes it.

/** @import * as api from './types.js' */

/** @typedef {Record<string, string | number | undefined>} Query */

/** A refusal by the station, or by the page itself. */
export class Problem extends Error {
  /**
   * @param {string} code
   * @param {string} message
   * @param {api.Message} [coded]
   */
  constructor(code, message, coded) {
    super(message);
    this.code = code;
    this.coded = coded;
  }
}

/**
 * Gives what was thrown if it is a Problem. Anything else is a mistake in the page, and is thrown again.
 * @param {unknown} thrown
 */
export function asProblem(thrown) {
  if (thrown instanceof Problem) return thrown;
  throw thrown;
}

const TIMEOUT_MS = 120_000;

/**
 * @param {string} route
 * @param {Query} query
 */
export function address(route, query = {}) {
  const given = Object.entries(query)
    .map(([key, value]) => [key, String(value ?? '')])
    .filter(([, value]) => value);
  return `api/v1/${route}${given.length ? `?${new URLSearchParams(given)}` : ''}`;
}

/**
 * @param {'GET' | 'POST' | 'DELETE'} method
 * @param {string} url
 * @param {object} [body]
 * @returns {Promise<unknown>}
 */
export async function request(method, url, body) {
  /** @type {Response} */
  let response;
  try {
    const sent = body === undefined || body instanceof Blob || body instanceof FormData ? body : JSON.stringify(body);
    response = await fetch(url, { method, body: sent, signal: AbortSignal.timeout(TIMEOUT_MS) });
  } catch {
    throw new Problem('offline', '');
  }
  if (response.status === 204) return undefined;
  const answer = await response.json().catch(() => ({ code: 'failed', message: `HTTP ${response.status}` }));
  if (!response.ok) throw new Problem(answer.code, answer.message, answer.coded);
  return answer;
}

/**
 * @template {keyof api.GetAnswers} Route
 * @param {Route} route
 * @param {Query} [query]
 */
export function get(route, query) {
  return /** @type {Promise<api.GetAnswers[Route]>} */ (request('GET', address(route, query)));
}

/**
 * @template {keyof api.PostAnswers | api.CommandRoute} Route
 * @param {Route} route
 * @param {object} [body]
 * @param {Query} [query]
 */
export function post(route, body, query) {
  /** @typedef {Route extends keyof api.PostAnswers ? api.PostAnswers[Route] : void} Answer */
  return /** @type {Promise<Answer>} */ (request('POST', address(route, query), body));
}

/**
 * @param {'session' | 'control' | 'plans'} route
 * @param {Query} [query]
 */
export const remove = (route, query) => request('DELETE', address(route, query));

/**
 * Gives a function that lets only the latest of several requests through. An earlier one never settles.
 * @returns {<Value>(promise: Promise<Value>) => Promise<Value>}
 */
export function latestOnly() {
  let count = 0;
  return (promise) => {
    const mine = ++count;
    return new Promise((resolve, reject) => {
      promise.then(
        (value) => mine === count && resolve(value),
        (error) => mine === count && reject(error),
      );
    });
  };
}
