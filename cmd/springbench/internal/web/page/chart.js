// Force against height or deflection: the nominal line, the tolerance gates, and measured curves.

import { fill, h, svg } from './dom.js';
import { converted, number, unitName } from './figures.js';
import { t } from './language.js';

/** @import * as api from './types.js' */

/** @typedef {[heightMM: number, forceN: number]} Point */
/** @typedef {{ curve: api.CurvePoint[], kind: string, freeHeightMM?: number }} Curve */

/**
 * @param {number} low
 * @param {number} high
 * @param {number} wanted
 * @returns {[value: number, label: string][]}
 */
function ticks(low, high, wanted) {
  const rough = (high - low) / Math.max(wanted, 2);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const values = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) values.push(i * step);
  return values.map((value) => [value, number(value, Math.max(0, -Math.floor(Math.log10(step))))]);
}

/** @param {api.Plan} plan */
const checksOf = (plan) => plan.steps.flatMap((step) => step.checks ?? []);

/**
 * Says whether the plan judges a spring only at deflections, which count from the spring's own free height.
 * @param {api.Plan} plan
 */
function judgesByDeflection(plan) {
  const placed = checksOf(plan).filter(({ quantity }) => quantity === 'force' || quantity === 'height');
  return placed.length > 0 && placed.every((check) => check.from_own_free_height);
}

/**
 * A gate is the span that a curve must pass through. One that is set by a deflection moves with the spring's own
 * free height, where that is known.
 * @param {api.Plan} plan
 * @param {number} freeHeightMM
 * @returns {Point[][]}
 */
function gatesOf(plan, freeHeightMM = plan.spec.free_height_mm) {
  return checksOf(plan).flatMap((check) => {
    const { min, max, nominal, height_mm: heightMM = 0, force_n: forceN = 0 } = check;
    const shift = check.from_own_free_height ? freeHeightMM - plan.spec.free_height_mm : 0;
    const ends = [min ?? nominal ?? max ?? 0, max ?? nominal ?? min ?? 0];
    if (check.quantity === 'force') return [ends.map((end) => [heightMM + shift, end])];
    if (check.quantity === 'height') return [ends.map((end) => [end + shift, forceN])];
    return check.quantity === 'free_height' && !judgesByDeflection(plan) ? [ends.map((end) => [end, 0])] : [];
  });
}

/**
 * The live trace also holds the touch, the way back and free air. Only the latest loading is drawn.
 * @param {Point[]} path
 * @param {number} sign
 * @param {number} slackN
 */
function latestLoading(path, sign, slackN) {
  const end = path.findLastIndex(([, forceN]) => forceN > slackN);
  const start = path.findLastIndex(([, forceN], i) => i < end && forceN <= slackN);
  /** @type {Point[]} */
  const loading = [];
  for (const point of path.slice(start + 1, end + 1)) {
    if (loading.length === 0 || sign * (loading[loading.length - 1][0] - point[0]) > 0) loading.push(point);
  }
  return loading;
}

/**
 * Estimates a free height that has not been reported yet, by following the nominal line back from a loaded point.
 * @param {api.Plan} plan
 * @param {number} sign
 * @param {Point} [loaded]
 */
function estimatedFreeHeight({ spec, curve }, sign, loaded) {
  if (!loaded) return spec.free_height_mm;
  const [heightMM, forceN] = loaded;
  const [deflectionMM, nominalN] = curve.find((point) => point[1] >= forceN) ?? curve[curve.length - 1];
  return heightMM + (sign * deflectionMM * forceN) / nominalN;
}

/**
 * @param {HTMLElement} box
 * @param {api.Plan} plan
 * @param {Curve[]} curves
 */
