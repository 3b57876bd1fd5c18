// The health of each sidecar and detector, the worst first.

import { byId, count, make, plural, span } from './text.js';

/** From the worst to the best. */
const STATES = {
  impaired: ['span.tag.block', 'Impaired'],
  silent: ['span.tag.block', 'Silent'],
  warning: ['span.tag.tighten', 'Warning'],
  ok: ['span.tag.lift', 'Healthy'],
};
const SHOWN_AT_FIRST = 5;
const DIGEST_LETTERS = 8;

let showsAll = false;
let lastStatus;

const rank = (pod) => Object.keys(STATES).indexOf(pod.state);

function podRow(pod) {
  const facts = [pod.role, pod.version, `config ${pod.config.slice(0, DIGEST_LETTERS)}`, `seen ${span(pod.silent_seconds)} ago`];
  return make('li',
    make('div.split', make('span.target', pod.name), make(...STATES[pod.state] ?? ['span.tag', pod.state])),
    make('p.faint', facts.join(' · ')),
    ...pod.faults.map((fault) => make('p.fault', fault)));
}

export function showPods(status) {
  lastStatus = status;
  const { pods = [], kafka, redis } = status;
  const worstFirst = [...pods].sort((one, other) => rank(one) - rank(other) || one.name.localeCompare(other.name));
  const healthy = pods.filter((pod) => pod.state === 'ok').length;
  byId('pods-count').textContent = pods.length ? `${count(healthy)} of ${count(pods.length)} healthy` : '';
  byId('pods').replaceChildren(...(showsAll ? worstFirst : worstFirst.slice(0, SHOWN_AT_FIRST)).map(podRow));
  byId('pod-health').classList.toggle('vacant', pods.length === 0);
  byId('no-pods').textContent = redis ? 'No pod has reported yet.' : 'Pods report through Redis, which is unreachable.';
  Object.assign(byId('all-pods'), {
    hidden: pods.length <= SHOWN_AT_FIRST,
    textContent: showsAll ? 'Show fewer' : `Show all ${count(pods.length)}`,
  });
  byId('lag').textContent = kafka?.lag_records === undefined
    ? ''
    : `The detector is ${plural(kafka.lag_records, 'record')} and ${span(kafka.lag_seconds ?? 0)} behind.`;
}

byId('all-pods').addEventListener('click', () => {
  showsAll = !showsAll;
  showPods(lastStatus);
});
