// Equation 3 of docs/refined-model.md. A train cannot change its speed at once, but a sliding wheel can.
import { medianOf } from '../../../base/robust.ts';
import { TUNED } from '../constants.ts';
import type { FilterNodes } from './nodes.ts';

/**
 * The share of a dispute that may be the INS's fault, where the wheel's speed leaps and the INS's does not.
 * The dispute has the links `from` up to `to`. The share is 1 or more if the leaps do not tell.
 */
export function shareOfIns(
  nodes: Pick<FilterNodes, 'length' | 'seconds' | 'wheelStep' | 'insStep'>,
  from: number,
  to: number,
): number {
  const { seconds, wheelStep, insStep, length } = nodes;
  const { slideMargin } = TUNED.links;
  // Each entry is the change of speed (m/s) from one link to the next, with the time (s) between their middles.
  const changes: { wheel: number; ins: number; seconds: number }[] = [];
  for (let k = Math.max(2, from - slideMargin); k <= Math.min(length - 1, to + slideMargin); k++) {
    const [before, now] = [seconds[k - 1] - seconds[k - 2], seconds[k] - seconds[k - 1]];
    const changeOf = (step: Float64Array): number => step[k] / now - step[k - 1] / before;
    changes.push({ wheel: changeOf(wheelStep), ins: changeOf(insStep), seconds: (before + now) / 2 });
  }
  const acceleration = medianOf(changes.length, (i) => changes[i].ins / changes[i].seconds);
  let [wheelWheel, wheelIns, insIns] = [0, 0, 0];
  for (const { wheel, ins, seconds } of changes) {
    wheelWheel += (wheel - acceleration * seconds) ** 2;
    wheelIns += (wheel - acceleration * seconds) * (ins - acceleration * seconds);
    insIns += (ins - acceleration * seconds) ** 2;
  }
  // This is a regression of the INS's leaps on the wheel's. Leaps of the INS's own make it uncertain.
  const followed = wheelIns / wheelWheel;
  const standardError = Math.sqrt((insIns - followed * wheelIns) / (changes.length - 2) / wheelWheel);
  const share = Math.hypot(followed, standardError) / (1 - followed);
  return share >= 0 ? share : 1;
}
