// Work away from the rig: fixtures with their countdowns, operations and manual steps.

import { get, post } from './api.js';
import { fill, h, icon, setText, whenChanged } from './dom.js';
import { countdown, duration, moment, number, position } from './figures.js';
import { printed, say, t, title } from './language.js';
import { isIdle, station } from './live.js';
import { manualCard } from './manual.js';
import { motionButton } from './motion.js';
import { laterWarnings } from './panels.js';
import { resumeButton } from './run.js';
import {
  attempt,
  badge,
  bar,
  button,
  carefulButton,
  download,
  empty,
  field,
  href,
  input,
  link,
  notice,
  numberIn,
  some,
  toggle,
} from './widgets.js';

/** @import * as api from './types.js' */
/** @import { Part } from './dom.js' */

/** @typedef {(() => void)[]} Ticks The functions that bring the countdowns on the screen up to date. */
/** @typedef {(...entries: api.Entry[]) => Promise<void>} Enter */

const REFRESH_MS = 5000;
const MAX_PENDING = 30;

/**
 * A countdown by the browser's monotonic clock, from the time that the station says is left.
 * @param {api.Task} task
 * @param {Ticks} ticks
 * @param {(due: boolean) => void} [onTick]
 */
function clock(task, ticks, onTick) {
  const dueAt = performance.now() + 1000 * (task.left_s ?? 0);
  const [digits, done] = [h('strong.countdown'), bar()];
  const until = h('span.muted', t('until', { time: moment(Date.now() + 1000 * (task.left_s ?? 0)) }));
  const tick = () => {
    const leftS = (dueAt - performance.now()) / 1000;
    setText(digits, leftS > 0 ? countdown(leftS) : t('time_is_up'));
    done.set(1 - leftS / (task.step.duration_s ?? 1));
    until.hidden = leftS <= 0;
    onTick?.(leftS <= 0);
  };
  tick();
  ticks.push(tick);
  return h('.clock', digits, done, until);
}

/**
 * @param {string[]} serials
 * @returns {[picker: HTMLElement, broken: () => string[]]}
 */
function brokenPicker(serials) {
  const MAX_CHIPS = 60;
  if (serials.length > MAX_CHIPS) {
    const typed = input('.broken');
    return [
      field(t('broken_typed'), typed),
      () =>
        typed.value
          .split(/[,;]/)
          .map((serial) => serial.trim())
          .filter(Boolean),
    ];
  }
  /** @type {Set<string>} */
  const broken = new Set();
  const chips = serials.map((serial) =>
    toggle('', serial, (pressed) => (pressed ? broken.add(serial) : broken.delete(serial))),
  );
  return [
    h('.field', h('span', t('broken_tap')), h('.chips.broken', chips)),
    () => serials.filter((serial) => broken.has(serial)),
  ];
}

/**
 * @param {api.Spec} spec
 * @param {api.Step} step
 */
function holdText(spec, step) {
  const { duration_s: leastS = 0, max_duration_s: mostS, min_c: minC = 0, max_c: maxC } = step;
  const time = mostS ? `${duration(leastS)} – ${duration(mostS)}` : duration(leastS);
  const at = step.flat ? t('flat') : position(spec, step.height_mm ?? 0, step.reference === 'deflection');
  const heat = maxC ? `, ${number(minC, 1, 0)}–${number(maxC, 1, 0)} °C` : '';
  return `${title(step.kind, 'steps')}: ${t('hold_for', { time, at })}${heat}`;
}

/**
 * Gives the field for the oven's temperature, if the hold is hot, and the function that reads it.
 * @param {api.Step} step
 * @returns {[field: Part, temperature: () => number | undefined]}
 */
function ovenField(step) {
  const typed = input('.temperature', { inputmode: 'decimal' });
  return [step.max_c && field(t('oven_now'), typed), () => numberIn(typed.value)];
}

/** @param {string[]} serials */
const memberList = (serials) => h('p.muted', t('springs_list', { n: serials.length, list: some(serials) }));

/**
 * What the card of a task needs of its batch.
 * @typedef {{ spec: api.Spec, enter: Enter, ticks: Ticks, simulate: Part }} Desk
 */

