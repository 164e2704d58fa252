// Builds elements. Text only ever becomes a text node, so nothing that a user types can be markup.

/** @typedef {{ [name: string]: string | number | boolean | undefined | ((event: Event) => unknown) }} Attributes */

/**
 * What goes into an element: children, text, attributes and listeners. False and absent parts are left out.
 * @typedef {Node | string | number | boolean | null | undefined | Attributes | Part[]} Part
 */

/**
 * @template {string} Selector
 * @typedef {Selector extends `input${string}` ? HTMLInputElement
 *   : Selector extends `button${string}` ? HTMLButtonElement
 *   : Selector extends `select${string}` ? HTMLSelectElement
 *   : Selector extends `table${string}` ? HTMLTableElement
 *   : HTMLElement} ElementOf
 */

/**
 * @param {Element} node
 * @param {Part} part
 */
function add(node, part) {
  if (part === undefined || part === null || typeof part === 'boolean' || part === '') return;
  if (Array.isArray(part)) for (const each of part) add(node, each);
  else if (part instanceof Node) node.append(part);
  else if (typeof part !== 'object') node.append(String(part));
  else {
    for (const [name, value] of Object.entries(part)) {
      if (typeof value === 'function') node.addEventListener(name.slice('on'.length), value);
      else if (value !== undefined && value !== false) node.setAttribute(name, value === true ? '' : String(value));
    }
  }
}

/**
 * @param {(tag: string) => Element} create
 * @param {string} selector
 * @param {Part[]} parts
 */
function build(create, selector, parts) {
  const [head, ...classes] = selector.split('.');
  const [tag, id] = head.split('#');
  return fill(create(tag || 'div'), { id, class: classes.join(' ') || undefined }, parts);
}

/**
 * Builds an HTML element, as in h('p#id.note', { title: 'x', onclick }, 'text', child).
 * @template {string} Selector
 * @param {Selector} selector
 * @param {Part[]} parts
 */
export function h(selector, ...parts) {
  return /** @type {ElementOf<Selector>} */ (build((tag) => document.createElement(tag), selector, parts));
}

/**
 * @param {string} selector
 * @param {Part[]} parts
 */
export function svg(selector, ...parts) {
  return build((tag) => document.createElementNS('http://www.w3.org/2000/svg', tag), selector, parts);
}

/**
 * Gives one of the elements of index.html.
 * @param {'top' | 'rail' | 'alert' | 'screen' | 'toast' | 'offline'} id
 */
export function byId(id) {
  const node = document.getElementById(id);
  if (!node) throw new Error(`the page has no #${id}`);
  return node;
}

/**
 * Replaces what an element holds.
 * @template {Element} Filled
 * @param {Filled} node
 * @param {Part[]} parts
 */
export function fill(node, ...parts) {
  node.replaceChildren();
  add(node, parts);
  return node;
}

/**
 * @param {Element} node
 * @param {string} text
 */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/**
 * Gives a function that acts only when its key has changed, so that a button is not rebuilt under a finger.
 * @returns {(key: unknown, act: () => unknown) => void}
 */
export function whenChanged() {
  /** @type {string | undefined} */
  let last;
  return (key, act) => {
    const text = JSON.stringify(key);
    if (text === last) return;
    last = text;
    act();
  };
}

/** @typedef {keyof typeof icons} Icon */

const icons = {
  scan: 'M3 7V4h4M17 4h4v3M21 17v3h-4M7 20H3v-3M7 8v8M10.5 8v8M14 8v8M17 8v8',
  spring: 'M5 3h14M5 21h14M17 6 7 9l10 3-10 3 10 3',
  clock: 'M12 3a9 9 0 1 0 0 18 9 9 0 0 0 0-18M12 7v5l3 2',
  list: 'M9 6h12M9 12h12M9 18h12M4 6h.1M4 12h.1M4 18h.1',
  rig: 'M4 7h9M17 7h3M4 17h3M11 17h9M13 4v6h4V4zM7 14v6h4v-6z',
  user: 'M12 4a4 4 0 1 0 0 8 4 4 0 0 0 0-8M4 21a8 6 0 0 1 16 0',
  stop: 'M8 3h8l5 5v8l-5 5H8l-5-5V8zM8 12h8',
  play: 'M7 4v16l13-8z',
  pass: 'm4 13 5 5L20 6',
  fail: 'M5 5l14 14M19 5 5 19',
  inconclusive: 'M7.5 8.5a4.5 4.5 0 1 1 6.5 4c-1.3.7-2 1.5-2 3M12 20h.01',
  aborted: 'M8 5v14M16 5v14',
  next: 'M4 12h16M13 5l7 7-7 7',
  warning: 'M12 3 2 20h20zM12 10v4M12 17h.01',
  download: 'M12 3v12M7 11l5 5 5-5M4 21h16',
  upload: 'M12 17V5M7 9l5-5 5 5M4 21h16',
  up: 'm5 15 7-7 7 7',
  down: 'm5 9 7 7 7-7',
  back: 'm15 5-7 7 7 7',
  offline: 'M3 3l18 18M9 3v3M15 3v4h3v5M6 7v5a6 6 0 0 0 9 5M12 18v4',
};

/** @param {Icon} name */
export const icon = (name) =>
  svg('svg.icon', { viewBox: '0 0 24 24', 'aria-hidden': 'true' }, svg('path', { d: icons[name] }));
