// The form of a manual step.

import { get, Problem, post } from './api.js';
import { fill, h } from './dom.js';
import { limits, number, plainUnit } from './figures.js';
import { checkName, say, sayAll, t, title } from './language.js';
import { button, carefulButton, choice, fileButton, input, numberIn, SHEETS, toast, verdictName } from './widgets.js';

/** @import * as api from './types.js' */

const MAX_LISTED = 1000;

/**
 * @param {string} batch
 * @param {string} serial
 * @returns {Promise<api.SpringRecord | undefined>}
 */
const latestRecord = async (batch, serial) => (await get('springs', { batch, serial, limit: 1 }))[0];
/** @param {api.Limited} item */
const isMeasured = (item) => item.min !== undefined || item.max !== undefined;

/**
 * Gives an item's row, and a function that reads its value.
 * @param {api.Limited} item
 * @returns {[HTMLElement, () => api.Value]}
 */
function itemRow(item) {
  // Limits are shown in the unit in which the value is typed, whatever the page's unit of force.
  const ends = [item.min, item.max].map((end) => (end === undefined ? '' : number(end, 6, 0)));
  const range = item.unit?.startsWith('N') ? `${ends.join(' – ')} ${plainUnit(item.unit)}` : limits(item);
  /** @param {HTMLElement} control */
  const row = (control) =>
    h('.item', { 'data-item': item.name }, h('span', checkName(item.name), h('small.muted', range)), control);
  if (isMeasured(item)) {
    const typed = input('', { inputmode: 'decimal', 'aria-label': title(item.name, 'names') });
    return [row(typed), () => ({ name: item.name, number: numberIn(typed.value) })];
  }
  /** @type {boolean | undefined} */
  let conforms;
  const answer = choice(
    '',
    [
      ['yes', t('conforms')],
      ['no', t('does_not_conform')],
    ],
    undefined,
    (value) => {
      conforms = value === 'yes';
    },
  );
  return [row(answer), () => ({ name: item.name, conforms })];
}

/**
 * @param {string} batch
 * @param {api.Task} task
 * @param {(...entries: api.Entry[]) => Promise<void>} enter
 * @param {() => Promise<void>} reload
 */
export function manualCard(batch, { step, serials }, enter, reload) {
  const serial = h(
    'select#manual-serial',
    { 'aria-label': t('serial') },
    serials.slice(0, MAX_LISTED).map((name) => h('option', { value: name }, t('spring', { serial: name }))),
  );
  const wanted = step.items ?? [];
  const items = h('.stack');
  /** @type {ReturnType<typeof itemRow>[]} */
  let rows;
  function showItems() {
    rows = wanted.map(itemRow);
    fill(
      items,
      rows.map(([row]) => row),
    );
  }
  showItems();

  async function save() {
    const values = rows.map(([, read]) => read()).filter((value) => (value.number ?? value.conforms) !== undefined);
    if (values.length === 0) throw new Problem('typed', t('nothing_entered'));
    const name = serial.value;
    const before = await latestRecord(batch, name);
    await enter({ entered: { serial: name, values } });
    showItems();
    // A value outside its limits fails the spring at once, and the operator must learn of it while it is in hand.
    const record = await latestRecord(batch, name);
    if (!record || record.seq === before?.seq) toast('next', t('saved', { serial: name }));
    else
      toast(
        record.passed ? 'pass' : 'fail',
        h('b', `${t('spring', { serial: name })}: ${verdictName(record.verdict)}`),
        record.reason && h('p', say(record.reason, record.reason_message)),
      );
  }

  /** @param {File} file */
  async function upload(file) {
    const { serials: read, notes, note_messages: coded } = await post('measurements', file, { batch, file: file.name });
    await reload();
    toast(
      'next',
      t('measurements_read', { n: read.length }),
      sayAll(notes, coded).map((note) => h('p', note)),
    );
  }

  const allConform = () =>
    enter(
      ...serials.map((name) => ({
        entered: { serial: name, values: wanted.map((item) => ({ name: item.name, conforms: true })) },
      })),
    );
  return h(
    '.card.task.enter',
    h('.item', h('h2', t('task.enter'), h('small.muted', t('waiting', { n: serials.length }))), serial),
    items,
    h(
      '.actions',
      button('#save.primary', save, t('save')),
      !wanted.some(isMeasured) && carefulButton('#all-conform', allConform, t('all_conform', { n: serials.length })),
      fileButton('measurements-file', SHEETS, upload, t('from_file')),
    ),
  );
}