/** @type {(task: api.Task, desk: Desk) => HTMLElement} */
function clampCard({ step, serials, fixture }, { spec, enter, simulate }) {
  const [oven, temperature] = ovenField(step);
  // The number keeps a repeated request from starting the next fixture's clock. That fixture's button appears in
  // this one's place, so it must be dead for a moment, like one that moves the rig.
  const clamp = motionButton(
    '#clamp.primary',
    () => enter({ clamped: { number: fixture, temperature_c: temperature() } }),
    { 'data-fixture': fixture },
    t('clamped'),
  );
  return h(
    '.card.task.clamp',
    h('h2', t('clamp_in', { n: fixture })),
    h('p', holdText(spec, step)),
    memberList(serials),
    oven,
    h('.actions', clamp, simulate),
  );
}

/** @type {(task: api.Task, desk: Desk) => HTMLElement} */
function confirmCard({ step, serials, stage_id: stage, text, text_message: coded }, { enter, simulate }) {
  const [picker, broken] = brokenPicker(serials);
  const instruction = step.instruction ? say(step.instruction, step.instruction_message) : say(text, coded);
  // As with a clamp, neither a repeated request nor a second tap may confirm the next operation.
  const confirm = motionButton(
    '#confirm.primary',
    () => enter({ confirmed: { stage_id: stage, broken: broken() } }),
    t('done'),
  );
  return h(
    '.card.task.confirm',
    h('h2', title(step.kind, 'steps')),
    h('p', step.kind === 'proving' ? t('hammer', { count: step.cycles }) : instruction),
    picker,
    h('.actions', confirm, simulate),
  );
}

/** @type {(task: api.Task, desk: Desk) => HTMLElement} */
function releaseCard(task, { spec, enter, ticks, simulate }) {
  const { step, serials, unproved } = task;
  const fixture = task.clamping?.number;
  const [oven, temperature] = ovenField(step);
  const [picker, broken] = brokenPicker(serials);
  const [members, opening] = [memberList(serials), h('.stack', picker, oven)];
  let confirmed = false;
  const released = () => ({
    number: fixture,
    broken: broken(),
    temperature_c: temperature(),
    time_confirmed: confirmed,
  });
  const release = button('#release.primary', () => enter({ released: released() }), t('released'));
  const abandon = carefulButton('.void', () => enter({ released: { number: fixture, void: true } }), t('void'));
  /** @param {boolean} due */
  const allow = (due) => {
    [opening.hidden, release.hidden, members.hidden] = [!due, !due, due];
  };
  const vouch = toggle('#time-confirmed', t('confirm_time', { time: duration(step.duration_s ?? 0) }), (pressed) => {
    confirmed = pressed;
    allow(pressed);
  });
  allow(false);
  // A countdown would pass a guess off as a measurement.
  const timing = unproved
    ? [notice('warning', { id: 'unproved' }, t('unproved')), h('.chips', vouch)]
    : clock(task, ticks, allow);
  return h(
    '.card.task.release',
    h('h2', t('fixture', { n: fixture })),
    h('p', holdText(spec, step)),
    timing,
    members,
    opening,
    h('.actions', release, simulate, abandon),
  );
}

/**
 * @param {string} name
 * @param {api.Batch} batch
 * @param {Ticks} ticks
 * @param {() => Promise<void>} reload
 */
