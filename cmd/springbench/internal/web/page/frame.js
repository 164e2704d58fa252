// What is on every screen: the readings, Stop, the way to the other screens, and news of a fault or a lost link.

import { post } from './api.js';
import { byId, fill, h, icon, setText, whenChanged } from './dom.js';
import { converted, figure, number, unitName } from './figures.js';
import { t } from './language.js';
import { inControl, live } from './live.js';
import { settle } from './motion.js';
import { faultName } from './panels.js';
import { attempt, button, href, link } from './widgets.js';

/** @import * as api from './types.js' */

export const stop = () => attempt(() => post('stop'));

/** @type {[screen: string, sign: import('./dom.js').Icon][]} */
const places = [
  ['new', 'scan'],
  ['run', 'spring'],
  ['work', 'clock'],
  ['history', 'list'],
  ['rig', 'rig'],
  ['settings', 'user'],
];
/** @type {Record<string, string | undefined>} */
const railEntryOf = { order: 'new', import: 'new', batch: 'history' };

/**
 * @param {string} id
 * @param {string} label
 * @param {string} unit
 */
function reading(id, label, unit) {
  const value = h(`b#${id}`, '—');
  return [value, h('.reading', h('span', label), h('div', value, h('small', unitName(unit))))];
}

/** @param {number} forceN */
function forceText(forceN) {
  const value = converted(forceN, 'N');
  return number(value, Math.abs(value) < 100 ? 2 : 1);
}

/** @typedef {[kind?: 'fault' | 'control' | 'prompt', text?: string]} News */

/**
 * Gives the most urgent news that the screen itself does not show.
 * @param {api.State} state
 * @param {string} screen
 * @returns {News}
 */
function newsFor(state, screen) {
  if (state.fault && screen !== 'run') return ['fault', faultName(state.fault)];
  if (state.control && !inControl()) return ['control', t('controlled_by', state.control)];
  return state.prompt && screen !== 'run' ? ['prompt', t('rig_waits')] : [];
}

/** @param {News} news */
function strip([kind, text]) {
  if (kind === 'control')
    return h(
      '.strip',
      icon('user'),
      h('span', text),
      button('#take', () => post('control'), t('take_control')),
    );
  return (
    kind &&
    h(
      kind === 'fault' ? '.strip.fail' : '.strip',
      icon(kind === 'fault' ? 'warning' : 'spring'),
      h('span', text),
      link('', href('run'), t('show')),
    )
  );
}

/**
 * Draws the frame, and gives the function that brings it up to date.
 * @returns {(screen: string) => void}
 */
export function frame() {
  const [force, forceBox] = reading('force', t('force'), 'N');
  const [height, heightBox] = reading('height', t('height'), 'mm');
  const [bench, activity, simulated] = [
    h('span.bench'),
    h('b#activity'),
    h('span#simulated', { hidden: true }, t('simulated')),
  ];
  // These two are never disabled, not even while their own request is under way.
  const halt = h(
    'button#halt',
    { type: 'button', title: t('halt_hint'), onclick: () => attempt(() => post('halt')) },
    t('halt'),
  );
  const stopButton = h(
    'button#stop',
    { type: 'button', title: t('stop_hint'), onclick: stop },
    icon('stop'),
    t('stop'),
  );
  fill(byId('top'), h('.status', h('div', simulated, bench), activity), forceBox, heightBox, halt, stopButton);
  const links = places.map(([name, sign]) =>
    h('a', { href: href(name), 'data-place': name }, icon(sign), h('span', t(`nav.${name}`))),
  );
  fill(byId('rail'), links);
  const offline = fill(byId('offline'), icon('offline'), h('h1', t('offline')), h('p', t('offline_advice')));
  const [heat, strips] = [h('span'), h('div')];
  const hot = h('#hot.strip.hot', { role: 'alert', hidden: true }, icon('warning'), heat);
  fill(byId('alert'), hot, strips);
  const [placeChanged, alertChanged] = [whenChanged(), whenChanged()];

  return (screen) => {
    const { state, mustSignIn } = live;
    const online = live.online && state !== undefined;
    // A tap on the warning must not land on what it uncovers.
    if (online && !offline.hidden) settle();
    offline.hidden = online || mustSignIn;
    document.body.dataset.state = online ? state.state : 'offline';
    document.body.classList.toggle('signed-out', mustSignIn);
    const sample = online ? state.telemetry : undefined;
    setText(force, sample ? forceText(sample.force_n) : '—');
    setText(height, sample?.height_mm === undefined ? '—' : figure(sample.height_mm, 'mm'));
    setText(activity, online ? t(`activity.${state.state}`) : mustSignIn ? 'springbench' : t('activity.offline'));
    placeChanged(screen, () => {
      for (const a of links) a.toggleAttribute('aria-current', a.dataset.place === (railEntryOf[screen] ?? screen));
    });
    if (!state) return;
    setText(bench, state.bench);
    simulated.hidden = !state.simulated;
    document.body.classList.toggle('simulated', state.simulated);
    /** @type {News} */
    const news = online ? newsFor(state, screen) : [];
    const isHot = state.hot_c !== undefined;
    setText(heat, t('hot', { celsius: number(state.hot_c ?? 0, 0) }));
    alertChanged([news, isHot], () => {
      // A strip shifts all that is under it.
      settle();
      hot.hidden = !isHot;
      fill(strips, strip(news));
    });
  };
}
