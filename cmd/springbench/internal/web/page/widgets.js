// Parts that several screens share.

import { address, asProblem, Problem } from './api.js';
import { byId, fill, h, icon } from './dom.js';
import { parseNumber } from './figures.js';
import { has, knownTerm, say, settings, t, title } from './language.js';

/** @import * as api from './types.js' */
/** @import { Icon, Part } from './dom.js' */

const TOAST_MS = 12_000;
let toastTimer = 0;

export function hideToast() {
  byId('toast').hidden = true;
}

/**
 * @param {Icon} kind
 * @param {Part[]} parts
 */
export function toast(kind, ...parts) {
  const node = fill(byId('toast'), icon(kind), h('div', parts));
  Object.assign(node, { hidden: false, className: kind, onclick: hideToast });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(hideToast, TOAST_MS);
}

/**
 * Says what went wrong, in the page's words if they tell all, and otherwise in the station's.
 * @param {unknown} thrown
 */
export function explain(thrown) {
  const problem = asProblem(thrown);
  if (has(`problem.${problem.code}`)) return t(`problem.${problem.code}`);
  return problem.code === 'typed' ? problem.message : say(problem.message, problem.coded);
}

/**
 * Runs an action, and shows its refusal if there is one.
 * @param {() => unknown} action
 */
export async function attempt(action) {
  try {
    await action();
  } catch (problem) {
    toast('warning', explain(problem));
  }
}

/**
 * A button that is dead while its action runs.
 * @param {string} selector
 * @param {() => unknown} action
 * @param {Part[]} parts
 */
export function button(selector, action, ...parts) {
  const node = h(`button${selector}`, { type: 'button' }, parts);
  node.addEventListener('click', async () => {
    node.disabled = true;
    hideToast();
    await attempt(action);
    node.disabled = false;
  });
  return node;
}

/**
 * A button for what cannot be undone: the first tap only asks.
 * @param {string} selector
 * @param {() => unknown} action
 * @param {string} label
 */
export function carefulButton(selector, action, label) {
  const [SOONEST_MS, LATEST_MS] = [400, 4000];
  let askedAt = -Infinity;
  const node = button(
    selector,
    () => {
      const waited = performance.now() - askedAt;
      if (waited < LATEST_MS) return waited > SOONEST_MS && action();
      askedAt = performance.now();
      setTimeout(() => fill(node, label), LATEST_MS);
      return fill(node, t('sure'));
    },
    label,
  );
  return node;
}

/**
 * @param {string} screen
 * @param {Record<string, string>} query
 */
export const href = (screen, query = {}) =>
  `#/${screen}${Object.keys(query).length ? `?${new URLSearchParams(query)}` : ''}`;
/**
 * @param {string} screen
 * @param {Record<string, string>} [query]
 */
export const go = (screen, query) => {
  location.hash = href(screen, query);
};
/**
 * @param {string} selector
 * @param {string} to
 * @param {Part[]} parts
 */
export const link = (selector, to, ...parts) => h(`a${selector}.button`, { href: to }, parts);

/**
 * @param {string} selector
 * @param {Part[]} parts
 */
export const input = (selector, ...parts) => h(`input${selector}`, { autocomplete: 'off', spellcheck: 'false' }, parts);
/**
 * @param {string} label
 * @param {HTMLElement} control
 */
export const field = (label, control) => h('label.field', h('span', label), control);
/**
 * @param {string} label
 * @param {Part[]} controls
 */
export const group = (label, ...controls) => h('.field', h('span', label), controls);

/**
 * Gives a field's number, undefined if it is empty, and refuses anything else.
 * @param {string} text
 */
export function numberIn(text) {
  const value = parseNumber(text);
  if (Number.isNaN(value)) throw new Problem('typed', t('not_a_number', { text }));
  return value;
}

/**
 * A button that stays pressed until it is tapped again.
 * @param {string} selector
 * @param {string} label
 * @param {(pressed: boolean) => unknown} onChange
 */
export function toggle(selector, label, onChange) {
  const node = h(`button${selector}`, { type: 'button', value: label, 'aria-pressed': 'false' }, label);
  node.addEventListener('click', () => {
    const pressed = node.getAttribute('aria-pressed') !== 'true';
    node.setAttribute('aria-pressed', String(pressed));
    onChange(pressed);
  });
  return node;
}

