// One batch's results: its springs, their curves, statistics, and the certificate.

import { address, get, post } from './api.js';
import { curveChart } from './chart.js';
import { fill, h, icon } from './dom.js';
import { amount, moment } from './figures.js';
import { plainName, printed, say, sayAll, settings, t, term, title } from './language.js';
import { isEngineer } from './live.js';
import { checkRow } from './panels.js';
import {
  attempt,
  badge,
  button,
  download,
  empty,
  fact,
  field,
  go,
  href,
  input,
  link,
  notice,
  some,
  table,
  tabs,
} from './widgets.js';

/** @import * as api from './types.js' */
/** @import { Part } from './dom.js' */

const PAGE = 50;

/** @param {api.Batch} batch */
function summary({ record }) {
  /** @type {(heading: string, list: HTMLElement[]) => Part} */
  const sentences = (heading, list) =>
    list.length > 0 &&
    h(
      '.card.list',
      h('h2', heading),
      list.map((text) => h('p', text)),
    );
  const rulings = [...(record.rulings ?? []), ...(record.life ? [record.life] : [])];
  const judged = record.passed + record.failed;
  return h(
    '.scroll.stack',
    h(
      '.facts',
      fact(t('springs'), record.size),
      fact(t('passed'), record.passed),
      fact(t('failed'), record.failed),
      fact(t('broken'), record.broken),
      judged > 0 && fact(t('yield'), `${Math.floor((100 * record.passed) / judged)} %`),
    ),
    h(
      '.actions',
      download('#certificate.primary', record.batch, 'pdf', t('certificate')),
      download('#xlsx', record.batch, 'xlsx', 'XLSX'),
      download('#csv', record.batch, 'csv', 'CSV'),
      record.disposition === 'pending' &&
        link('#go-on', href('work', { batch: record.batch }), icon('next'), t('go_on')),
    ),
    record.disposition === 'rejected' && record.reason && notice('fail', say(record.reason, record.reason_message)),
    record.removed && notice('warning', t('remove', { list: some(record.removed, 200) })),
    h(
      '.card.list',
      h('.pair', h('span.muted', t('steps')), h('span', record.steps.map((kind) => term(kind, 'steps')).join(', '))),
      h('.pair', h('span.muted', t('decision_rule')), h('span', t(`rule.${record.decision_rule}`))),
      record.not_checked &&
        h(
          '.pair',
          h('span.muted', t('not_checked')),
          h(
            'span',
            record.not_checked.map((name, i) => [i > 0 && ', ', plainName(name)]),
          ),
        ),
    ),
    sentences(
      t('rulings'),
      rulings.map((ruling) => say(ruling.text, ruling.text_message)),
    ),
    sentences(t('warnings'), sayAll(record.warnings, record.warning_messages)),
    sentences(t('assumptions'), sayAll(record.assumptions, record.assumption_messages)),
  );
}

/** @param {api.Batch} batch */
async function springs({ record: { batch } }) {
  /** @param {api.SpringRecord} s */
  const row = (s) =>
    h(
      'tr.tappable',
      { onclick: () => go('batch', { batch, tab: 'springs', serial: s.serial }) },
      h(
        'td',
        h('a', { href: href('batch', { batch, tab: 'springs', serial: s.serial }) }, s.serial),
        s.attempt && h('small.muted', t('attempt', { attempt: s.attempt })),
      ),
      h('td', badge(s.verdict)),
      h('td', s.force_n === undefined ? '—' : amount(s.force_n, 'N')),
      h('td', s.free_height_mm === undefined ? '—' : amount(s.free_height_mm, 'mm')),
      h('td.muted', moment(s.ts_ms)),
    );
  const list = table([t('serial'), t('verdict'), t('force'), title('free_height', 'names'), t('time')], []);
  /** @type {number | undefined} */
  let before;
  async function load() {
    const page = await get('springs', { batch, before, limit: PAGE });
    list.tBodies[0].append(...page.map(row));
    before = page.at(-1)?.seq;
    more.hidden = page.length < PAGE;
  }
  const more = button('', load, t('more'));
  await load();
  return before ? h('#springs.scroll.stack', list, more) : empty('spring', t('no_results'));
}

