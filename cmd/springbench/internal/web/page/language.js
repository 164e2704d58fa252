// The reader's language: the page's own strings, the terms that reports use too, and the station's sentences.
import { request } from './api.js';
import { h } from './dom.js';

/** @import * as api from './types.js' */

export const settings = {
  lang: localStorage.getItem('lang') ?? '',
  unit: localStorage.getItem('unit') ?? 'N',
};

/** @type {api.Catalogue} */
let catalogue;

/** If no language has been chosen, the station picks one of those that the browser asks for. */
export async function loadLanguage() {
  catalogue = /** @type {api.Catalogue} */ (
    await request('GET', `page/language?${new URLSearchParams({ lang: settings.lang })}`)
  );
  settings.lang = catalogue.language.code;
  document.documentElement.lang = settings.lang;
}

export const language = () => catalogue.language;
export const languages = () => catalogue.languages;

/** @param {string} key */
export const has = (key) => Object.hasOwn(catalogue.strings, key);

/**
 * Gives one of the page's own strings, as in t('spring', { serial: 'A1' }). A value named count picks the plural form.
 * @param {string} key
 * @param {Record<string, string | number | undefined>} values
 */
export function t(key, values = {}) {
  if (!has(key)) throw new Error(`there is no string ${key}`);
  const forms = catalogue.strings[key];
  const { count } = values;
  const form = typeof count === 'number' ? forms[new Intl.PluralRules(settings.lang).select(count)] : undefined;
  return (form ?? forms.other).replace(/\{\{\.(\w+)\}\}/g, (_, name) =>
    name === 'count' ? (count ?? '').toLocaleString(settings.lang) : String(values[name]),
  );
}

/**
 * @param {string} key
 * @param {api.TermGroup} group
 */
export function knownTerm(key, group) {
  const terms = catalogue.terms[group];
  return Object.hasOwn(terms, key) ? terms[key] : undefined;
}

/**
 * Words a key of a record, such as a step's kind or a verdict.
 * @param {string} key
 * @param {api.TermGroup} group
 */
export const term = (key, group) => knownTerm(key, group) ?? key.replaceAll('_', ' ');

/** @param {string} text */
const capital = (text) => text.charAt(0).toUpperCase() + text.slice(1);

/**
 * @param {string} key
 * @param {api.TermGroup} group
 */
export const title = (key, group) => capital(term(key, group));

/**
 * Something for the station to word. A record of format 1 has only the English of a sentence.
 * @typedef {{ coded: api.Message } | { english: string } | { name: string } | { designation: string }} Phrase
 */

const MAX_KEPT = 500;
const MAX_AT_ONCE = 100;
/** @type {Map<string, string>} */
const kept = new Map();
/** @type {{ phrase: Phrase, show: (text?: string) => void }[]} */
let waiting = [];

/**
 * Gives an element that holds a phrase as soon as the station has worded it, and its English if that fails.
 * @param {Phrase} phrase
 * @param {string} english
 * @param {(text: string) => string} tidy
 */
function worded(phrase, english, tidy = (text) => text) {
  const node = h('span');
  const show = (text = english) => {
    node.textContent = tidy(text);
  };
  const ready = settings.lang === 'en' ? english : kept.get(JSON.stringify(phrase));
  if (ready !== undefined) show(ready);
  else if (waiting.push({ phrase, show }) === 1) queueMicrotask(askForWaiting);
  return node;
}

async function askForWaiting() {
  const all = waiting;
  waiting = [];
  if (kept.size > MAX_KEPT) kept.clear();
  while (all.length) {
    const some = all.splice(0, MAX_AT_ONCE);
    const phrases = some.map(({ phrase }) => phrase);
    const answer = request('POST', `page/words?lang=${settings.lang}`, phrases).catch(() => []);
    const texts = /** @type {(string | undefined)[]} */ (await answer);
    for (const [i, { phrase, show }] of some.entries()) {
      const text = texts[i];
      if (text !== undefined) kept.set(JSON.stringify(phrase), text);
      show(text);
    }
  }
}

/**
 * The station's sentences also serve the command line. This drops an aside about a flag that the page has no use for,
 * names the field of the import form in place of its flag, and puts a command in quotation marks.
 * @param {string} text
 */
const forThePage = (text) =>
  text
    .replace(/ \([^()]*--(?:only|where) [^()]*\)/g, '')
    .replace(/`([^`]+)`|--([a-z-]+)(?: (?!or |and )([a-z]+))?/g, (whole, command, flag, value) => {
      if (command) return t('quoted', { text: command });
      const option = `import.option.${flag.replaceAll('-', '_')}`;
      if (!has(option)) return whole;
      const field = t('import.field', { label: t(option) });
      if (!value) return field;
      const choice = `import.choice.${value}`;
      return has(choice) ? t('import.field_choice', { label: t(option), choice: t(choice) }) : `${field} ${value}`;
    });

/**
 * An English reason starts with a check's name, as the record spells it.
 * @param {string} text
 */
const readable = (text) => capital(forThePage(text).replace(/^\w+(?= |$)/, (name) => name.replaceAll('_', ' ')));

/**
 * Gives an element with a sentence of the station's.
 * @param {string} english
 * @param {api.Message | undefined} coded
 */
export const say = (english, coded) => worded(coded ? { coded } : { english }, english, readable);

/**
 * Is say for a sentence of several lines, of which only the first is wanted.
 * @param {string} english
 * @param {api.Message | undefined} coded
 */
export const sayFirstLine = (english, coded) =>
  worded(coded ? { coded } : { english }, english, (text) => readable(text.split('\n')[0]));

/**
 * Is say for a list, such as a batch's warnings. The coded list may be shorter, or absent.
 * @param {string[] | undefined} english
 * @param {api.Message[] | undefined} coded
 */
export const sayAll = (english, coded) =>
  (english ?? []).map((text) =>
    say(
      text,
      coded?.find((message) => message.text === text),
    ),
  );

/**
 * A plan may make up a check's name, such as force_at_50_mm, which only the station can word.
 * @param {string} name
 */
export const checkName = (name) =>
  knownTerm(name, 'names') ? title(name, 'names') : worded({ name }, term(name, 'names'), capital);

/**
 * Is checkName for the middle of a sentence or a list.
 * @param {string} name
 */
export const plainName = (name) => knownTerm(name, 'names') ?? worded({ name }, term(name, 'names'));

/**
 * Gives an element with a designation as the language prints it.
 * @param {string} designation
 */
export const printed = (designation) => worded({ designation }, designation);