function batchWork(name, batch, ticks, reload) {
  /** @type {(route: 'entries' | 'sim/work', body?: { entries: api.Entry[] }) => Promise<void>} */
  const send = async (route, body) => {
    await post(route, { batch: name, ...body });
    await reload();
  };
  /** @type {Enter} */
  const enter = (...entries) => send('entries', { entries });
  const away = batch.tasks.filter((task) => task.action !== 'test');
  const playable = batch.record.simulated && away.find((task) => task.action !== 'enter');
  /** @param {api.Task} task */
  const simulate = (task) =>
    task === playable && button('#simulate.simulate', () => send('sim/work'), t('let_simulator'));
  /** @param {api.Task} task */
  function card(task) {
    if (task.action === 'enter') return manualCard(name, task, enter, reload);
    const desk = { spec: batch.plan.spec, enter, ticks, simulate: simulate(task) };
    if (task.action === 'clamp') return clampCard(task, desk);
    return task.action === 'release' ? releaseCard(task, desk) : confirmCard(task, desk);
  }
  const rigIsOnIt = station().state.batch === name && !isIdle();
  const onward = rigIsOnIt ? link('.primary.large', href('run'), icon('spring'), t('on_the_rig')) : resumeButton(name);
  return [
    batch.tasks.length > 0 && laterWarnings(batch),
    batch.tasks[0]?.action === 'test' && h('.card.task', h('h2', t('task.test')), h('p', t('rig_has_work')), onward),
    away.map(card),
    batch.tasks.length === 0 &&
      h(
        '#finished.card.task',
        h('h2', t('finished')),
        h('p', badge(batch.record.disposition)),
        h(
          '.actions',
          download('#certificate.primary.large', name, 'pdf', t('certificate')),
          link('.large', href('batch', { batch: name }), t('results')),
        ),
      ),
  ];
}

/**
 * @param {api.Batch} batch
 * @param {Ticks} ticks
 */
function pendingRow({ record, tasks }, ticks) {
  const holds = tasks.filter((task) => task.action === 'release');
  const next = tasks.find((task) => task.action !== 'release');
  return h(
    'a.row',
    { href: href('work', { batch: record.batch }) },
    h(
      '.grow',
      h('b', record.batch),
      h('small.muted', printed(record.designation)),
      next && h('small.todo', t(`task.${next.action}`)),
    ),
    holds.slice(0, 2).map((task) => (task.unproved ? h('b.muted', t('unproved_short')) : clock(task, ticks))),
    icon('next'),
  );
}

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} query
 * @returns {(state: api.State) => void}
 */
export function workScreen(root, query) {
  const name = query.get('batch');
  const list = h('.scroll.stack');
  fill(
    root,
    h(
      'header.title',
      name && link('.square', href('work'), { 'aria-label': t('back') }, icon('back')),
      h('h1', name ?? t('work_title')),
    ),
    list,
  );
  const [stateChanged, tasksChanged] = [whenChanged(), whenChanged()];
  /** @type {Ticks} */
  let ticks = [];
  let [asked, drawn] = [0, 0];

  async function fetchAll() {
    const names = name
      ? [name]
      : (await get('batches', { disposition: 'pending', limit: MAX_PENDING })).map((summary) => summary.batch);
    const batches = [];
    // One at a time, so that a connection is always free for Stop.
    for (const batch of names) batches.push(await get('batch', { batch }));
    return batches;
  }

  async function reload() {
    const mine = ++asked;
    const batches = await fetchAll();
    // An overtaken reload draws nothing, but it must end: its caller may have a verdict to tell.
    if (mine < drawn) return;
    drawn = mine;
    // What has been typed stays, unless the work itself has changed.
    const work = batches.map(({ tasks }) =>
      tasks.map((task) =>
        task.action === 'test' ? 0 : [task.action, task.stage, task.serials, task.clamping?.number, task.unproved],
      ),
    );
    tasksChanged([work, station().state.batch === name && isIdle()], () => {
      ticks = [];
      /** @param {api.Batch} batch */
      const soonest = ({ tasks }) => Math.min(...tasks.map((task) => task.left_s ?? 0));
      if (name) fill(list, batchWork(name, batches[0], ticks, reload));
      else if (batches.length === 0) fill(list, empty('clock', t('no_work')));
      else {
        fill(
          list,
          h(
            '#pending.rows',
            batches.toSorted((a, b) => soonest(a) - soonest(b)).map((batch) => pendingRow(batch, ticks)),
          ),
          batches.length === MAX_PENDING && link('', href('history', { disposition: 'pending' }), t('more')),
        );
      }
    });
  }

  return (state) => {
    // A list of many batches is costly to put together, and its clocks run by themselves.
    const period = Math.floor(performance.now() / (name ? REFRESH_MS : 12 * REFRESH_MS));
    stateChanged([state.state === 'idle', period], () => attempt(reload));
    for (const tick of ticks) tick();
  };
}
