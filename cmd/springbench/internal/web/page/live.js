// The station's state as it streams in, and the session that it comes through.
import { address, asProblem, get, post } from './api.js';

/** @import * as api from './types.js' */

const SILENCE_MS = 3000;
const CHECK_MS = 500;

/**
 * @type {{ session?: api.Session, state?: api.State, trace: api.CurvePoint[], online: boolean, mustSignIn: boolean }}
 */
export const live = { trace: [], online: false, mustSignIn: false };

/** Gives the session and the latest state. No screen but the sign-in is shown before both have arrived. */
export function station() {
  const { session, state } = live;
  if (!session || !state) throw new Error('the station has not answered yet');
  return { session, state };
}

export const inControl = () => station().state.control?.session === station().session.id;
export const isEngineer = () => station().session.role === 'engineer';
export const isIdle = () => station().state.state === 'idle';

/** @type {EventSource | undefined} */
let source;
let heardAt = 0;
let notify = () => {};

async function connect() {
  source?.close();
  heardAt = performance.now();
  try {
    const session = await get('session');
    // A session of its own tells this browser from others, even where there are no users.
    live.session = session.id ? session : await post('session', {});
  } catch (problem) {
    live.mustSignIn = asProblem(problem).code === 'sign_in';
    live.online = false;
    notify();
    return;
  }
  live.mustSignIn = false;
  source?.close();
  source = new EventSource(address('events'));
  source.addEventListener('trace', (event) => {
    live.trace = JSON.parse(event.data);
  });
  source.addEventListener('state', (event) => {
    heardAt = performance.now();
    Object.assign(live, { state: JSON.parse(event.data), online: true });
    notify();
  });
  source.addEventListener('error', () => {
    source?.close();
    live.online = false;
    heardAt = Math.min(heardAt, performance.now() - SILENCE_MS + CHECK_MS);
    notify();
  });
}

export const reconnect = connect;

/** @param {() => void} onChange */
export function watch(onChange) {
  notify = onChange;
  // A pulled cable closes nothing: only silence shows it.
  setInterval(() => {
    if (document.hidden || performance.now() - heardAt < SILENCE_MS) return;
    live.online = false;
    notify();
    connect();
  }, CHECK_MS);
  // A browser has six connections to a host. Hidden tabs must not use up the one that Stop needs.
  document.addEventListener('visibilitychange', () => {
    if (!document.hidden) connect();
    else {
      source?.close();
      live.online = false;
    }
  });
  connect();
}
