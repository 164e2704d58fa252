// Other testers' curves: choose the files, answer what they leave open, look at the verdicts, and store them.

import { asProblem, latestOnly, post } from './api.js';
import { fill, h, icon } from './dom.js';
import { amount } from './figures.js';
import { checkName, printed, say, sayAll, t } from './language.js';
import { badge, button, empty, explain, field, go, href, input, link, notice, numberIn } from './widgets.js';

/** @import * as api from './types.js' */
/** @import { Part } from './dom.js' */

const JUDGE_DELAY_MS = 400;
const EXPORTS = ['.csv', '.tsv', '.txt', '.dat', '.asc', '.tra', '.prn', '.log', '.xlsx', '.xls'];

/**
 * The options are the flags of `judge`, by which the station's questions name them. A list offers choices.
 * @type {Record<string, 'number' | 'text' | string[]>}
 */
const OPTIONS = {
  free_height: 'number',
  frame_stiffness: 'number',
  serials: 'text',
  force_zero: 'number',
  touch: 'number',
  loadings: ['last', 'each'],
  reverse: ['reversed'],
  force: 'text',
  travel: 'text',
  height: 'text',
  specimen: 'text',
  force_unit: 'text',
  length_unit: 'text',
  decimal: ['point', 'comma'],
  delimiter: ['comma', 'semicolon', 'tab', 'pipe', 'space', 'none'],
  encoding: 'text',
  sheet: 'text',
  odd_rows: ['keep', 'skip'],
};

/** @param {string} name */
const flagOf = (name) => `--${name.replaceAll('_', '-')}`;

/**
 * @param {string} name
 * @param {string} typed
 */
function optionValue(name, typed) {
  if (!typed.trim()) return undefined;
  if (name === 'reverse') return true;
  if (name === 'serials') return typed.split(',');
  return OPTIONS[name] === 'number' ? numberIn(typed) : typed.trim();
}

/** @param {string} name */
function optionControl(name) {
  const kind = OPTIONS[name];
  if (!Array.isArray(kind)) return input(`#${name}`, { inputmode: kind === 'number' && 'decimal' });
  return h(
    `select#${name}`,
    h('option', { value: '' }, t('import.from_file')),
    kind.map((value) => h('option', { value }, t(`import.choice.${value}`))),
  );
}

/** @param {api.ImportedOutcome} outcome */
function outcomeView(outcome) {
  const notChecked = outcome.not_checked ?? [];
  return [
    outcome.reason && h('p', say(outcome.reason, outcome.reason_message)),
    notChecked.length > 0 &&
      h(
        'p.muted',
        t('import.not_checked'),
        notChecked.map((name, i) => [i ? ', ' : ' ', checkName(name)]),
      ),
  ];
}

/**
 * @param {api.ImportedSpring} spring
 * @param {HTMLElement | undefined} height The field for the spring's own free height.
 */
function springCard({ file, serial, outcome, refusal }, height) {
  const first = outcome?.checks[0];
  return h(
    '.card.specimen',
    { 'data-serial': serial },
    h(
      '.item',
      h('b', serial ?? file, serial && h('small.muted', file)),
      first?.value !== undefined && h('span', amount(first.value, first.unit)),
      outcome && badge(outcome.verdict),
    ),
    outcome && outcomeView(outcome),
    refusal && notice('warning', say(refusal.text, refusal)),
    height && h('label.item', h('small', t('import.own_height')), height),
    outcome &&
      h(
        'details',
        h('summary', t('import.how_read')),
        sayAll(outcome.assumptions, outcome.assumption_messages).map((text) => h('p.muted', text)),
      ),
  );
}

/**
 * @param {'files' | 'folder'} what
 * @param {(files: File[]) => void} onFiles
 */
function picker(what, onFiles) {
  const chooser = h(`input#import-${what}`, {
    type: 'file',
    hidden: true,
    multiple: true,
    webkitdirectory: what === 'folder',
  });
  chooser.addEventListener('change', () => {
    onFiles([...(chooser.files ?? [])]);
    chooser.value = '';
  });
  return [
    h('button', { type: 'button', onclick: () => chooser.click() }, icon('upload'), t(`import.${what}`)),
    chooser,
  ];
}

/**
 * A folder stands for the exports that lie directly in it.
 * @param {File} file
 */
const isWanted = ({ name, webkitRelativePath: path }) =>
  !path ||
  (path.split('/').length === 2 && !/^(\.|~\$)/.test(name) && EXPORTS.some((end) => name.toLowerCase().endsWith(end)));

/**
 * @param {HTMLElement} root
 * @param {URLSearchParams} query
 */