/**
 * A row of buttons of which one is pressed.
 * @template {string} Value
 * @param {string} selector
 * @param {[value: Value, label: string][]} options
 * @param {string | undefined} chosen
 * @param {(value: Value) => void} onChoose
 */
export function choice(selector, options, chosen, onChoose) {
  /** @type {HTMLElement[]} */
  const buttons = options.map(([value, label]) =>
    h(
      'button',
      {
        type: 'button',
        value,
        'aria-pressed': String(value === chosen),
        onclick: (event) => {
          for (const other of buttons) other.setAttribute('aria-pressed', String(other === event.currentTarget));
          onChoose(value);
        },
      },
      label,
    ),
  );
  return h(`${selector}.choice`, { role: 'group' }, buttons);
}

/**
 * @param {[value: string, label: string][]} options
 * @param {string} chosen
 * @param {(value: string) => string} to
 */
export const tabs = (options, chosen, to) =>
  h(
    '.tabs',
    options.map(([value, label]) =>
      h('a', { href: to(value), 'data-tab': value, 'aria-current': value === chosen && 'page' }, label),
    ),
  );

/**
 * @param {string} id
 * @param {string} accept
 * @param {(file: File) => unknown} onFile
 * @param {string} label
 */
export function fileButton(id, accept, onFile, label) {
  const picker = h(`input#${id}`, { type: 'file', accept, hidden: true });
  picker.addEventListener('change', async () => {
    const file = picker.files?.[0];
    if (file) await attempt(() => onFile(file));
    picker.value = '';
  });
  return [h('button', { type: 'button', onclick: () => picker.click() }, icon('upload'), label), picker];
}

export const SHEETS = '.csv,.txt,.xlsx';

/** @typedef {api.Verdict | api.Disposition | 'next'} Standing */

/** @type {Record<Standing, Icon>} */
const marks = {
  pass: 'pass',
  fail: 'fail',
  inconclusive: 'inconclusive',
  aborted: 'aborted',
  next: 'next',
  accepted: 'pass',
  sorted: 'warning',
  rejected: 'fail',
  pending: 'clock',
};

/** @param {Standing} outcome */
export const markOf = (outcome) => icon(marks[outcome]);

/** @param {Standing} outcome */
export function verdictName(outcome) {
  if (outcome === 'next') return t('step_done');
  return title(outcome, knownTerm(outcome, 'verdicts') ? 'verdicts' : 'dispositions');
}

/**
 * A verdict or a disposition, by sign and word as well as colour.
 * @param {Standing} outcome
 */
export const badge = (outcome) => h(`span.badge.${outcome}`, markOf(outcome), verdictName(outcome));

/**
 * @param {'pass' | 'fail' | 'warning'} kind
 * @param {Part[]} parts
 */
export const notice = (kind, ...parts) =>
  h(`.notice.${kind}`, icon(kind === 'pass' ? 'pass' : 'warning'), h('div', parts));
/**
 * @param {Icon} name
 * @param {string} text
 * @param {Part[]} parts
 */
export const empty = (name, text, ...parts) => h('.empty', icon(name), h('p', text), parts);

/** Gives a progress bar, whose method set takes the share that is done. */
export function bar() {
  const done = h('i');
  /** @param {number} share */
  const set = (share) => {
    done.style.width = `${100 * Math.min(Math.max(share, 0), 1)}%`;
  };
  set(0);
  return Object.assign(h('.bar', done), { set });
}

/**
 * @param {string[]} headings
 * @param {Part[]} rows
 */
export const table = (headings, rows) =>
  h(
    'table',
    h(
      'thead',
      h(
        'tr',
        headings.map((text) => h('th', text)),
      ),
    ),
    h('tbody', rows),
  );

/**
 * @param {string} selector
 * @param {string} batch
 * @param {'pdf' | 'xlsx' | 'csv'} format
 * @param {Part[]} parts
 */
export function download(selector, batch, format, ...parts) {
  const to = address('report', { batch, format, lang: settings.lang, unit: settings.unit });
  return link(selector, to, { download: true }, icon('download'), parts);
}

/**
 * Names a few springs of many.
 * @param {string[]} serials
 */
export function some(serials, most = 12) {
  return serials.length > most
    ? t('and_more', { list: serials.slice(0, most).join(', '), n: serials.length - most })
    : serials.join(', ');
}

/**
 * @param {string} label
 * @param {string | number} value
 */
export const fact = (label, value) => h('.fact', h('span', label), h('b', value));
