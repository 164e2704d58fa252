// All batches, the newest first.

import { get, latestOnly } from './api.js';
import { fill, h, icon } from './dom.js';
import { moment } from './figures.js';
import { printed, t } from './language.js';
import { attempt, badge, button, choice, empty, href, input } from './widgets.js';

/** @import * as api from './types.js' */

const PAGE = 50;
const SEARCH_DELAY_MS = 200;

/** @param {api.Summary} b */
const row = (b) =>
  h(
    'a.row',
    { href: href('batch', { batch: b.batch }) },
    h('.grow', h('b', b.batch, b.simulated && h('span.tag', t('simulated'))), h('small.muted', printed(b.designation))),
    h('span.muted', t('passed_of', { passed: b.passed, size: b.size }), h('br'), moment(b.updated_ms)),
    h('.outcome', badge(b.disposition)),
    icon('next'),
  );

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} query
 */
export function historyScreen(root, query) {
  const search = { q: query.get('q') ?? '', disposition: query.get('disposition') ?? '' };
  const list = h('.scroll.stack');
  const latest = latestOnly();
  let timer = 0;

  /** @param {number} [before] */
  async function load(before, rows = h('#batches.rows')) {
    const batches = await latest(get('batches', { ...search, q: search.q.trim(), before, limit: PAGE }));
    rows.append(...batches.map(row));
    const more = batches.length === PAGE && button('#more', () => load(batches[PAGE - 1].number, rows), t('more'));
    if (before) list.lastChild?.replaceWith(more || '');
    else fill(list, batches.length ? [rows, more] : empty('list', t('no_batches')));
  }

  /** @param {Partial<typeof search>} values */
  function change(values) {
    Object.assign(search, values);
    clearTimeout(timer);
    timer = setTimeout(() => attempt(load), SEARCH_DELAY_MS);
    sessionStorage.setItem('search', search.q);
  }

  if (!query.size) search.q = sessionStorage.getItem('search') ?? '';
  const typed = input('#search', { type: 'search', value: search.q, placeholder: t('search_hint') });
  typed.addEventListener('input', () => change({ q: typed.value }));
  fill(
    root,
    h(
      '.toolbar',
      typed,
      choice(
        '#filter',
        [
          ['', t('all')],
          ['pending', t('unfinished')],
        ],
        search.disposition,
        (disposition) => change({ disposition }),
      ),
    ),
    list,
  );
  attempt(load);
}
