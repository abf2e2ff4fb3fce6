// Noise violates a check now and then, and so does the coach's swing into a curve. A crew should hear only of violations
// that are gross, or that last.
import { formatInstant } from '../../../shared/base/wording.ts';
import type { LiveVerdict } from '../../../shared/method/monitor/monitor.ts';
import { decodeFlags } from '../../../shared/model/checks.ts';

/** A fault begins once most samples have had this severity for so many µs. */
const BEGINNINGS = [
  { severity: 3, lastsUs: 1e6 },
  { severity: 1, lastsUs: 10e6 },
];

/** It ends once the samples have passed for so many µs. One violation outweighs so many of them. */
const ENDING = { lastsUs: 3e6, weight: 4 };

export const timeOfDay = (epochUs: number): string => formatInstant(epochUs).slice(11, 19);

export const placeOf = ({ edgeId, edgePosition }: LiveVerdict): string => `${edgeId} at ${edgePosition.toFixed(0)} m`;

/** A time in which samples of some kind outweigh the others. */
class Spell {
  first: LiveVerdict | undefined;
  /** The checks that its samples violate. */
  integrity = 0;
  private lead = 0;

  /** Returns its first sample, if this one is of the kind too and so many µs later. `weight` is that of another kind. */
  add(verdict: LiveVerdict, isOfKind: boolean, lastsUs: number, weight = 1): LiveVerdict | undefined {
    this.lead = Math.max(this.lead + (isOfKind ? 1 : -weight), 0);
    if (this.lead === 0) [this.first, this.integrity] = [undefined, 0];
    if (!isOfKind) return undefined;
    this.first ??= verdict;
    this.integrity |= verdict.integrity;
    return Math.abs(verdict.epochUs - this.first.epochUs) >= lastsUs ? this.first : undefined;
  }
}

export class FaultTeller {
  private spells = BEGINNINGS.map(() => new Spell());
  private fault: { sinceUs: number; calm: Spell } | undefined;

  /** A sentence, if a fault begins or ends with this sample. */
  add(verdict: LiveVerdict): string | undefined {
    const { fault } = this;
    if (!fault) return this.seekBeginning(verdict);
    const end = fault.calm.add(verdict, verdict.status !== 'violated', ENDING.lastsUs, ENDING.weight);
    if (!end) return undefined;
    this.fault = undefined;
    const seconds = Math.round(Math.abs(end.epochUs - fault.sinceUs) / 1e6);
    return `${timeOfDay(end.epochUs)} UTC: The fault ends, after ${seconds} s.`;
  }

  private seekBeginning(verdict: LiveVerdict): string | undefined {
    for (const [i, { severity, lastsUs }] of BEGINNINGS.entries()) {
      const spell = this.spells[i];
      const first = spell.add(verdict, verdict.severity >= severity, lastsUs);
      if (!first) continue;
      this.fault = { sinceUs: first.epochUs, calm: new Spell() };
      this.spells = BEGINNINGS.map(() => new Spell());
      const checks = decodeFlags(spell.integrity).join(', ');
      return `${timeOfDay(first.epochUs)} UTC: A fault begins on ${placeOf(first)}. It violates: ${checks}.`;
    }
    return undefined;
  }
}
