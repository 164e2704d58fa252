// The stored calibrations, and the form that starts a new one.

import { get, post } from './api.js';
import { fill, h, whenChanged } from './dom.js';
import { amount, day, number } from './figures.js';
import { say, t } from './language.js';
import { isEngineer, isIdle, station } from './live.js';
import { motionButton } from './motion.js';
import { attempt, choice, empty, field, go, input, markOf, notice, numberIn } from './widgets.js';

/** @import * as api from './types.js' */

/** @type {api.CalibrationKind[]} */
const KINDS = ['force', 'length', 'frame', 'verify'];
const loadFields = ['reference', 'uncertainty_pct', 'forces_n', 'valid_days'];
const fieldsOf = {
  force: loadFields,
  length: ['reference', 'uncertainty_mm', 'blocks_mm', 'valid_days'],
  frame: ['gauge_mm', 'valid_days'],
  verify: loadFields,
};

/**
 * @param {string} key
 * @param {string} text
 */
function read(key, text) {
  if (text.trim() === '') return undefined;
  if (key === 'reference') return text.trim();
  // A comma is a decimal mark, unless a space follows it.
  return key === 'forces_n' || key === 'blocks_mm'
    ? text
        .trim()
        .split(/,?[\s;]+/)
        .map(numberIn)
    : numberIn(text);
}

/** @returns {[start: HTMLButtonElement, card: HTMLElement]} */
function form() {
  /** @type {{ kind: api.CalibrationKind, tension: boolean, use_gauge: boolean }} */
  const asked = { kind: 'force', tension: false, use_gauge: false };
  const fields = h('.stack');
  /** @type {(key: 'tension' | 'use_gauge', no: string, yes: string) => HTMLElement} */
  const either = (key, no, yes) =>
    choice(
      '',
      [
        ['no', no],
        ['yes', yes],
      ],
      asked[key] ? 'yes' : 'no',
      (value) => {
        asked[key] = value === 'yes';
      },
    );
  /** @param {api.CalibrationKind} kind */
  function show(kind) {
    Object.assign(asked, { kind, tension: false, use_gauge: false });
    fill(
      fields,
      h(
        '.split',
        kind !== 'length' && either('tension', t('direction.compression'), t('direction.tension')),
        fieldsOf[kind] === loadFields && either('use_gauge', t('weights'), t('device.gauge')),
      ),
      h(
        '.split',
        fieldsOf[kind].map((key) =>
          field(t(`calibrate.${key}`), input('', { name: key, placeholder: key === 'valid_days' ? '365' : '' })),
        ),
      ),
    );
  }
  const start = motionButton(
    '#calibrate.primary',
    async () => {
      const typed = [...fields.querySelectorAll('input')].map(({ name, value }) => [name, read(name, value)]);
      await post('calibrations', { ...asked, ...Object.fromEntries(typed) });
      sessionStorage.setItem('after', location.hash);
      sessionStorage.removeItem('batch');
      go('run');
    },
    t('calibrate'),
  );
  show(asked.kind);
  return [
    start,
    h(
      '.card.task',
      choice(
        '#kind',
        KINDS.map((kind) => [kind, t(`calibration.${kind}`)]),
        asked.kind,
        show,
      ),
      fields,
      h(
        '.toolbar',
        start,
        h('span.muted', station().state.simulated ? t('calibrate_simulated') : t('calibrate_advice')),
      ),
    ),
  ];
}

/** @param {api.Calibration} calibration */
function resultOf({ force, length, frame, verification }) {
  if (force)
    return t('force_result', {
      from: amount(force.lowest_n, 'N'),
      to: amount(force.highest_n, 'N'),
      residual: amount(force.residual_n, 'N', 10),
    });
  if (length) return t('length_result', { ppm: number(1e6 * (1 / length.scale - 1), 0) });
  if (frame)
    return t('frame_result', {
      stiffness: amount(frame.stiffness_n_per_mm, 'N/mm'),
      backlash: amount(frame.backlash_mm, 'mm'),
    });
  const best = verification?.classes?.[0];
  return best
    ? t('verify_result', {
        class: number(best.class, 1, 0),
        from: amount(best.from_n, 'N'),
        to: amount(best.to_n, 'N'),
      })
    : t('verify_failed');
}

/** @param {api.Calibration} c */
function row(c) {
  const expired = c.expires_ms < station().state.ts_ms;
  const mark = expired || (c.verification && (c.verification.classes?.[0]?.class ?? Infinity) > 1) ? 'fail' : 'pass';
  return h(
    `.finding.${mark}`,
    markOf(mark),
    h('b', t(`calibration.${c.kind}`), c.direction && h('small.muted', t(`direction.${c.direction}`))),
    h(
      'span',
      resultOf(c),
      h(
        'small.muted',
        [day(c.made_ms), c.operator, c.cell, c.simulated ? t('simulated') : c.reference].filter(Boolean).join(' · '),
      ),
    ),
    h('span.muted.due', expired ? t('expired') : t('valid_until'), h('br'), day(c.expires_ms)),
  );
}

/**
 * @param {HTMLElement} root
 * @returns {(state: api.State) => void}
 */
export function calibrationTab(root) {
  const [start, card] = isEngineer() ? form() : [];
  const [news, list] = [h('.news'), h('div')];
  fill(root, news, card, list);
  const changed = whenChanged();
  return (state) =>
    changed([isIdle(), state.error], () =>
      attempt(async () => {
        if (start) start.disabled = !isIdle();
        fill(news, state.error && !state.batch && notice('fail', say(state.error, state.error_message)));
        const all = await get('calibrations', { limit: 30 });
        const FRESH_MS = 60_000;
        if (all[0] && !all[0].automatic && state.ts_ms - all[0].made_ms < FRESH_MS)
          news.append(h('#calibrated.card.list', row(all[0])));
        fill(list, all.length ? h('#calibrations.card.list', all.map(row)) : empty('rig', t('no_calibrations')));
      }),
    );
}