export function importScreen(root, query) {
  const subject = { designation: query.get('designation') ?? undefined, plan: query.get('plan') ?? undefined };
  const heading = h('h1#spring', subject.plan ?? printed(subject.designation ?? ''));
  const list = h('#specimens.scroll.stack', empty('upload', t('import.hint')));
  const latest = latestOnly();
  /** @type {File[]} */
  let files = [];
  /** @type {string[]} */
  let leftOut = [];
  /** @type {Map<string, HTMLInputElement>} */
  const heights = new Map();
  let timer = 0;

  const batch = input('#batch', { value: query.get('batch') ?? '', maxlength: 100 });
  const tolerance = input('#tolerance', { value: query.get('tolerance') ?? '', inputmode: 'decimal', oninput: change });
  const toleranceField = field(t('tolerance_pct'), tolerance);
  toleranceField.hidden = !tolerance.value;
  const options = Object.keys(OPTIONS).map((name) => {
    const control = optionControl(name);
    control.addEventListener('input', change);
    const label = h('label.field', h('span', t(`import.option.${name}`)), control);
    return { name, control, label };
  });
  const asked = h('#asked.stack', options[0].label);

  /** @param {string} [name] The batch to store the springs in. Without one they are only judged. */
  function send(name) {
    const form = new FormData();
    const order = {
      ...subject,
      ...Object.fromEntries(options.map((option) => [option.name, optionValue(option.name, option.control.value)])),
      free_heights: Object.fromEntries([...heights].map(([serial, typed]) => [serial, numberIn(typed.value)])),
      tolerance_pct: numberIn(tolerance.value),
      batch: name,
    };
    form.append('order', JSON.stringify(order));
    for (const file of files) form.append('file', file, file.name);
    return post('curves', form);
  }

  /**
   * Brings the options that a question names out from among the others.
   * @param {string} question
   */
  function offer(question) {
    /** @type {string[]} */
    const flags = question.match(/--[a-z-]+/g) ?? [];
    for (const { name, label } of options)
      if (flags.includes(flagOf(name)) && !asked.contains(label)) asked.append(label);
  }

  /** @param {string} serial */
  function heightOf(serial) {
    const typed = heights.get(serial) ?? input('', { inputmode: 'decimal', oninput: change });
    heights.set(serial, typed);
    return typed;
  }

  /** @param {Part[]} parts */
  function show(...parts) {
    // The answer may come while a spring's free height is being typed, and must not take the keyboard away.
    const [focused, top] = [document.activeElement, list.scrollTop];
    fill(list, leftOut.length > 0 && h('p.muted', t('import.left_out', { files: leftOut.join(', ') })), parts);
    if (focused instanceof HTMLElement && list.contains(focused)) focused.focus({ preventScroll: true });
    list.scrollTop = top;
  }

  async function judge() {
    try {
      const { designation, springs } = await latest(send());
      fill(heading, printed(designation));
      for (const { refusal } of springs) if (refusal) offer(refusal.text);
      show(springs.map((s) => springCard(s, s.serial && springs.length > 1 ? heightOf(s.serial) : undefined)));
      store.disabled = springs.some((spring) => spring.refusal);
    } catch (thrown) {
      const problem = asProblem(thrown);
      if (problem.code === 'tolerance') toleranceField.hidden = false;
      offer(problem.message);
      // A free height that is no number can only be corrected where it was typed.
      const mistyped = problem.code === 'typed' ? [...heights] : [];
      show(
        notice('warning', explain(problem)),
        mistyped.map(([serial, typed]) => h('label.item', h('b', serial), typed)),
      );
    }
  }

  // Storing waits until what it would store is on the screen.
  function change() {
    store.disabled = true;
    clearTimeout(timer);
    latest(Promise.resolve());
    if (files.length) timer = setTimeout(judge, JUDGE_DELAY_MS);
  }

  /** @param {File[]} chosen */
  function choose(chosen) {
    if (chosen.length === 0) return;
    files = chosen.filter(isWanted).sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
    leftOut = chosen.filter((file) => !isWanted(file)).map((file) => file.name);
    heights.clear();
    show(empty('clock', t(files.length ? 'import.reading' : 'import.hint')));
    change();
  }

  const store = button(
    '#store.primary.large',
    async () => {
      const name = batch.value.trim();
      if (!name) return batch.focus();
      await send(name);
      sessionStorage.removeItem('draft');
      return go('batch', { batch: name });
    },
    { disabled: true },
    t('import.store'),
  );
  const others = options.slice(1).map((option) => option.label);
  /** @type {Record<string, string>} */
  const back = subject.plan ? { plan: subject.plan } : { designation: subject.designation ?? '' };
  fill(
    root,
    h('header.title', link('.square', href('order', back), { 'aria-label': t('back') }, icon('back')), heading),
    h(
      '.halves',
      list,
      h(
        '.aside',
        h(
          '.scroll.stack',
          h('.split', picker('files', choose), picker('folder', choose)),
          toleranceField,
          asked,
          field(t('batch'), batch),
          h('details#more', h('summary', t('import.more')), h('.stack', others)),
        ),
        store,
      ),
    ),
  );
}
