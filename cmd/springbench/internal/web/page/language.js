// The page's own strings, the standards' terms, and numbers in the reader's language and unit.
import { request } from './api.js';
import { h } from './dom.js';

/** @import * as api from './types.js' */

export const settings = {
  lang: localStorage.getItem('lang') ?? (navigator.language.startsWith('ru') ? 'ru' : 'en'),
  unit: localStorage.getItem('unit') ?? 'N',
};

/** @type {Record<string, string[]>} */
let strings = {};
/** @type {Map<string, string>} */
let terms = new Map();

export async function loadLanguage() {
  /** @typedef {Record<string, string[]>} Strings */
  const [own, faults, words] = /** @type {[Strings, Strings, Record<string, Record<string, string>>]} */ (
    await Promise.all([
      request('GET', 'page/strings.json'),
      request('GET', 'page/faults.json'),
      request('GET', `page/words?lang=${settings.lang}`),
    ])
  );
  strings = { ...own, ...faults };
  terms = new Map(
    Object.entries(words).flatMap(([group, table]) =>
      Object.entries(table).map(([key, text]) => [`${group} ${key}`, text]),
    ),
  );
  document.documentElement.lang = settings.lang;
}

/** @param {string} key */
export const has = (key) => Object.hasOwn(strings, key);

/**
 * Gives one of the page's own strings, as in t('spring', { serial: 'A1' }).
 * @param {string} key
 * @param {Record<string, string | number | undefined>} values
 */
export function t(key, values = {}) {
  if (!has(key)) throw new Error(`there is no string ${key}`);
  return strings[key][settings.lang === 'ru' ? 1 : 0].replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

const RECORD_GROUPS = ['names', 'steps', 'verdicts', 'dispositions'];
/**
 * @param {string} name
 * @param {string[]} groups
 */
const known = (name, groups) => groups.map((group) => terms.get(`${group} ${name}`)).find(Boolean);

/**
 * Gives a term of the glossary that the certificate uses too.
 * @param {string} name
 * @param {string} [group]
 */
export const term = (name, group) => known(name, group ? [group] : RECORD_GROUPS) ?? name.replaceAll('_', ' ');
/** @param {string} text */
export const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);
/**
 * @param {string} name
 * @param {string} [group]
 */
export const title = (name, group) => capital(term(name, group));

/**
 * A plan may make up a check's name, which only the station can put into Russian.
 * @param {string} name
 */
export const checkName = (name) =>
  settings.lang === 'en' || known(name, ['names']) ? title(name, 'names') : say(name);

/**
 * Names a designation's standard as the reader knows it.
 * @param {string} designation
 */
export const printed = (designation) =>
  settings.lang === 'ru' ? designation.replace(/\bGOST /, 'ГОСТ ').replace(/\bOST /, 'ОСТ ') : designation;

const MAX_SENTENCES = 500;
const MAX_AT_ONCE = 20;
/** @type {Map<string, string>} */
const sentences = new Map();
/** @type {{ sentence: string, node: HTMLElement }[]} */
let waiting = [];

/**
 * A reason starts with a check's name, as the record spells it.
 * @param {string} text
 */
const readable = (text) => capital(text.replace(/^\w+(?= |$)/, (name) => name.replaceAll('_', ' ')));

/**
 * Gives an element with a sentence that the station has written in English.
 * @param {string} sentence
 */
export function say(sentence) {
  const node = h('span');
  const ready = settings.lang === 'en' ? sentence : sentences.get(sentence);
  if (ready !== undefined) node.textContent = readable(ready);
  else if (waiting.push({ sentence, node }) === 1) queueMicrotask(translateWaiting);
  return node;
}

async function translateWaiting() {
  const all = waiting;
  waiting = [];
  if (sentences.size > MAX_SENTENCES) sentences.clear();
  while (all.length) {
    const some = all.splice(0, MAX_AT_ONCE);
    const answer = /** @type {string[]} */ (
      await request(
        'POST',
        `page/words?lang=${settings.lang}`,
        some.map((w) => w.sentence),
      ).catch(() => [])
    );
    some.forEach(({ sentence, node }, i) => {
      if (answer[i]) sentences.set(sentence, answer[i]);
      node.textContent = readable(answer[i] ?? sentence);
    });
  }
}

