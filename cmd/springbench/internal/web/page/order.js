// What a batch will be, before it starts: limits, warnings, time, and whether this rig can do it.

import { asProblem, latestOnly, Problem, post } from './api.js';
import { curveChart } from './chart.js';
import { fill, h, icon } from './dom.js';
import { duration, limits, number, placeOf } from './figures.js';
import { checkName, printed, say, sayAll, t, title } from './language.js';
import { isIdle } from './live.js';
import { motionButton, settle } from './motion.js';
import { runBatch } from './run.js';
import {
  button,
  choice,
  explain,
  fact,
  field,
  fileButton,
  go,
  group,
  href,
  input,
  link,
  notice,
  numberIn,
  SHEETS,
  toast,
} from './widgets.js';

/** @import * as api from './types.js' */
/** @import { Part } from './dom.js' */

const STEPS = ['compression', 'setting', 'force', 'fatigue', 'manual'];
const PREVIEW_DELAY_MS = 250;

function suggestedName() {
  const now = new Date().toLocaleString('sv');
  return now.slice(2).replace(/[-:]/g, '').replace(' ', '-');
}

/** @param {string} text */
function wholeNumberIn(text) {
  if (!/^\s*\d{1,9}\s*$/.test(text)) throw new Problem('typed', t('not_a_count'));
  return Number(text);
}

/**
 * What has been put into the form.
 * @typedef {object} Draft
 * @property {string} subject The designation or the plan that it is for.
 * @property {string} batch
 * @property {string} where
 * @property {string} tolerance
 * @property {string} [count]
 * @property {string[]} [serials]
 * @property {string[]} [usual] The steps that are done unless others are chosen.
 * @property {string[]} [steps]
 * @property {string} [rule]
 * @property {string} [heat]
 * @property {string} [steel]
 * @property {string} [maker]
 */

/**
 * The form outlives a reload.
 * @param {string} subject
 * @returns {Draft}
 */
function draftFor(subject) {
  const draft = JSON.parse(sessionStorage.getItem('draft') ?? 'null');
  return draft?.subject === subject ? draft : { subject, batch: suggestedName(), where: 'fixture', tolerance: '' };
}

/** @param {api.Preview} preview */
function outlookView(preview) {
  const { plan, refusal, rig_time_s: rigS, fixture_time_s: fixtureS, forecasts } = preview;
  const worstPct = Math.max(...forecasts.map((f) => f.uncertainty_pct));
  const chart = curveChart();
  chart.show(plan, []);
  return [
    refusal
      ? notice('fail', { id: 'incapable' }, h('b', t('incapable')), h('p', say(refusal, preview.refusal_message)))
      : notice('pass', { id: 'capable' }, h('b', t('capable'))),
    h(
      '.facts',
      fact(t('rig_time'), duration(rigS)),
      fixtureS && fact(t('fixture_time'), duration(fixtureS)),
      forecasts.length > 0 && fact(t('uncertainty'), `±${number(worstPct, 2)} %`),
    ),
    h(
      '#limits.card.list',
      plan.steps
        .flatMap((step) => [...(step.checks ?? []), ...(step.items ?? [])])
        .map((check) =>
          h(
            '.limit',
            checkName(check.name),
            h('.pair', h('small.muted', placeOf(plan, check.name)), h('b', limits(check))),
          ),
        ),
    ),
    [...sayAll(plan.spec.warnings, plan.spec.warning_messages), ...sayAll(preview.notes, preview.note_messages)].map(
      (text) => notice('warning', text),
    ),
    sayAll(plan.spec.assumptions, plan.spec.assumption_messages).map((text) => h('p.muted', text)),
    chart,
  ];
}

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} query
 */
