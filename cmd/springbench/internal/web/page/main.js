// Chooses the screen, and keeps it and the frame around it up to date.

import { batchScreen } from './batch.js';
import { byId, h, whenChanged } from './dom.js';
import { frame, stop } from './frame.js';
import { historyScreen } from './history.js';
import { importScreen } from './import.js';
import { loadLanguage } from './language.js';
import { live, watch } from './live.js';
import { watchKeys } from './motion.js';
import { orderScreen } from './order.js';
import { rigScreen } from './rig.js';
import { runScreen } from './run.js';
import { settingsScreen, signInScreen } from './settings.js';
import { startScreen } from './start.js';
import { hideToast } from './widgets.js';
import { workScreen } from './work.js';

/** @import * as api from './types.js' */

/**
 * A screen fills its root, and may return a function that is called with every new state.
 * @typedef {(root: HTMLElement, query: URLSearchParams) => ((state: api.State) => void) | void} Screen
 */

/** @type {Record<string, Screen>} */
const screens = {
  new: startScreen,
  order: orderScreen,
  import: importScreen,
  run: runScreen,
  work: workScreen,
  history: historyScreen,
  batch: batchScreen,
  rig: rigScreen,
  settings: settingsScreen,
};

/** @returns {[string, URLSearchParams]} */
function route() {
  const [name, query] = location.hash.slice('#/'.length).split('?');
  if (Object.hasOwn(screens, name)) return [name, new URLSearchParams(query)];
  const first = !live.state || (live.state.state === 'idle' && !live.state.batch) ? 'new' : 'run';
  if (live.state) history.replaceState(null, '', `#/${first}`);
  return [first, new URLSearchParams()];
}

const screenChanged = whenChanged();
/** @type {ReturnType<Screen>} */
let updateScreen;
/** @type {(screen: string) => void} */
let updateFrame;

function update() {
  const [name, query] = route();
  updateFrame(name);
  screenChanged(live.mustSignIn || [location.hash, live.session?.id, Boolean(live.state)], () => {
    hideToast();
    // A fresh root keeps a late answer to the last screen off this one.
    const root = h('main#screen');
    byId('screen').replaceWith(root);
    root.className = live.mustSignIn ? 'sign-in' : name;
    updateScreen = live.mustSignIn ? signInScreen(root) : live.state && screens[name](root, query);
  });
  if (live.online && live.state && updateScreen) updateScreen(live.state);
}

const RETRY_MS = 2000;

loadLanguage().then(
  () => {
    updateFrame = frame();
    watchKeys(stop);
    addEventListener('hashchange', update);
    watch(update);
  },
  () => setTimeout(() => location.reload(), RETRY_MS),
);