/** @type {Map<string, Intl.NumberFormat>} */
const formats = new Map();

/**
 * @param {number} value
 * @param {number} decimals
 * @param {number} fewest
 */
export function number(value, decimals, fewest = decimals) {
  const key = `${decimals} ${fewest}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(settings.lang, {
      minimumFractionDigits: fewest,
      maximumFractionDigits: decimals,
      useGrouping: false,
      signDisplay: 'negative',
    });
  formats.set(key, format);
  return format.format(value).replace('-', '−');
}

/** @param {number} value */
export const count = (value) => value.toLocaleString(settings.lang === 'ru' ? 'ru' : 'en');

/**
 * Reads a number with a decimal point or comma. It gives undefined for no text, and NaN for any other.
 * @param {string} text
 */
export function parseNumber(text) {
  const plain = text.trim().replace(',', '.').replace('−', '-');
  if (plain === '') return undefined;
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

const NEWTONS_PER_KGF = 9.80665;
/** @param {string} [unit] */
const inKgf = (unit) => settings.unit === 'kgf' && (unit === 'N' || unit === 'N/mm');
/**
 * @param {number} value
 * @param {string} [unit]
 */
export const converted = (value, unit) => (inKgf(unit) ? value / NEWTONS_PER_KGF : value);

export function unitName(unit = '') {
  const key = `unit.${inKgf(unit) ? unit.replace('N', 'kgf') : unit}`;
  return has(key) ? t(key) : unit;
}

/**
 * Writes a value without its unit, as finely as suits one of the size of `like`.
 * @param {number} value
 * @param {string} [unit]
 * @param {number} like
 */
export function figure(value, unit, like = value) {
  if (unit === 'mm') return number(value, 3);
  if (unit !== 'N' && unit !== 'N/mm') return number(value, 3, 0);
  const digits = Math.floor(Math.log10(Math.abs(converted(like, unit)) || 1));
  return number(converted(value, unit), Math.min(Math.max(4 - digits, 0), 4));
}

/**
 * @param {number} value
 * @param {string} [unit]
 * @param {number} [like]
 */
export const amount = (value, unit, like) => `${figure(value, unit, like)}\u00a0${unitName(unit)}`;

/**
 * Two significant digits, so that a small uncertainty never reads as none.
 * @param {number} value
 * @param {string} [unit]
 */
export function uncertainty(value, unit) {
  const shown = converted(value, unit);
  return `±${number(shown, Math.min(Math.max(1 - Math.floor(Math.log10(shown)), 0), 6))}\u00a0${unitName(unit)}`;
}

/** @param {api.Limited} limited */
export function limits({ min, max, unit }) {
  if (min === undefined) return max === undefined ? '' : `≤ ${amount(max, unit)}`;
  return max === undefined ? `≥ ${amount(min, unit)}` : `${figure(min, unit, max)} – ${amount(max, unit)}`;
}

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return t('time.s', { s: Math.ceil(seconds) });
  if (minutes < 60) return t('time.min', { min: minutes });
  const values = { h: count(Math.floor(minutes / 60)), min: minutes % 60 };
  return values.min && minutes < 6000 ? t('time.h_min', values) : t('time.h', values);
}

/** @param {number} seconds */
export function countdown(seconds) {
  const whole = Math.max(Math.ceil(seconds), 0);
  /** @param {number} value */
  const two = (value) => String(Math.floor(value) % 60).padStart(2, '0');
  return `${Math.floor(whole / 3600)}:${two(whole / 60)}:${two(whole)}`;
}

const dateLocale = () => (settings.lang === 'ru' ? 'ru' : 'sv');
/** @param {number} ms */
export const day = (ms) => new Date(ms).toLocaleDateString(dateLocale());
/** @param {number} ms */
export const moment = (ms) => `${day(ms)} ${new Date(ms).toLocaleTimeString(dateLocale(), { timeStyle: 'short' })}`;
