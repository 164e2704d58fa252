// The screen that the operator stands at: one spring after another.

import { asProblem, get, latestOnly, post } from './api.js';
import { curveChart } from './chart.js';
import { fill, h, icon, setText, whenChanged } from './dom.js';
import { amount, count, countdown, duration, limits, placeOf } from './figures.js';
import { checkName, printed, say, t, title } from './language.js';
import { inControl, live, station } from './live.js';
import { motionButton } from './motion.js';
import { answerButton, faultPanel, laterWarnings, promptPanel, promptText, verdictPanel } from './panels.js';
import { badge, bar, download, empty, go, href, link, notice, some } from './widgets.js';

/** @import * as api from './types.js' */

/** @param {string} batch */
export async function runBatch(batch) {
  await post('run', { batch });
  sessionStorage.setItem('batch', batch);
  sessionStorage.removeItem('after');
  go('run');
}

/** @param {string} batch */
export const resumeButton = (batch, size = '.large') =>
  motionButton(`#resume.primary${size}`, () => runBatch(batch), icon('play'), t('resume'));

/**
 * @param {api.Plan} plan
 * @param {HTMLElement} heading
 */
function limitsPanel(plan, heading) {
  const checks = plan.steps.flatMap((step) => step.checks ?? []);
  return h(
    '.result.card',
    heading,
    h(
      '.scroll',
      checks.map((check) =>
        h(
          '.check',
          h('.pair', h('span', checkName(check.name))),
          h('.muted', placeOf(plan, check.name)),
          h('b', limits(check)),
        ),
      ),
    ),
  );
}

/**
 * @param {api.State} state
 * @param {api.Plan} plan
 * @returns {[panel: HTMLElement, update: (state: api.State) => void]}
 */
function stepPanel(state, plan) {
  const [big, small, done] = [h('strong#step-progress'), h('span.muted'), bar()];
  const long = state.hold_s || state.target_cycles;
  const heading = h(
    '.verdict.working',
    h('.spinner'),
    h(
      'div',
      state.serial && h('small', t('spring', { serial: state.serial })),
      h('strong', state.step ? title(state.step, 'steps') : t(`activity.${state.state}`)),
    ),
  );
  const node = long ? h('.result.card', heading, h('.long', big, done, small)) : limitsPanel(plan, heading);
  /** @param {api.State} state */
  const update = ({ hold_s: holdS, held_s: heldS = 0, target_cycles: target = 0, cycles = 0 }) => {
    if (!long) return;
    setText(big, holdS ? countdown(holdS - heldS) : count(cycles));
    setText(small, holdS ? t('left_of', { time: duration(holdS) }) : t('of_cycles', { count: target }));
    done.set(holdS ? heldS / holdS : cycles / target);
  };
  return [node, update];
}

/** @param {api.Batch} batch */
function nextAction({ record, tasks }) {
  const query = { batch: record.batch };
  if (tasks.length === 0) {
    return h(
      '.actions',
      download('#certificate.primary.large', record.batch, 'pdf', t('certificate')),
      link('#open.large', href('batch', query), t('results')),
    );
  }
  if (tasks[0].action === 'test') return resumeButton(record.batch);
  return link('#to-work.primary.large', href('work', query), icon('next'), t(`task.${tasks[0].action}`));
}

/** @param {api.Trend} trend */
function driftNotice(trend) {
  const values = { limit: amount(trend.limit, 'N'), n: trend.units_left };
  return notice(
    'warning',
    { id: 'drift' },
    t(`drift.${trend.toward}`, values),
    ' ',
    trend.units_left > 0 && t('drift.left', values),
  );
}

/**
 * @param {HTMLElement} root
 * @param {string} name
 */
