// What a requirement can limit, and where the table candidate_errors has it.

/** The fields after `factor` are SQL expressions, in m and s. */
export interface JudgedQuantity {
  /** What a log must give for it. */
  needs: string;
  /** The unit of its limits, and how many of that make one m, m/s, m/s² or s. */
  unit: string;
  factor: number;
  /** True for a sample that gives it. */
  isGiven: string;
  /** With a sign. */
  error: string;
  /** How far the truth may be wrong. Absent if no truth is needed. */
  truthBound?: string;
  /** The step in which the log gives it. The system's own value may lie that far from the logged one. */
  step?: string;
  /** For a position: how far it lies beside the track. */
  aside?: string;
  /** The interval that the system states, for a positive and for a negative error. The limit is then on its width. */
  interval?: [over: string, under: string];
  /** A sample that states no interval still misses, if no interval within the limit could contain the truth. */
  missesByErrorAlone?: boolean;
  /** A value that equals the limit misses it. */
  isLimitExcluded?: boolean;
}

const position = {
  needs: 'position',
  unit: 'm',
  factor: 1,
  // An odometer's error adds up over the whole run, and is no error of a position.
  isGiven: "position_kind <> 'odometer readings'",
  error: 'coalesce(odometry_error, along_track_error)',
  truthBound: 'truth_bound',
  aside: 'cross_track_error',
} satisfies JudgedQuantity;

const odometry = {
  needs: 'distance from a balise group, or count of an odometer',
  unit: 'm',
  factor: 1,
  isGiven: "position_kind IN ('position reports', 'odometer readings')",
  error: 'odometry_error',
  truthBound: 'truth_bound',
} satisfies JudgedQuantity;

const speed = {
  needs: 'speed',
  unit: 'km/h',
  factor: 3.6,
  isGiven: 'speed_error IS NOT NULL',
  error: 'speed_error',
  truthBound: 'truth_speed_bound',
  step: 'speed_step',
} satisfies JudgedQuantity;

const acceleration = {
  needs: 'acceleration',
  unit: 'm/s²',
  factor: 1,
  isGiven: 'acceleration_error IS NOT NULL',
  error: 'acceleration_error',
  truthBound: 'truth_acceleration_bound',
} satisfies JudgedQuantity;

const withInterval = (of: JudgedQuantity, needs: string, over: string, under = over): JudgedQuantity => ({
  ...of,
  needs,
  isGiven: `${of.isGiven} AND ${over} IS NOT NULL AND ${under} IS NOT NULL`,
  interval: [over, under],
});

const definitions = {
  position,
  positionInterval: withInterval(position, 'interval of a position', 'interval_over', 'interval_under'),
  odometry,
  odometryInterval: {
    ...withInterval(odometry, 'over- and under-reading amount', 'interval_over', 'interval_under'),
    missesByErrorAlone: true,
  },
  speed,
  speedInterval: withInterval(speed, 'interval of the speed', 'speed_interval'),
  acceleration,
  accelerationInterval: withInterval(acceleration, 'interval of the acceleration', 'acceleration_interval'),
  age: {
    needs: 'age of its positions',
    unit: 's',
    factor: 1,
    isGiven: 'report_age IS NOT NULL',
    error: 'report_age',
    isLimitExcluded: true,
  },
} satisfies Record<string, JudgedQuantity>;

export type QuantityName = keyof typeof definitions;

export const JUDGED_QUANTITIES: Record<QuantityName, JudgedQuantity> = definitions;
