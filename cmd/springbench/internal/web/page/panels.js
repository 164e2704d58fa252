// What the rig asks of the operator, and what it tells: prompts, faults and verdicts.

import { post } from './api.js';
import { h, icon } from './dom.js';
import { amount, limits, number, placeOf, uncertainty } from './figures.js';
import { checkName, has, say, t, term } from './language.js';
import { inControl } from './live.js';
import { motionButton } from './motion.js';
import { button, field, input, markOf, notice, numberIn, verdictName } from './widgets.js';

/** @import * as api from './types.js' */

/** @param {api.Fault} fault */
const faultKey = (fault) => (has(`fault.${fault.code}`) ? fault.code : 'other');
/** @param {api.Fault} fault */
export const faultName = (fault) => t(`fault.${faultKey(fault)}`);

/** @param {api.Fault} fault */
export function faultPanel(fault) {
  return h(
    '#fault.fault.card',
    { 'data-code': fault.code },
    h('header', icon('warning'), h('div', h('small', t('fault_stands')), h('h1', faultName(fault)))),
    h(
      '.scroll',
      h('ol', h('li', t(`remedy.${faultKey(fault)}`)), h('li', t('recover_advice'))),
      h('p.muted.detail', say(fault.message, fault.coded)),
    ),
    motionButton('#recover.primary.large', () => post('recover'), t('recover')),
  );
}

/**
 * Gives the warnings that a batch has gained since it was ordered. Corrections of its limits can be many, so they
 * fold away under one heading.
 * @param {api.Batch} batch
 */
export function laterWarnings({ record, plan }) {
  const later = (record.warning_messages ?? []).filter(({ text }) => !plan.spec.warnings?.includes(text));
  const corrections = later.filter(({ code }) => code?.startsWith('corrected.'));
  const list = corrections.map((coded) => h('li', say(coded.text, coded)));
  return [
    list.length > 0 && notice('warning', h('details#corrected', h('summary', t('corrected')), h('ul', list))),
    later.filter((coded) => !corrections.includes(coded)).map((coded) => notice('warning', say(coded.text, coded))),
  ];
}

/** @param {api.Prompt} prompt */
export function promptText({ kind, serial, value = 0 }) {
  if (kind === 'weight' && value === 0) return t('prompt.no_weight');
  return t(`prompt.${kind}`, { serial, value: number(value, 3, 0), kg: number(value / 9.80665, 3, 0) });
}

/**
 * The one tap, key or foot switch that answers a prompt. A browser that only watches must take control first.
 * @param {api.Prompt} prompt
 * @param {string} label
 * @param {() => number | undefined} forceN
 */
export function answerButton(prompt, label, forceN = () => undefined) {
  if (!inControl()) return button('#control.large', () => post('control'), t('take_control'));
  return motionButton(
    '#answer.primary.large.keyed',
    () => post('answer', { prompt: prompt.id, force_n: forceN() }),
    { 'data-serial': prompt.serial },
    icon('play'),
    h('span', label, h('small', prompt.guard_open ? t('guard_open') : t('key_hint'))),
  );
}

/**
 * A prompt that is not for a spring takes the whole screen.
 * @param {api.Prompt} prompt
 */
export function promptPanel(prompt) {
  const weighed = prompt.kind === 'weight' && prompt.value && input('#true-force', { inputmode: 'decimal' });
  return h(
    '#prompt.prompt.card',
    h(
      '.words',
      h('h1', promptText(prompt)),
      prompt.guard_open && notice('warning', t('guard_open')),
      weighed && field(t('true_force'), weighed),
    ),
    answerButton(prompt, t('done_go_on'), () => (weighed ? numberIn(weighed.value) : undefined)),
  );
}

/**
 * A value's place between its limits.
 * @param {api.Result} check
 */
function gauge({ value, min, max }) {
  if (value === undefined || min === undefined || max === undefined) return undefined;
  const needle = h('i');
  needle.style.left = `${Math.min(Math.max(15 + (70 * (value - min)) / (max - min), 1), 99)}%`;
  return h('.gauge', needle);
}

/** @param {api.Result} check */
export function valueText(check) {
  if (check.value !== undefined) return amount(check.value, check.unit, check.max);
  return check.manual && check.verdict ? term(check.verdict, 'verdicts') : t('not_measured');
}

/**
 * @param {api.Plan} plan
 * @param {api.Result} check
 */
export function checkRow(plan, check) {
  const spread = check.uncertainty && uncertainty(check.uncertainty, check.unit);
  return h(
    `.check.${check.verdict ?? 'reading'}`,
    h('.pair', h('span', check.verdict && markOf(check.verdict), checkName(check.name)), h('b', valueText(check))),
    h('.muted', placeOf(plan, check.name)),
    gauge(check),
    h('.pair.muted', h('span', limits(check)), h('span', spread || '')),
  );
}

/**
 * The spring that was last in the rig. One with more steps before it has no verdict yet, and is not shown as passed.
 * @param {api.Plan} plan
 * @param {api.LastTest} last
 */
export function verdictPanel(plan, { serial, outcome, record }) {
  const verdict = record?.verdict ?? (outcome.verdict === 'pass' ? 'next' : outcome.verdict);
  const { reason, reason_message: coded, checks = [] } = record ?? outcome;
  /** @param {api.Result} check */
  const rank = (check) => (check.verdict === 'pass' ? 2 : 0) + (check.quantity === 'force' ? 0 : 1);
  const worstFirst = checks.toSorted((a, b) => rank(a) - rank(b));
  const speaksForItself = worstFirst[0]?.verdict === 'fail' && worstFirst[0].value !== undefined;
  return h(
    '.result.card',
    h(
      `#verdict.verdict.${verdict}`,
      { role: 'status', 'data-serial': serial },
      markOf(verdict),
      h('div', h('small', t('spring', { serial })), h('strong', verdictName(verdict))),
    ),
    h(
      '.scroll',
      verdict === 'next' && h('p', t('more_steps')),
      reason && !speaksForItself && h('p', say(reason, coded)),
      worstFirst.map((check) => checkRow(plan, check)),
    ),
  );
}