export function orderScreen(root, query) {
  const subject = { designation: query.get('designation') ?? undefined, plan: query.get('plan') ?? undefined };
  const draft = draftFor(query.toString());
  const [heading, outlook, steps, tolerance] = [
    h('h1#spring', subject.plan ?? printed(subject.designation ?? '')),
    h('.scroll.stack'),
    h('#steps.chips'),
    h('div'),
  ];
  const latest = latestOnly();
  let [timer, capable, opened] = [0, false, ''];

  const order = () => ({
    ...subject,
    batch: draft.batch.trim(),
    steps: draft.steps,
    where: draft.where,
    decision_rule: draft.rule,
    tolerance_pct: numberIn(draft.tolerance),
    serials: draft.serials,
    count: draft.serials || draft.count === undefined ? undefined : wholeNumberIn(draft.count),
    heat: draft.heat?.trim(),
    steel: draft.steel?.trim(),
    maker: draft.maker?.trim(),
  });

  /** @param {Partial<Draft>} values */
  function change(values, affectsOutlook = true) {
    sessionStorage.setItem('draft', JSON.stringify(Object.assign(draft, values)));
    if (!affectsOutlook) return;
    // Start waits until what it would start is on the screen.
    capable = false;
    start.disabled = true;
    clearTimeout(timer);
    latest(Promise.resolve());
    timer = setTimeout(preview, PREVIEW_DELAY_MS);
  }

  /**
   * @param {'batch' | 'count' | 'tolerance' | 'heat' | 'steel' | 'maker'} key
   * @param {boolean} affectsOutlook
   * @param {Part[]} parts
   */
  function text(key, affectsOutlook, ...parts) {
    const typed = input(`#${key}`, { value: draft[key] }, parts);
    typed.addEventListener('input', () => change({ [key]: typed.value }, affectsOutlook));
    return typed;
  }

  function showSteps() {
    const chosen = draft.steps ?? draft.usual ?? [];
    const offered = subject.plan ? (draft.usual ?? []) : STEPS;
    fill(
      steps,
      offered.map((kind) =>
        h(
          'button',
          {
            type: 'button',
            value: kind,
            'aria-pressed': String(chosen.includes(kind)),
            onclick: () => {
              const now = offered.filter((other) => chosen.includes(other) !== (other === kind));
              if (now.length) change({ steps: now });
              showSteps();
            },
          },
          title(kind, 'steps'),
        ),
      ),
    );
  }

  function askTolerance() {
    if (!tolerance.firstChild)
      fill(tolerance, field(t('tolerance_pct'), text('tolerance', true, { inputmode: 'decimal' })));
  }

  async function preview() {
    try {
      const answer = await latest(
        post('preview', { ...order(), batch: undefined, heat: undefined, steel: undefined, maker: undefined }),
      );
      fill(heading, printed(answer.plan.spec.designation));
      fill(outlook, outlookView(answer));
      draft.usual ??= [...new Set(answer.plan.steps.map((step) => step.kind))].filter(
        (kind) => subject.plan || STEPS.includes(kind),
      );
      if (draft.count === undefined) count.value = String(answer.size);
      if (!steps.firstChild) showSteps();
      if (!rule.firstChild) fill(rule, ruleChoice(answer.plan.decision_rule));
      capable = !answer.refusal;
    } catch (thrown) {
      const problem = asProblem(thrown);
      if (problem.code === 'tolerance') askTolerance();
      fill(outlook, notice(problem.code === 'tolerance' ? 'warning' : 'fail', explain(problem)));
    }
    // Both come from the plan, and there is none until a missing tolerance has been given.
    [stepsGroup.hidden, ruleGroup.hidden] = [!steps.firstChild, !rule.firstChild];
    if (form.hidden) settle();
    form.hidden = false;
  }

  const count = text('count', true, { inputmode: 'numeric', oninput: () => change({ serials: undefined }) });
  /**
   * @param {number} value
   * @param {string[]} [serials]
   */
  function setCount(value, serials) {
    count.value = String(value);
    change({ count: String(value), serials });
  }
  /** @type {(by: number, label: string) => HTMLElement} */
  const stepper = (by, label) =>
    h('button', { type: 'button', onclick: () => setCount(Math.max((parseInt(count.value, 10) || 0) + by, 1)) }, label);
  /** @param {File} file */
  async function readSerials(file) {
    const { serials, notes, note_messages: coded } = await post('serials', file, { file: file.name });
    setCount(serials.length, serials);
    toast(
      'pass',
      t('serials_read', { n: serials.length, first: serials[0], last: serials.at(-1) }),
      sayAll(notes, coded).map((note) => h('p', note)),
    );
  }

  const rule = h('div');
  const [stepsGroup, ruleGroup] = [group(t('steps'), steps), group(t('decision_rule'), rule)];
  /** @param {string} chosen */
  const ruleChoice = (chosen) =>
    choice(
      '#rule',
      ['simple', 'guarded'].map((value) => [value, t(`rule.${value}`)]),
      chosen,
      (value) => change({ rule: value }),
    );
  const start = motionButton(
    '#start.primary.large',
    async () => {
      const asked = order();
      // If the rig refused the run, the batch is there already and the next tap only runs it.
      if (opened !== JSON.stringify(asked)) await post('batches', asked);
      opened = JSON.stringify(asked);
      await runBatch(asked.batch);
      sessionStorage.removeItem('draft');
    },
    { disabled: true },
    icon('play'),
    t('start'),
  );

  const importInstead = () =>
    go('import', { ...Object.fromEntries(query), batch: draft.batch, tolerance: draft.tolerance });

  // It appears whole with the first preview, so that nothing shifts under a finger.
  const form = h(
    '.aside',
    { hidden: true },
    h(
      '.scroll.stack',
      tolerance,
      h(
        '.split',
        field(t('batch'), text('batch', false, { maxlength: 100 })),
        group(t('springs'), h('.stepper', stepper(-1, '−'), count, stepper(1, '+'))),
      ),
      stepsGroup,
      group(
        t('holds_where'),
        choice(
          '#where',
          ['fixture', 'rig'].map((value) => [value, t(`where.${value}`)]),
          draft.where,
          (where) => change({ where }),
        ),
      ),
      ruleGroup,
      fileButton('serials-file', SHEETS, readSerials, t('serials_file')),
      h('.split', field(t('heat'), text('heat', false)), field(t('steel'), text('steel', false))),
      field(t('maker'), text('maker', false)),
      button('#import', importInstead, icon('upload'), t('import.open')),
    ),
    start,
  );
  fill(
    root,
    h('header.title', link('.square', href('new'), { 'aria-label': t('back') }, icon('back')), heading),
    h('.halves', outlook, form),
  );
  if (draft.tolerance) askTolerance();
  if (draft.usual) showSteps();
  preview();
  return () => {
    start.disabled = !capable || !isIdle();
  };
}
