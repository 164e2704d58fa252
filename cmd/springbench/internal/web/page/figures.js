// Numbers, units and times, in the reader's language and unit of force.
import { knownTerm, language, settings, t } from './language.js';

/** @import * as api from './types.js' */

/** @type {Map<string, Intl.NumberFormat>} */
const formats = new Map();

/**
 * @param {number} value
 * @param {number} decimals
 * @param {number} fewest
 */
export function number(value, decimals, fewest = decimals) {
  const key = `${decimals} ${fewest}`;
  const format =
    formats.get(key) ??
    new Intl.NumberFormat(settings.lang, {
      minimumFractionDigits: fewest,
      maximumFractionDigits: decimals,
      useGrouping: false,
      signDisplay: 'negative',
    });
  formats.set(key, format);
  return format.format(value).replace('-', '−');
}

/** @param {number} value */
export const count = (value) => value.toLocaleString(settings.lang);

/**
 * Reads a number with a decimal point or comma. It gives undefined for no text, and NaN for any other.
 * @param {string} text
 */
export function parseNumber(text) {
  const plain = text.trim().replace(',', '.').replace('−', '-');
  if (plain === '') return undefined;
  return /^[-+]?(\d+\.?\d*|\.\d+)$/.test(plain) ? Number(plain) : NaN;
}

const NEWTONS_PER_KGF = 9.80665;
/** @param {string} [unit] */
const inKgf = (unit) => settings.unit === 'kgf' && (unit === 'N' || unit === 'N/mm');
/**
 * @param {number} value
 * @param {string} [unit]
 */
export const converted = (value, unit) => (inKgf(unit) ? value / NEWTONS_PER_KGF : value);

/** Words a unit as it stands, whatever the page's unit of force. */
export const plainUnit = (unit = '') => knownTerm(unit, 'units') ?? unit;

export const unitName = (unit = '') => plainUnit(inKgf(unit) ? unit.replace('N', 'kgf') : unit);

/**
 * Writes a value without its unit, as finely as suits one of the size of `like`.
 * @param {number} value
 * @param {string} [unit]
 * @param {number} like
 */
export function figure(value, unit, like = value) {
  if (unit === 'mm') return number(value, 3);
  if (unit !== 'N' && unit !== 'N/mm') return number(value, 3, 0);
  const digits = Math.floor(Math.log10(Math.abs(converted(like, unit)) || 1));
  return number(converted(value, unit), Math.min(Math.max(4 - digits, 0), 4));
}

/**
 * @param {number} value
 * @param {string} [unit]
 * @param {number} [like]
 */
export const amount = (value, unit, like) => `${figure(value, unit, like)}\u00a0${unitName(unit)}`;

/**
 * Two significant digits, so that a small uncertainty never reads as none.
 * @param {number} value
 * @param {string} [unit]
 */
export function uncertainty(value, unit) {
  const shown = converted(value, unit);
  return `±${number(shown, Math.min(Math.max(1 - Math.floor(Math.log10(shown)), 0), 6))}\u00a0${unitName(unit)}`;
}

/** @param {api.Limited} limited */
export function limits({ min, max, unit }) {
  if (min === undefined) return max === undefined ? '' : `≤ ${amount(max, unit)}`;
  return max === undefined ? `≥ ${amount(min, unit)}` : `${figure(min, unit, max)} – ${amount(max, unit)}`;
}

/**
 * Says where a spring is held or measured. A plan gives a deflection as the height of a spring of nominal size.
 * @param {api.Spec} spec
 * @param {number} heightMM
 * @param {boolean} isDeflection
 */
export function position(spec, heightMM, isDeflection = false) {
  if (!isDeflection) return t(spec.kind === 'extension' ? 'at_length' : 'at_height', { at: amount(heightMM, 'mm') });
  return t('at_deflection', { at: amount(Math.abs(spec.free_height_mm - heightMM), 'mm') });
}

/**
 * Says where the check of that name is measured. It gives no text for one that has no such place.
 * @param {api.Plan} plan
 * @param {string} name
 */
export function placeOf({ spec, steps }, name) {
  const check = steps.flatMap((step) => step.checks ?? []).find((other) => other.name === name);
  if (check?.quantity === 'height' && check.from_own_free_height) return t('from_own_height');
  // The name of the working force may already say that it is at a deflection.
  if (name === 'working_force' && check?.from_own_free_height && check.height_mm)
    return t('working_deflection', { at: amount(Math.abs(spec.free_height_mm - check.height_mm), 'mm') });
  return check?.quantity === 'force' && check.height_mm
    ? position(spec, check.height_mm, check.from_own_free_height)
    : '';
}

/** @param {number} seconds */
export function duration(seconds) {
  const minutes = Math.round(seconds / 60);
  if (seconds < 90) return t('time.s', { s: Math.ceil(seconds) });
  if (minutes < 60) return t('time.min', { min: minutes });
  const values = { h: count(Math.floor(minutes / 60)), min: minutes % 60 };
  return values.min && minutes < 6000 ? t('time.h_min', values) : t('time.h', values);
}

/** @param {number} value */
const two = (value) => String(Math.floor(value)).padStart(2, '0');

/** @param {number} seconds */
export function countdown(seconds) {
  const whole = Math.max(Math.ceil(seconds), 0);
  return `${Math.floor(whole / 3600)}:${two((whole / 60) % 60)}:${two(whole % 60)}`;
}

/**
 * Writes a local time. A catalogue gives its layouts in Go's way, by showing how 2006-01-02 15:04 is written.
 * @param {number} ms
 * @param {string} layout
 */
function inLayout(ms, layout) {
  const date = new Date(ms);
  /** @type {Record<string, number>} */
  const parts = {
    2006: date.getFullYear(),
    '01': date.getMonth() + 1,
    '02': date.getDate(),
    15: date.getHours(),
    '04': date.getMinutes(),
  };
  return layout.replace(/2006|01|02|15|04/g, (mark) => two(parts[mark]));
}

/** @param {number} ms */
export const day = (ms) => inLayout(ms, language().date);
/** @param {number} ms */
export const moment = (ms) => inLayout(ms, language().date_time);
