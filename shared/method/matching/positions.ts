import type { Recording } from '../../model/recording.ts';

/** All that matching and route inference may see. The attitude is under test, and heights differ by the geoid. */
export type Positions = Pick<Recording, 'length' | 'epochUs' | 'latitude' | 'longitude' | 'speed'>;
