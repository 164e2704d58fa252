// Work away from the rig: fixtures with their countdowns, operations and manual steps.

import { get, post } from './api.js';
import { fill, h, icon, setText, whenChanged } from './dom.js';
import { amount, countdown, duration, moment, number } from './figures.js';
import { printed, say, t, title } from './language.js';
import { isIdle, station } from './live.js';
import { manualCard } from './manual.js';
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
  numberIn,
  some,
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
  const chips = serials.map((serial) => {
    const chip = h('button', { type: 'button', value: serial, 'aria-pressed': 'false' }, serial);
    chip.addEventListener('click', () =>
      chip.setAttribute('aria-pressed', String(chip.getAttribute('aria-pressed') !== 'true')),
    );
    return chip;
  });
  return [
    h('.field', h('span', t('broken_tap')), h('.chips.broken', chips)),
    () => chips.filter((c) => c.getAttribute('aria-pressed') === 'true').map((c) => c.value),
  ];
}

/** @param {api.Step} step */
function holdText(step) {
  const values = {
    time: duration(step.duration_s ?? 0),
    at: step.flat ? t('flat') : t('at', { at: amount(step.height_mm ?? 0, 'mm') }),
  };
  return (
    t('hold_for', values) + (step.max_c ? `, ${number(step.min_c ?? 0, 1, 0)}–${number(step.max_c, 1, 0)} °C` : '')
  );
}

/**
 * @param {api.Task} task
 * @param {Enter} enter
 * @param {Ticks} ticks
 * @param {Part} simulate
 */
function taskCard(task, enter, ticks, simulate) {
  const { step, serials } = task;
  const oven = step.max_c && input('.temperature', { inputmode: 'decimal' });
  const temperature = () => (oven ? numberIn(oven.value) : undefined);
  const [picker, broken] = brokenPicker(serials);
  /** @type {(heading: string, text: Part, ...parts: Part[]) => HTMLElement} */
  const card = (heading, text, ...parts) => h(`.card.task.${task.action}`, h('h2', heading), h('p', text), parts);
  const ovenField = oven && field(t('oven_now'), oven);
  const members = h('p.muted', t('springs_list', { n: serials.length, list: some(serials) }));
  if (task.action === 'clamp') {
    const clamp = button('#clamp.primary', () => enter({ clamped: { temperature_c: temperature() } }), t('clamped'));
    return card(
      t('task.clamp'),
      `${title(step.kind, 'steps')}: ${holdText(step)}`,
      members,
      ovenField,
      h('.actions', clamp, simulate),
    );
  }
  if (task.action === 'confirm') {
    const text = step.instruction
      ? say(step.instruction, step.instruction_message)
      : t('hammer', { count: step.cycles });
    return card(
      title(step.kind, 'steps'),
      text,
      picker,
      h(
        '.actions',
        button('#confirm.primary', () => enter({ confirmed: { broken: broken() } }), t('done')),
        simulate,
      ),
    );
  }
  const fixture = task.clamping?.number;
  const release = button(
    '#release.primary',
    () => enter({ released: { number: fixture, broken: broken(), temperature_c: temperature() } }),
    t('released'),
  );
  const opening = h('.stack', picker, ovenField);
  const timer = clock(task, ticks, (due) => {
    [opening.hidden, release.hidden, members.hidden] = [!due, !due, due];
  });
  const abandon = carefulButton('.void', () => enter({ released: { number: fixture, void: true } }), t('void'));
  return card(
    t('fixture', { n: fixture }),
    `${title(step.kind, 'steps')}: ${holdText(step)}`,
    timer,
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
  const rigIsOnIt = station().state.batch === name && !isIdle();
  const onward = rigIsOnIt ? link('.primary.large', href('run'), icon('spring'), t('on_the_rig')) : resumeButton(name);
  return [
    batch.tasks[0]?.action === 'test' && h('.card.task', h('h2', t('task.test')), h('p', t('rig_has_work')), onward),
    away.map((task) =>
      task.action === 'enter' ? manualCard(name, task, enter, reload) : taskCard(task, enter, ticks, simulate(task)),
    ),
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
    holds.slice(0, 2).map((task) => clock(task, ticks)),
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
        task.action === 'test' ? 0 : [task.action, task.stage, task.serials, task.clamping?.number],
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
