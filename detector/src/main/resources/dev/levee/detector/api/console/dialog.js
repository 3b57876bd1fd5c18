// Asks the operator before a change, and shows how the change goes.

import { byId, make, plain, toast } from './text.js';

/** A labelled input or select. Its value reaches the dialog's action under its name. */
export function field(label, name, element, properties = {}) {
  return make('label', make('span.faint', label), Object.assign(element, { name, ...properties }));
}

/** A select of [value, label] pairs. */
export const choice = (options) =>
  make('select', ...options.map(([value, label]) => Object.assign(make('option', label), { value })));

export const reasonField = () =>
  field('Reason, for the record (optional)', 'reason', make('input'), { maxLength: 500, autocomplete: 'off' });

/**
 * Shows a question. On yes, it awaits act(values, progress) and announces the text that this
 * returns. If act fails, the dialog stays open with the error, so that nothing typed is lost.
 * progress(text) shows the text, and returns false once the operator has asked to stop.
 */
export function ask({ title, content, yes, act }) {
  const dialog = byId('dialog');
  const confirm = make('button.primary', yes);
  const cancel = Object.assign(make('button.cancel', 'Cancel'), { type: 'button', autofocus: true });
  const state = make('p');
  state.setAttribute('role', 'status');
  const form = make('form',
    Object.assign(make('h2', title), { id: 'question' }), ...content, state, make('div.actions', cancel, confirm));
  const say = (text, className = '') => Object.assign(state, { textContent: plain(text), className });
  const isShown = () => dialog.open && form.isConnected;
  const progress = (text) => {
    say(text);
    cancel.textContent = 'Stop';
    return isShown();
  };

  cancel.addEventListener('click', () => dialog.close());
  form.addEventListener('submit', async (event) => {
    event.preventDefault();
    confirm.disabled = true;
    try {
      toast(await act(Object.fromEntries(new FormData(form)), progress));
      if (isShown()) dialog.close();
    } catch (error) {
      if (isShown()) say(error.message, 'error');
      else toast(error.message);
    }
    cancel.textContent = 'Cancel';
    confirm.disabled = false;
    dispatchEvent(new Event('changed'));
  });
  dialog.replaceChildren(form);
  dialog.showModal();
}