function draw(box, plan, curves) {
  const { clientWidth: width, clientHeight: height } = box;
  if (!width || !height) return fill(box);
  const em = parseFloat(getComputedStyle(box).fontSize);
  const [left, right, top, bottom] = [3.6 * em, width - em, 2.2 * em, height - 3.2 * em];
  const sign = plan.spec.kind === 'extension' ? -1 : 1;
  /** @type {Point[]} */
  const nominal = plan.curve.map(([deflectionMM, forceN]) => [plan.spec.free_height_mm - sign * deflectionMM, forceN]);
  const nominalMM = plan.spec.free_height_mm;
  // On an axis of deflection, every curve is moved to start where the nominal one does, and the gates stay put.
  const byDeflection = judgesByDeflection(plan);
  const gates = gatesOf(plan, !byDeflection && curves.length === 1 ? curves[0].freeHeightMM : undefined);
  const extent = [...nominal, ...gates.flat()];
  const heights = extent.map((p) => p[0]);
  const margin = 0.04 * (Math.max(...heights) - Math.min(...heights));
  const [lowMM, highMM] = [Math.min(...heights) - margin, Math.max(...heights) + margin];
  const topN = 1.08 * Math.max(...extent.map((p) => p[1]));
  // Load grows to the right, whether it shortens the spring or lengthens it.
  /** @type {(mm: number) => number} */
  const x = (mm) => left + ((right - left) * (sign > 0 ? highMM - mm : mm - lowMM)) / (highMM - lowMM);
  /** @type {(forceN: number) => number} */
  const y = (forceN) => bottom - ((bottom - top) * forceN) / topN;
  /** @type {(list: Point[]) => string} */
  const points = (list) => list.map(([mm, forceN]) => `${x(mm).toFixed(1)},${y(forceN).toFixed(1)}`).join(' ');
  /** @type {(kind: string, x1: number, y1: number, x2: number, y2: number) => Element} */
  const line = (kind, x1, y1, x2, y2) => svg(`line.${kind}`, { x1, y1, x2, y2 });
  /** @type {(kind: string, atX: number, atY: number, text: string) => Element} */
  const label = (kind, atX, atY, text) => svg(`text.${kind}`, { x: atX, y: atY }, text);

  /** @param {Point[]} ends */
  const gate = ([[mm1, n1], [mm2, n2]]) => {
    const [dx, dy] = mm1 === mm2 ? [0.6 * em, 0] : [0, 0.45 * em];
    /** @type {(mm: number, forceN: number) => Element} */
    const cap = (mm, forceN) => line('cap', x(mm) - dx, y(forceN) - dy, x(mm) + dx, y(forceN) + dy);
    return svg('g.gate', line('span', x(mm1), y(n1), x(mm2), y(n2)), cap(mm1, n1), cap(mm2, n2));
  };
  /** @param {Curve} drawn */
  const measured = ({ curve, kind, freeHeightMM }) => {
    /** @type {Point[]} */
    const path = curve.map((p) => [p.height_mm, Math.abs(p.force_n)]);
    const slackN = topN / 200;
    const tip = kind === 'live' && path.at(-1);
    const loading = tip ? latestLoading(path, sign, slackN) : path;
    const ownMM =
      freeHeightMM ??
      estimatedFreeHeight(
        plan,
        sign,
        loading.find(([, forceN]) => forceN > slackN),
      );
    const shift = byDeflection ? nominalMM - ownMM : 0;
    return [
      svg(`polyline.curve.${kind}`, { points: points(loading.map(([mm, forceN]) => [mm + shift, forceN])) }),
      tip && svg('circle.tip', { cx: x(tip[0] + shift), cy: y(tip[1]), r: 0.45 * em }),
    ];
  };
  const wanted = (right - left) / (4 * em);
  const deflections = [lowMM, highMM].map((mm) => sign * (nominalMM - mm));
  /** @type {[mm: number, label: string][]} */
  const marks = byDeflection
    ? ticks(Math.min(...deflections), Math.max(...deflections), wanted).map(([mm, text]) => [
        nominalMM - sign * mm,
        text,
      ])
    : ticks(lowMM, highMM, wanted);
  const axis = byDeflection ? t('deflection') : sign > 0 ? t('height') : t('length');
  const perNewton = converted(1, 'N');
  const legendX = right - 7 * em;
  return fill(
    box,
    svg(
      'svg',
      { width, height, role: 'img', 'aria-label': t('curve') },
      ticks(0, topN * perNewton, (bottom - top) / (3.2 * em)).map(([value, text]) => {
        const at = y(value / perNewton);
        return [
          line(value ? 'grid' : 'axis', left, at, right, at),
          label('end', left - 0.5 * em, at + 0.35 * em, text),
        ];
      }),
      marks.map(([mm, text]) => [
        line('grid', x(mm), top, x(mm), bottom),
        label('middle', x(mm), bottom + 1.5 * em, text),
      ]),
      label('name', 0.8 * em, 1.4 * em, `${t('force')}, ${unitName('N')}`),
      label('name.end', right, height - 0.5 * em, `${axis}, ${unitName('mm')}`),
      line('nominal', legendX - 9.5 * em, 1.05 * em, legendX - 7.5 * em, 1.05 * em),
      label('key', legendX - 7 * em, 1.4 * em, t('nominal')),
      svg('g.gate', line('span', legendX, 1.05 * em, legendX + 1.5 * em, 1.05 * em)),
      label('key', legendX + 2 * em, 1.4 * em, t('tolerance')),
      svg('polyline.nominal', { points: points(nominal) }),
      gates.map(gate),
      // The inner picture cuts off the approach through free air.
      svg(
        'svg',
        {
          x: left,
          y: top,
          width: right - left,
          height: bottom - top + em / 2,
          viewBox: `${left} ${top} ${right - left} ${bottom - top + em / 2}`,
        },
        curves.map(measured),
      ),
    ),
  );
}

/** Gives a chart that fills the room it gets. Its method show says what to draw. */
export function curveChart() {
  const box = h('.plot');
  let redraw = () => {};
  new ResizeObserver(() => redraw()).observe(box);
  /** @type {(plan: api.Plan, curves: Curve[]) => void} */
  const show = (plan, curves) => {
    redraw = () => draw(box, plan, curves);
    redraw();
  };
  return Object.assign(h('.chart.card', box), { show });
}