function batchView(root, name) {
  const [counts, left, progress, designation] = [h('.counts'), h('span.muted.left'), bar(), h('span.muted')];
  const [chart, side, action, news, drift] = [curveChart(), h('.side'), h('.action'), h('.news'), h('.news')];
  fill(
    root,
    h('header.batch-line', h('.name', h('h1#batch-name', name), designation), left, counts),
    progress,
    h('.bench-view', h('.main', chart, news, drift), h('.aside', side, action)),
  );
  const [moved, shownChanged, countsChanged] = [whenChanged(), whenChanged(), whenChanged()];
  const [latest, judgedChanged] = [latestOnly(), whenChanged()];
  let askingDrift = false;
  /** @type {api.Batch | undefined} */
  let batch;
  // The batch was fetched for the state with this key. Its last verdict may be shown only in that state.
  let batchKey = '';
  /** @type {api.CurvePoint[] | undefined} */
  let drawnTrace;
  /** @type {((state: api.State) => void) | undefined} */
  let updateStep;

  /**
   * @param {api.Batch} batch
   * @param {api.State} state
   * @param {boolean} fresh
   */
  function show(batch, state, fresh) {
    const { plan, record, last_test: last } = batch;
    const resting = fresh && (state.state === 'idle' || state.prompt);
    const ended = fresh && state.state === 'idle';
    if (!designation.firstChild) fill(designation, printed(record.designation));
    fill(
      news,
      ended && state.error && state.batch === name && notice('fail', say(state.error, state.error_message)),
      ended && record.disposition === 'pending' && laterWarnings(batch),
      ended &&
        record.disposition !== 'pending' &&
        h(
          '#disposition.notice.plain',
          badge(record.disposition),
          h(
            'div',
            record.disposition === 'sorted'
              ? t('remove', { list: some(record.removed ?? []) })
              : record.reason
                ? say(record.reason, record.reason_message)
                : t('all_good'),
          ),
        ),
    );
    if (!resting) {
      const [panel, updatePanel] = stepPanel(state, plan);
      updateStep = updatePanel;
      fill(side, panel);
      fill(action, h('.hands-off', icon('warning'), t('hands_off')));
      return;
    }
    updateStep = undefined;
    const heading = h(
      '.verdict.next',
      icon('spring'),
      h('div', h('strong', state.prompt ? promptText(state.prompt) : t('limits'))),
    );
    fill(side, last ? verdictPanel(plan, last) : limitsPanel(plan, heading));
    fill(
      action,
      state.prompt ? answerButton(state.prompt, t('test_spring', { serial: state.prompt.serial })) : nextAction(batch),
    );
    const curve = last?.record?.curve ?? last?.outcome.curve;
    chart.show(
      plan,
      curve ? [{ curve, kind: last?.record?.verdict ?? 'next', freeHeightMM: last?.record?.free_height_mm }] : [],
    );
    drawnTrace = undefined;
  }

  /** @param {string} key */
  async function load(key) {
    try {
      batch = await latest(get('batch', { batch: name }));
      batchKey = key;
      update(station().state);
    } catch (problem) {
      if (asProblem(problem).code === 'not_found') sessionStorage.removeItem('batch');
      else setTimeout(() => moved(null, () => {}), 1000);
    }
  }

  // A large batch's drift takes a while. Requests that piled up would use up the connection that Stop needs.
  async function loadDrift() {
    askingDrift = true;
    const { trend } = await get('drift', { batch: name }).catch(() => ({ trend: undefined }));
    fill(drift, trend && batch && batch.tasks.length > 0 && driftNotice(trend));
    askingDrift = false;
  }

  /** @param {api.State} state */
  function update(state) {
    const key = JSON.stringify([
      state.state,
      state.prompt?.id,
      state.serial,
      state.passed,
      state.failed,
      state.progress === 1,
    ]);
    moved(key, () => load(key));
    if (!batch) return;
    const fresh = batchKey === key;
    const working = state.state !== 'idle';
    const { passed, failed, size } = batch.record;
    countsChanged([passed, failed], () =>
      fill(
        counts,
        h('span.pass', icon('pass'), h('b#passed', passed)),
        h('span.fail', icon('fail'), h('b#failed', failed)),
        h('span.muted', t('of', { n: size })),
      ),
    );
    if (!askingDrift) judgedChanged(passed + failed, loadDrift);
    progress.set(working ? Math.max(state.progress, (passed + failed) / size) : (passed + failed) / size);
    setText(left, working && state.time_left_s ? t('time_left', { time: duration(state.time_left_s) }) : '');
    shownChanged(
      [key, fresh, state.step, state.hold_s, state.target_cycles, inControl()],
      () => batch && show(batch, state, fresh),
    );
    updateStep?.(state);
    if (working && !state.prompt && drawnTrace !== live.trace) {
      drawnTrace = live.trace;
      chart.show(batch.plan, [{ curve: live.trace, kind: 'live' }]);
    }
  }
  return update;
}

/** @param {api.State} state */
function jobPanel(state) {
  if (state.state !== 'idle')
    return h('.empty', h('.spinner'), h('h1', t(`activity.${state.state}`)), h('p', t('hands_off')));
  return empty(
    'spring',
    t('no_batch'),
    state.error && notice('fail', say(state.error, state.error_message)),
    link('.primary', href('new'), t('new_batch')),
  );
}

/**
 * @param {HTMLElement} root
 * @returns {(state: api.State) => void}
 */
export function runScreen(root) {
  const changed = whenChanged();
  /** @type {((state: api.State) => void) | undefined} */
  let updateBatch;
  let worked = false;
  return (state) => {
    if (state.batch) sessionStorage.setItem('batch', state.batch);
    // A calibration is followed here, and its result is shown where it was started.
    const after = sessionStorage.getItem('after');
    worked ||= state.state !== 'idle';
    if (after && worked && state.state === 'idle') {
      sessionStorage.removeItem('after');
      location.hash = after;
    }
    const name = state.batch ?? (state.state === 'idle' ? sessionStorage.getItem('batch') : null);
    /** @type {(key: unknown, panel: () => HTMLElement) => void} */
    const show = (key, panel) =>
      changed(key, () => {
        updateBatch = undefined;
        fill(root, panel());
      });
    const { fault, prompt } = state;
    if (fault && state.state === 'fault') show(fault, () => faultPanel(fault));
    else if (prompt && prompt.kind !== 'load') show([prompt, inControl()], () => promptPanel(prompt));
    else if (name)
      changed(name, () => {
        updateBatch = batchView(root, name);
      });
    else show([state.state, state.error], () => jobPanel(state));
    updateBatch?.(state);
  };
}
