// The first screen of a batch: scan or type a designation, search the catalogue, or pick a saved plan.

import { asProblem, get, latestOnly, post } from './api.js';
import { fill, h, icon } from './dom.js';
import { amount, number, unitName } from './figures.js';
import { printed, sayFirstLine, t } from './language.js';
import { attempt, button, explain, go, href, input, notice } from './widgets.js';

/** @import * as api from './types.js' */
/** @import { Icon, Part } from './dom.js' */

const SEARCH_DELAY_MS = 150;
const MAX_RECENT = 6;

/**
 * @param {Record<string, string>} query
 * @param {Icon} sign
 * @param {Part} name
 * @param {Part[]} details
 */
const pick = (query, sign, name, ...details) =>
  h('a.row', { href: href('order', query) }, icon(sign), h('b', name), details, icon('next'));

/** @param {api.CatalogEntry} entry */
function springRow({ designation, outer_diameter_mm: diameter, free_height_mm: height, force_n: forceN }) {
  const size = `${diameter ? `⌀${number(diameter, 2, 0)} × ` : ''}${number(height, 2, 0)} ${unitName('mm')}`;
  return pick({ designation }, 'spring', printed(designation), h('span.muted', size, h('br'), amount(forceN, 'N')));
}

/** @returns {Promise<Part>} */
async function suggestions() {
  const [plans, batches] = await Promise.all([get('plans'), get('batches')]);
  const known = batches.map((batch) => batch.designation).filter((text) => /\b(G?OST|DIN) \d/.test(text));
  const recent = [...new Set(known)].slice(0, MAX_RECENT);
  const examples = recent.length
    ? []
    : await Promise.all(['gost 50x20', '11208', '14001', 'din'].map((q) => get('catalog', { q, limit: 1 })));
  return [
    plans.length > 0 && [
      h('h2', t('saved_plans')),
      h(
        '#plans.rows',
        plans.map(({ name }) => pick({ plan: name }, 'list', name)),
      ),
    ],
    recent.length > 0 && [
      h('h2', t('recent')),
      h(
        '.rows',
        recent.map((designation) => pick({ designation }, 'clock', printed(designation))),
      ),
    ],
    examples.length > 0 && [h('h2', t('from_catalog')), h('.rows', examples.flat().map(springRow))],
  ];
}

/**
 * @param {string} q
 * @returns {Promise<Part>}
 */
async function matches(q) {
  const found = await get('catalog', { q });
  return found.length
    ? [h('h2', t('from_catalog')), h('#found.rows', found.map(springRow))]
    : h('p.muted', t('press_enter'));
}

/**
 * The refusal of a designation lists the nearest valid ones, each on an indented line.
 * @param {import('./api.js').Problem} problem
 */
function unknown(problem) {
  if (problem.code !== 'invalid') return notice('fail', explain(problem));
  const lines = problem.message.split('\n').slice(1);
  const nearest = lines.filter((line) => /^ .*\b(G?OST|DIN) \d/.test(line)).map((line) => line.trim());
  return [
    notice(
      'fail',
      { id: 'unknown' },
      h('b', t('unknown_designation')),
      h('small', sayFirstLine(problem.message, problem.coded)),
    ),
    nearest.length > 0 && [
      h('h2', t('nearest')),
      h(
        '#nearest.rows',
        nearest.map((designation) => pick({ designation }, 'spring', printed(designation))),
      ),
    ],
  ];
}

/** @param {HTMLElement} root */
export function startScreen(root) {
  const list = h('.scroll');
  const latest = latestOnly();
  let timer = 0;
  const search = () =>
    attempt(async () => fill(list, await latest(typed.value.trim() ? matches(typed.value) : suggestions())));

  // Enter only looks the spring up. Nothing moves before the next screen's Start.
  async function lookUp() {
    clearTimeout(timer);
    const designation = typed.value.trim();
    if (!designation) return typed.focus();
    try {
      await latest(post('preview', { designation }));
    } catch (thrown) {
      const problem = asProblem(thrown);
      if (problem.code !== 'tolerance') {
        // The next scan replaces what could not be read.
        typed.select();
        const found = await latest(get('catalog', { q: designation }));
        return fill(list, found.length ? h('#found.rows', found.map(springRow)) : unknown(problem));
      }
    }
    return go('order', { designation });
  }

  const typed = input('#designation', {
    placeholder: t('designation_hint'),
    'aria-label': t('designation'),
    maxlength: 500,
    oninput: () => {
      clearTimeout(timer);
      timer = setTimeout(search, SEARCH_DELAY_MS);
    },
  });
  typed.addEventListener('keydown', (event) => event.key === 'Enter' && !event.repeat && attempt(lookUp));
  fill(root, h('.scan', icon('scan'), typed, button('#look-up.primary', lookUp, t('next'))), list);
  typed.focus();
  search();

  // A scanner types wherever the focus is.
  document.addEventListener('keydown', function catchScanner(event) {
    if (!root.isConnected) document.removeEventListener('keydown', catchScanner);
    else if (event.target === document.body && event.key.length === 1) typed.focus();
  });
}
