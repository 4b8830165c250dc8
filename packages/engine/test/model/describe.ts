// Stages, moves, records and plans as short lines of text.
import { toStored } from '../../src/records/stored.js';
import { isSame } from '../../src/values.js';

const show = (value) => JSON.stringify(value)?.replaceAll('"', '');
const joined = (parts, between = ' ') => parts.filter(Boolean).join(between);

function describeEdges(edges = [], { labels }) {
  const told = edges.map(
    ({ key, removeFirst }) => `${labels.get(key) ?? key}${removeFirst ? '!' : ''}`,
  );
  return edges.length > 0 && `under ${told.join('+')}`;
}

export function describeStage(stage, steps) {
  const namesAt = (positions) => positions.map((position) => steps[position].resource).join('+');
  const describe = ({ task, name, resource, after, triggeredBy, priority, follows }) =>
    joined([
      task,
      ['remove', 'revert', 'adopt'].includes(task) && !name.includes('::delete-')
        ? `${resource} as ${name}`
        : resource,
      after.length > 0 && `after ${namesAt(after)}`,
      triggeredBy && `if ${namesAt(triggeredBy)}`,
      priority && `priority ${priority}`,
      follows && 'following',
    ]);
  return `${stage}: ${steps.map(describe).join('; ')}`;
}

export function describeMove(move, step, account) {
  if (move.do === 'skip')
    return joined([`skip ${step.plan.resource}`, move.deletes && 'if no other uses it']);
  const { record, change = {}, undo } = move;
  const isWrite = ['create', 'update'].includes(move.do);
  return joined([
    move.method ?? move.do,
    account.labelOf(record),
    move.as && `as ${move.as}`,
    move.asks && `asking ${move.asks}`,
    move.id,
    isWrite && show(change.input),
    describeEdges(
      isWrite
        ? change.needs
        : (move.parents ??
            (move.do === 'read' && record.needs !== account.stored.records.get(record.key).needs
              ? record.needs
              : [])),
      account,
    ),
    change.replaces && move.do !== 'join' && `replacing ${account.labels.get(change.replaces)}`,
    change.state && `from ${show(change.state)}`,
    undo && `by ${undo.method}`,
    undo?.method === 'update' && `${show(undo.previous)} to ${show(undo.input)}`,
    undo && Object.keys(undo.needs).length > 0 && `seeing ${show(undo.needs)}`,
    undo?.notBefore > 0 && `not before ${undo.notBefore}`,
    move.unsure?.verb && `unsure of its ${move.unsure.verb}`,
  ]);
}

export function describeEvent(event) {
  if (!event || event.type === 'reserved') return undefined;
  const outcome = event.type === 'done' ? (event.effect ?? 'done') : event.why;
  return joined([outcome, event.leftBehind ?? event.note], ': ');
}

export function describeRecords(records, account) {
  return records.all.map((record) => {
    const { status, retired, input, state, remoteId, needs, sharedKey, held, asked, details } =
      toStored(record);
    const label = account.labelOf(record);
    const { id, ...values } = state ?? {};
    const flags = [
      'undone',
      'borrowed',
      'compensated',
      'triggered',
      'wasSuspended',
      'stranded',
    ].filter((flag) => details[flag]);
    return joined([
      `= ${label}`,
      !label.startsWith(record.name.replace(/^p\.|[[\]]/g, '')) && `as ${record.name}`,
      status,
      retired && 'retired',
      details.retain && record.ownership,
      ...flags,
      show(input),
      state && !isSame(values, input) && `state ${show(values)}`,
      remoteId && remoteId !== label && `id ${remoteId}`,
      details.firstId && `first ${details.firstId}`,
      describeEdges(needs, account),
      sharedKey && `shared as ${sharedKey}`,
      held && 'locked',
      asked && show(asked.input) !== show(input) && `asked ${show(asked.input)}`,
      details.stale &&
        joined([
          `perhaps ${show(details.stale.input)}`,
          describeEdges(details.stale.needs, account),
        ]),
      details.doubt && `in doubt ${show(details.doubt)}`,
      details.failure && `after ${details.failure.step}`,
      details.markerKey && `marked as ${account.labels.get(details.markerKey)}`,
    ]);
  });
}

export function describePlan({ steps, warnings }) {
  const describe = ({ name, stage, action, resource, changes, irreversible, conditional }) =>
    joined([
      `${stage}:`,
      conditional && 'perhaps',
      `${action} ${resource} (${name})`,
      ...changes.map(
        ({ field, from, to }) => `${field}: ${show(from) ?? '-'} → ${show(to) ?? '-'};`,
      ),
      irreversible,
    ]);
  const lines = [...steps.map(describe), ...warnings.map((warning) => `! ${warning}`)];
  return `\n${lines
    .join('\n')
    .replaceAll(/\bp(\.|::)/g, '')
    .replaceAll('"', "'")}\n`;
}

/** The code and message of what `work` throws. */
export function refusalOf(work) {
  try {
    return `Not refused: ${work()}`;
  } catch ({ code, message }) {
    return `${code}: ${message}`.replaceAll('"', "'");
  }
}
