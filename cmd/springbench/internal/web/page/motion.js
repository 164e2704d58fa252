// Buttons that move the rig. Only a deliberate tap, key or foot switch works one.
import { h } from './dom.js';
import { live } from './live.js';
import { attempt } from './widgets.js';

/** @import { Part } from './dom.js' */

// A second tap within this time is the first one's bounce.
const SETTLE_MS = 600;
// A scanner types its Enter in a burst of keys. A person's has silence before and after it.
const QUIET_BEFORE_MS = 1000;
const QUIET_AFTER_MS = 120;

let settleTimer = 0;
let lastKeyAt = performance.now();
let pendingKey = 0;

const settling = () => document.body.classList.contains('settling');

export function settle() {
  document.body.classList.add('settling');
  clearTimeout(settleTimer);
  settleTimer = setTimeout(() => document.body.classList.remove('settling'), SETTLE_MS);
}

/** @type {WeakMap<Element, () => unknown>} */
const actions = new WeakMap();

/** @param {Element} button */
function work(button) {
  const action = actions.get(button);
  if (!action || settling() || !live.online || !button.isConnected || button.matches(':disabled')) return;
  settle();
  attempt(action);
}

/**
 * A new button is dead for a moment, since a tap that lands on it was meant for what was there before.
 * @param {string} selector
 * @param {() => unknown} action
 * @param {Part[]} parts
 */
export function motionButton(selector, action, ...parts) {
  settle();
  /** @type {HTMLButtonElement} */
  const button = h(`button${selector}.motion`, { type: 'button', onclick: () => work(button) }, parts);
  actions.set(button, action);
  return button;
}

/**
 * @param {Event} event
 * @param {string} selector
 */
const within = ({ target }, selector) => (target instanceof Element ? target.closest(selector) : null);

/** @param {() => unknown} onEscape */
export function watchKeys(onEscape) {
  document.addEventListener(
    'keydown',
    (event) => {
      const quiet = event.timeStamp - lastKeyAt > QUIET_BEFORE_MS;
      if (event.key !== 'Tab') lastKeyAt = event.timeStamp;
      clearTimeout(pendingKey);
      if (event.key === 'Escape' && !event.repeat) onEscape();
      if (event.key !== 'Enter' && event.key !== ' ') return;
      // With the focus nowhere, the key is for the one button that waits for the operator.
      const button =
        event.target === document.body ? document.querySelector('.motion.keyed') : within(event, '.motion');
      if (!button) return;
      event.preventDefault();
      const plain = !(event.repeat || event.ctrlKey || event.altKey || event.metaKey || event.shiftKey);
      if (quiet && plain && !settling()) pendingKey = setTimeout(() => work(button), QUIET_AFTER_MS);
    },
    true,
  );
  document.addEventListener(
    'keyup',
    (event) => {
      if (event.key === ' ' && within(event, '.motion')) event.preventDefault();
    },
    true,
  );
  // A tapped button must not keep the focus, or the foot switch would press it again.
  document.addEventListener('click', (event) => {
    const tapped = within(event, 'button, a');
    if (event.detail > 0 && tapped instanceof HTMLElement) tapped.blur();
  });
}
