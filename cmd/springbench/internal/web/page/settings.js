// Language, unit, and who is signed in.

import { post, remove } from './api.js';
import { fill, h, icon, whenChanged } from './dom.js';
import { plainUnit } from './figures.js';
import { languages, settings, t } from './language.js';
import { inControl, reconnect, station } from './live.js';
import { button, choice, explain, field, group, input, notice } from './widgets.js';

/** @import * as api from './types.js' */

/**
 * @param {'lang' | 'unit'} key
 * @param {[value: string, label: string][]} options
 */
const setting = (key, options) =>
  choice(`#${key}`, options, settings[key], (value) => {
    localStorage.setItem(key, value);
    location.reload();
  });

const languageChoice = () =>
  setting(
    'lang',
    languages().map(({ code, name }) => [code, name]),
  );

/**
 * @param {HTMLElement} root
 * @returns {(state: api.State) => void}
 */
export function settingsScreen(root) {
  const { name, role, open } = station().session;
  const control = h('.item');
  const signOut = button('#sign-out', () => remove('session').then(reconnect), t('sign_out'));
  fill(
    root,
    h(
      '.scroll.stack',
      h(
        '.card.task',
        h(
          '.split',
          group(t('language'), languageChoice()),
          group(
            t('force_unit'),
            setting('unit', [
              ['N', plainUnit('N')],
              ['kgf', plainUnit('kgf')],
            ]),
          ),
        ),
      ),
      h(
        '.card.task',
        h(
          '.item',
          h('span', h('b', name), h('small.muted', t(`role.${role}`), open && `. ${t('no_users')}`)),
          !open && signOut,
        ),
        control,
      ),
      h('p.muted', t('keys_advice')),
    ),
  );
  const changed = whenChanged();
  return (state) =>
    changed([state.control], () =>
      fill(
        control,
        inControl()
          ? [h('span', t('you_control')), button('#give-up', () => remove('control'), t('release_control'))]
          : [
              h('span', state.control ? t('controlled_by', state.control) : t('nobody_controls')),
              button('#control', () => post('control'), t('take_control')),
            ],
      ),
    );
}

/** @param {HTMLElement} root */
export function signInScreen(root) {
  const name = input('#name', { autocomplete: 'username', autocapitalize: 'none', required: true });
  const password = input('#password', { type: 'password', autocomplete: 'current-password', required: true });
  const news = h('.news');
  /** @param {Event} event */
  async function submit(event) {
    event.preventDefault();
    try {
      await post('session', { name: name.value.trim(), password: password.value });
      await reconnect();
    } catch (problem) {
      password.value = '';
      fill(news, notice('fail', { id: 'refused' }, explain(problem)));
    }
  }
  fill(
    root,
    h(
      'form.card.task',
      { onsubmit: submit },
      h('.item', h('h1', t('sign_in')), languageChoice()),
      field(t('user_name'), name),
      field(t('password'), password),
      news,
      h('button#sign-in.primary', icon('user'), t('enter')),
    ),
  );
  name.focus();
}
