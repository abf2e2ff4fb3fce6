/** What must still be taken out of a run's points. */
export interface Mounting {
  /** m from the position forward to the coach's centre, and between the bogies. */
  centre: number;
  bogieSpacing: number;
  /** s by which the attitude is late. */
  lag: number;
  /** °, in the coach's frame. */
  offsets: Record<'roll' | 'pitch' | 'yaw', number>;
  /** s by which the speed is late, and the factor by which it is too high. */
  speedLag: number;
  odometerScale: number;
}
