import { type Cause, CAUSE_LABELS } from '../../shared/analysis/findings/finding.ts';
import { type Child, swatch } from '../parts.ts';

/** Eleven hues cannot all be told apart, so the causes that lie in the map or the route are rings. */
export const CAUSE_LOOKS: Record<Cause, { colour: string; shape: 'dot' | 'ring' }> = {
  'position-fault': { colour: '#8c0a30', shape: 'dot' },
  'along-track-shift': { colour: '#e8670f', shape: 'dot' },
  odometer: { colour: '#2f4fd0', shape: 'dot' },
  'mounting-bias': { colour: '#d178c0', shape: 'dot' },
  'missing-data': { colour: '#eab820', shape: 'dot' },
  noise: { colour: '#7d8896', shape: 'dot' },
  unknown: { colour: '#17212e', shape: 'dot' },
  'wrong-track': { colour: '#d1321e', shape: 'ring' },
  'route-gap': { colour: '#1d9be0', shape: 'ring' },
  'off-map': { colour: '#40207a', shape: 'ring' },
  'map-fault': { colour: '#1fa37c', shape: 'ring' },
};

export const causeKey = (cause: Cause): Child[] => [
  swatch(CAUSE_LOOKS[cause].colour, CAUSE_LOOKS[cause].shape),
  CAUSE_LABELS[cause],
];
