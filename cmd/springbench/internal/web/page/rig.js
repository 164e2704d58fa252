// The rig itself: its health, moving it by hand, saved plans, and faults for training.

import { get, post, remove } from './api.js';
import { calibrationTab } from './calibration.js';
import { fill, h, icon, whenChanged } from './dom.js';
import { number, unitName } from './figures.js';
import { say, t } from './language.js';
import { isEngineer, isIdle, station } from './live.js';
import { motionButton } from './motion.js';
import { attempt, button, carefulButton, empty, fileButton, href, markOf, notice, tabs, toast } from './widgets.js';

/** @import * as api from './types.js' */
/** @import { Part } from './dom.js' */

/**
 * @param {string} id
 * @param {boolean} ok
 * @param {string} name
 * @param {Part[]} parts
 */
const line = (id, ok, name, ...parts) =>
  h(`#${id}.finding.${ok ? 'pass' : 'fail'}`, markOf(ok ? 'pass' : 'fail'), h('b', name), h('span', parts));

/** @param {api.BrokerLink} [broker] */
function brokerLine(broker) {
  if (!broker) return h('#broker.finding', icon('offline'), h('b', t('device.broker')), h('span', t('no_broker')));
  return line(
    'broker',
    broker.connected,
    t('device.broker'),
    broker.connected ? t('broker_up', { broker: broker.broker }) : t('broker_down', { broker: broker.broker ?? '' }),
    '. ',
    t('backlog', { backlog: broker.backlog }),
    broker.error && !broker.connected && h('small.muted', broker.error),
  );
}

/** @param {api.Finding} finding */
function findingLine({ device, ok, warning, message, coded }) {
  const [id, name, text] = [`device-${device}`, t(`device.${device}`), say(message, coded)];
  return ok && warning
    ? h(`#${id}.finding.warning`, icon('warning'), h('b', name), h('span', text))
    : line(id, ok, name, text);
}

/**
 * @param {HTMLElement} root
 * @returns {(state: api.State) => void}
 */
function health(root) {
  const [status, findings] = [h('.card.list'), h('#findings.card.list')];
  /** @returns {api.Finding[]} */
  const kept = () => JSON.parse(sessionStorage.getItem('findings') ?? '[]');
  const showFindings = () => fill(findings, kept().map(findingLine));
  const check = motionButton(
    '#doctor.primary',
    async () => {
      fill(findings);
      sessionStorage.setItem('findings', JSON.stringify(await post('doctor')));
      showFindings();
    },
    t('doctor'),
  );
  fill(root, status, isEngineer() && h('.toolbar', check, h('span.muted', t('doctor_advice'))), findings);
  showFindings();
  const changed = whenChanged();
  return (state) => {
    check.disabled = !isIdle();
    changed([state.rig, state.broker, Boolean(state.telemetry), state.fault], () =>
      fill(
        status,
        line(
          'rig-link',
          Boolean(state.telemetry) && !state.fault,
          t('nav.rig'),
          state.telemetry ? t('rig_live') : t('rig_silent'),
          h('small.muted', state.rig && say(state.rig, state.rig_message)),
        ),
        brokerLine(state.broker),
      ),
    );
  };
}

/**
 * @param {HTMLElement} root
 * @returns {(state: api.State) => void}
 */
function jog(root) {
  /** @param {1 | -1} sign */
  const move = (sign) =>
    [0.1, 1, 10].map((mm) =>
      motionButton(
        '.large',
        () => post('jog', { distance_mm: sign * mm }),
        { 'data-jog': sign * mm },
        icon(sign > 0 ? 'up' : 'down'),
        `${number(mm, 1, 0)} ${unitName('mm')}`,
      ),
    );
  const news = h('div');
  fill(
    root,
    h('.jog', h('b', t('jog_open')), move(1), h('b', t('jog_close')), move(-1)),
    h(
      '.toolbar',
      motionButton('#unload', () => post('recover'), t('unload')),
      h('span.muted', t('jog_advice')),
    ),
    news,
  );
  const changed = whenChanged();
  return (state) =>
    changed([state.state, state.error], () => {
      for (const key of root.querySelectorAll('button')) key.disabled = !isIdle();
      fill(news, state.error && !state.batch && notice('warning', say(state.error, state.error_message)));
    });
}

/** @param {HTMLElement} root */
function plans(root) {
  async function show() {
    const saved = await get('plans');
    /** @param {api.SavedPlan} plan */
    const row = ({ name }) =>
      h(
        '.row',
        h('a.grow', { href: href('order', { plan: name }) }, h('b', name)),
        isEngineer() && carefulButton('', () => remove('plans', { name }).then(show), t('delete')),
      );
    fill(
      root,
      isEngineer() &&
        h('.toolbar', fileButton('plan-file', '.toml', save, t('add_plan')), h('span.muted', t('plan_advice'))),
      saved.length ? h('#plans.rows', saved.map(row)) : empty('list', t('no_plans')),
    );
  }
  /** @param {File} file */
  async function save(file) {
    await post('plans', { name: file.name.replace(/\.toml$/i, ''), text: await textOf(file) });
    await show();
  }
  attempt(show);
}

/**
 * Reads a file in any encoding that Notepad saves.
 * @param {File} file
 */
async function textOf(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  const marked = { 255: 'utf-16le', 254: 'utf-16be' }[bytes[0]];
  try {
    return new TextDecoder(marked ?? 'utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('windows-1251').decode(bytes);
  }
}

const FAULTS = [
  'estop',
  'guard_open',
  'limit_switch',
  'stall',
  'obstruction',
  'no_spring',
  'cell_open',
  'adc_silent',
  'adc_frozen',
  'adc_spike',
  'encoder_lost',
  'serial_lost',
  'controller_reset',
];

/** @param {HTMLElement} root */
function training(root) {
  /** @param {string} kind */
  const inject = (kind) =>
    button(
      '',
      async () => {
        await post('sim/fault', { kind });
        toast('next', t('injected', { fault: t(`fault.${kind}`) }));
      },
      { 'data-fault': kind },
      t(`fault.${kind}`),
    );
  fill(root, h('p.muted', t('training_advice')), h('.tiles', FAULTS.map(inject)));
}

/** @type {import('./main.js').Screen} */
export function rigScreen(root, query) {
  /** @type {Record<string, import('./main.js').Screen>} */
  const views = { health, jog, calibration: calibrationTab, plans };
  if (station().state.simulated && isEngineer()) views.training = training;
  const tab = Object.keys(views).find((key) => key === query.get('tab')) ?? 'health';
  const body = h('.scroll.stack');
  fill(
    root,
    tabs(
      Object.keys(views).map((key) => [key, t(`tab.${key}`)]),
      tab,
      (to) => href('rig', { tab: to }),
    ),
    body,
  );
  return views[tab](body, query);
}
