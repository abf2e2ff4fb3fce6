// Noise violates a check now and then. A crew should hear only of violations that last.
import { formatInstant } from '../../../shared/base/wording.ts';
import type { LiveVerdict } from '../../../shared/method/monitor/monitor.ts';
import { decodeFlags } from '../../../shared/model/checks.ts';

/** A fault begins once most samples have been violated for so many µs, and ends after so many with few violations. */
const FAULT = { beginsUs: 1e6, endsUs: 3e6 };

/** While a fault may be ending, one violation outweighs so many samples that pass. */
const VIOLATION_WEIGHT = 4;

export const timeOfDay = (epochUs: number): string => formatInstant(epochUs).slice(11, 19);

export const placeOf = ({ edgeId, edgePosition }: LiveVerdict): string => `${edgeId} at ${edgePosition.toFixed(0)} m`;

/** The violations since some sample. `lead` counts the violated samples less the others. */
interface Spell {
  first: LiveVerdict;
  integrity: number;
  lead: number;
  isFault: boolean;
}

export class FaultTeller {
  private spell: Spell | undefined;
  /** Since when the samples of a fault have mostly passed, and by how many these lead. */
  private calm: { sinceUs: number; lead: number } | undefined;

  /** A sentence, if a fault begins or ends with this sample. */
  add(verdict: LiveVerdict): string | undefined {
    const isViolated = verdict.status === 'violated';
    if (isViolated) this.spell ??= { first: verdict, integrity: 0, lead: 0, isFault: false };
    const { spell } = this;
    if (!spell) return undefined;
    if (spell.isFault) return this.seekEnd(spell, verdict);
    spell.lead += isViolated ? 1 : -1;
    spell.integrity |= verdict.integrity;
    if (spell.lead <= 0) this.spell = undefined;
    if (!isViolated || Math.abs(verdict.epochUs - spell.first.epochUs) < FAULT.beginsUs) return undefined;
    spell.isFault = true;
    const checks = decodeFlags(spell.integrity).join(', ');
    return `${timeOfDay(spell.first.epochUs)} UTC: A fault begins on ${placeOf(spell.first)}. It violates: ${checks}.`;
  }

  private seekEnd({ first }: Spell, verdict: LiveVerdict): string | undefined {
    const passes = verdict.status !== 'violated';
    if (passes) this.calm ??= { sinceUs: verdict.epochUs, lead: 0 };
    const { calm } = this;
    if (!calm) return undefined;
    calm.lead += passes ? 1 : -VIOLATION_WEIGHT;
    if (calm.lead <= 0) this.calm = undefined;
    if (!passes || Math.abs(verdict.epochUs - calm.sinceUs) < FAULT.endsUs) return undefined;
    this.spell = this.calm = undefined;
    const seconds = Math.round(Math.abs(calm.sinceUs - first.epochUs) / 1e6);
    return `${timeOfDay(calm.sinceUs)} UTC: The fault ends, after ${seconds} s.`;
  }
}