/**
 * @param {api.Batch} batch
 * @param {string} serial
 */
async function spring({ plan, record: { batch } }, serial) {
  const [latest] = await get('springs', { batch, serial, limit: 1 });
  if (!latest) return empty('spring', t('no_results'));
  const chart = curveChart();
  chart.show(
    plan,
    latest.curve ? [{ curve: latest.curve, kind: latest.verdict, freeHeightMM: latest.free_height_mm }] : [],
  );
  const reason = input('#retest-reason', { maxlength: 500 });
  async function retest() {
    await post('entries', { batch, entries: [{ retest: { serial, reason: reason.value.trim() } }] });
    go('work', { batch });
  }
  return h(
    '.bench-view',
    h('.main', chart),
    h(
      '.result.card',
      h(
        '.scroll',
        h('.pair', h('b', t('spring', { serial })), badge(latest.verdict)),
        latest.reason && h('p', say(latest.reason, latest.reason_message)),
        [...latest.checks, ...(latest.readings ?? [])].map((check) => checkRow(plan, check)),
        isEngineer() &&
          latest.verdict !== 'aborted' &&
          !latest.broken &&
          h('.stack', field(t('retest_reason'), reason), button('#retest', retest, t('retest'))),
      ),
    ),
  );
}

/** @param {api.Batch} batch */
async function curves({ plan, record: { batch } }) {
  const measured = (await get('springs', { batch, limit: 2 * PAGE })).filter((s) => s.curve);
  if (measured.length === 0) return empty('spring', t('no_results'));
  const chart = curveChart();
  // The springs that did not pass lie on top.
  chart.show(
    plan,
    measured
      .toSorted((a, b) => b.passed - a.passed)
      .map((s) => ({ curve: s.curve ?? [], kind: `thin.${s.verdict}`, freeHeightMM: s.free_height_mm })),
  );
  return h('#curves.main', chart, h('p.muted', t('curves_note', { n: measured.length })));
}

/** @param {api.Batch} batch */
function charts({ record: { batch, steps } }) {
  const kinds = ['histogram', 'control', ...(steps.includes('fatigue') ? ['weibull'] : [])];
  return h(
    '#charts.scroll.gallery',
    kinds.map((kind) => {
      const name = t(`chart.${kind}`);
      const image = h('img', { alt: name, src: address('chart', { batch, kind, lang: settings.lang }) });
      image.addEventListener('error', () => image.replaceWith(h('h2', name), h('p.muted', t('no_chart'))));
      return h('figure.card', image);
    }),
  );
}

/** @type {Record<string, (batch: api.Batch) => HTMLElement | Promise<HTMLElement>>} */
const views = { summary, springs, curves, charts };

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} query
 */
export function batchScreen(root, query) {
  const name = query.get('batch') ?? '';
  const serial = query.get('serial');
  const tab = Object.keys(views).find((key) => key === query.get('tab')) ?? 'summary';
  attempt(async () => {
    const batch = await get('batch', { batch: name });
    const view = await (serial === null ? views[tab](batch) : spring(batch, serial));
    const { designation, disposition, simulated } = batch.record;
    fill(
      root,
      h(
        'header.title',
        link('.square', href('history'), { 'aria-label': t('back') }, icon('back')),
        h('.name', h('h1#batch-name', name), h('span.muted', printed(designation))),
        simulated && h('span.tag', t('simulated')),
        badge(disposition),
      ),
      tabs(
        Object.keys(views).map((key) => [key, t(`tab.${key}`)]),
        tab,
        (to) => href('batch', { batch: name, tab: to }),
      ),
      view,
    );
  });
}
