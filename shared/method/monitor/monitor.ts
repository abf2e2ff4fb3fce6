// Judges each sample as it comes, by the batch's own checks. docs/watching.md says where the two can differ.
import { InputError } from '../../base/errors.ts';
import { isInDegrees } from '../../base/geometry/angles.ts';
import { CHECK_NAMES, encodeFlags, perCheck, type PerCheck, type Status, STATUSES } from '../../model/checks.ts';
import type { Edge } from '../../model/edge.ts';
import { FIX_KINDS, fixCodeOf, LACKS_SATELLITES } from '../../model/fix-kinds.ts';
import type { LiveSample, RouteEntry } from '../../model/recording.ts';
import type { Settings, VehicleSettings } from '../../model/settings.ts';
import { calibrated } from '../checks/calibrated.ts';
import { type AttitudeSettings, attitudeSettingsOf } from '../checks/expected-attitude.ts';
import {
  type BareCriteria,
  type BareThresholds,
  FLAG_COUNTS,
  judgeSamples,
  VERIFIED,
  type Verdicts,
} from '../checks/integrity.ts';
import { routeStepsOf } from '../checks/place-run.ts';
import { markSkipped, measureSamples, type Samples } from '../checks/samples.ts';
import { findUnsupported, markUnsupported } from '../checks/support.ts';
import { type LiveDirections, courseOf } from './course.ts';
import { type LivePosition, Follower, type OpenTrack } from './follower.ts';
import { CHANNELS, type LiveChannels, Lags } from './lags.ts';
import { LearntThresholds } from './live-thresholds.ts';
import { trackOfRoute } from './route-network.ts';
import { blankRecording, NOW, SamplePair } from './sample-pair.ts';

/** Why a sample cannot be verified, whatever its errors are. */
export type Hindrance =
  | 'track-in-doubt'
  | 'direction-unknown'
  | 'no-thresholds'
  | 'missing-data'
  | 'unsupported-map'
  | 'fix-refused'
  | 'no-bound'
  | 'clock-stepped-back';

export interface LiveVerdict {
  epochUs: number;
  status: Status;
  integrity: number;
  skipped: number;
  /** While the track is in doubt, this is the likeliest one that fits. */
  edgeId: string;
  edgePosition: number;
  /** The coach drives the way the edge points. Null while that is unknown. */
  alongEdge: boolean | null;
  trackLatitude: number;
  trackLongitude: number;
  /** Null where the check was skipped. */
  errors: PerCheck<number | null>;
  /** The largest error, as a multiple of its threshold. From 1 on, the sample is violated. */
  severity: number;
  /** `none` until every check that ran has learnt its threshold. */
  thresholds: 'given' | 'learnt' | 'none';
  hindrances: Hindrance[];
  /** The monitor gives no bound. */
  alongTrackBound: null;
}

export interface MonitorSetup {
  edges: Edge[];
  settings: Settings;
  vehicle: VehicleSettings;
  /** `name` is what messages call it. */
  route?: { name: string; entries: RouteEntry[] };
  thresholds?: BareThresholds;
}

/** One sample, judged on one of the open tracks, for one direction of travel. */
interface TrackTrial {
  course: LiveDirections;
  travel: number;
  sample: Samples;
  verdicts: Verdicts;
  isUnsupported: boolean;
}

/** The checks that depend on the direction of travel. */
const DIRECTED_CHECKS = encodeFlags(CHECK_NAMES.filter((name) => name !== 'geometry'));

export class Monitor {
  readonly warnings: string[] = [];
  private readonly vehicle: VehicleSettings;
  private readonly withoutLags: VehicleSettings;
  private readonly model: AttitudeSettings;
  private readonly criteria: BareCriteria;
  private readonly required: number;
  /** The refined method verifies only a point whose bound meets the limit. */
  private readonly needsBound: boolean;
  private readonly learnt: LearntThresholds | undefined;
  private readonly follower: Follower;
  private readonly raw = blankRecording(1);
  private readonly pair = new SamplePair();
  /** The earliest time and the present one. The passes of these days do not support a surveyed map. */
  private readonly ownTimes = Float64Array.of(Infinity, NaN);
  private lags: Lags;
  private before: LiveDirections | undefined;

  constructor({ edges, settings, vehicle, route, thresholds }: MonitorSetup) {
    if (edges.length === 0) throw new InputError('map', 'It has no track. Give at least one edge.');
    const byId = route && new Map(edges.map((edge) => [edge.id, edge]));
    const listed = byId && routeStepsOf({ route: route.entries, routeName: route.name, edges: byId });
    this.follower = new Follower(listed ? trackOfRoute(listed.steps) : { edges });
    this.warnings.push(...(listed?.warnings ?? []));
    this.vehicle = vehicle;
    this.withoutLags = { ...vehicle, lags: { attitude: 0, speed: 0 } };
    this.model = attitudeSettingsOf(settings, vehicle);
    this.lags = new Lags(vehicle.lags);
    this.required = encodeFlags(vehicle.requiredChecks);
    this.needsBound = vehicle.method === 'refined' && vehicle.alongTrackLimit !== null;
    const learnt = new LearntThresholds(vehicle.sigmaCaps);
    this.learnt = thresholds ? undefined : learnt;
    this.criteria = { ...vehicle, thresholds: thresholds ?? learnt.thresholds };
    if (settings.baliseCheck === 'enforce')
      this.warnings.push('baliseCheck is "enforce", but the monitor reads no balises. Only the batch enforces them.');
  }

  /** The thresholds in use. A check that has not learnt one yet has null. */
  get thresholds(): PerCheck<number | null> {
    const missing = this.learnt?.missing ?? 0;
    return perCheck(({ name, value }) => (missing & value ? null : this.criteria.thresholds[name].threshold));
  }

  /** A sample that is refused changes nothing, so the next one can follow. */
  check(sample: LiveSample): LiveVerdict {
    requireUsable(sample);
    const { epochUs, latitude, longitude } = sample;
    const stepsBack = epochUs < this.ownTimes[NOW];
    if (stepsBack) this.restart();
    this.ownTimes[0] = Math.min(this.ownTimes[0], epochUs);
    this.ownTimes[NOW] = epochUs;
    const channels = this.calibratedChannels(sample);
    const lacksSatellites = LACKS_SATELLITES[fixCodeOf(sample.fixKind)] === 1;
    const fix = { epochUs, latitude, longitude, speed: channels.speed, lacksSatellites };
    const { tracks, isInDoubt } = this.follower.locate(fix);

    const trial = this.bestTrial(tracks, fix, channels, sample);
    this.before = trial.course;
    const verdict = this.verdictOf(trial, isInDoubt, stepsBack);
    if (!isInDoubt && trial.course.travel !== 0) this.learnt?.learn(trial.sample);
    return verdict;
  }

  /**
   * A sample is violated only if it fits no open track in any open direction. It is then reported on the likeliest
   * track. What is chosen for its fit is never verified, since the fit is then no test.
   */
  private bestTrial(tracks: OpenTrack[], fix: LivePosition, channels: LiveChannels, sample: LiveSample): TrackTrial {
    const trials: TrackTrial[] = [];
    for (const track of tracks) {
      const course = courseOf(this.follower.network, this.before, fix, track);
      const travels = course.travel === 0 ? [1, -1] : [course.travel];
      const [trial] = travels.map((travel) => this.judge(course, travel, channels, sample)).sort(byFlagCount);
      trials.push(trial);
      if (fits(trial)) break;
    }
    const best = trials.find(fits) ?? trials[0];
    // The lags remember the last trial, so that must be the best one.
    const isOnly = trials.length === 1 && best.course.travel !== 0;
    return isOnly ? best : this.judge(best.course, best.travel, channels, sample);
  }

  private restart(): void {
    this.follower.restart();
    this.lags = new Lags(this.vehicle.lags);
    this.before = undefined;
  }

  private calibratedChannels(sample: LiveSample): LiveChannels {
    const { raw } = this;
    for (const name of CHANNELS) raw[name][0] = known(sample[name]);
    const { roll, pitch, yaw, yawRate, speed } = calibrated(raw, this.withoutLags);
    const channels = { roll: roll[0], pitch: pitch[0], yaw: yaw[0], yawRate: yawRate[0], speed: speed[0] };
    this.lags.correctChannels(sample.epochUs, channels);
    return channels;
  }

  private judge(course: LiveDirections, travel: number, channels: LiveChannels, { fixKind }: LiveSample): TrackTrial {
    const run = this.pair.runOf(this.before, { ...course, travel }, channels, fixKind);
    const sample = measureSamples(run, this.model, NOW, NOW + 1);
    if (this.lags.correctErrors(sample)) markSkipped(sample, run.recording, NOW);
    const unsupported =
      course.track.edge.survey && findUnsupported(run.match, { ...run.recording, epochUs: this.ownTimes });
    markUnsupported(sample.lacking, unsupported, NOW);
    return {
      course,
      travel,
      sample,
      verdicts: judgeSamples(sample, this.criteria),
      isUnsupported: unsupported?.[NOW] === 1,
    };
  }

  private severityOf({ errors }: Samples): number {
    const { thresholds } = this.criteria;
    let severity = 0;
    for (const name of CHECK_NAMES)
      severity = Math.max(severity, Math.abs(errors[name][0]) / thresholds[name].threshold || 0);
    return severity;
  }

  private verdictOf(
    { course, sample, verdicts, isUnsupported }: TrackTrial,
    isInDoubt: boolean,
    stepsBack: boolean,
  ): LiveVerdict {
    const skipped = sample.skipped[0];
    const lacksThresholds = ((this.learnt?.missing ?? 0) & ~skipped) !== 0;
    const hindrances: Hindrance[] = [];
    if (stepsBack) hindrances.push('clock-stepped-back');
    if (isInDoubt) hindrances.push('track-in-doubt');
    if (isUnsupported) hindrances.push('unsupported-map');
    else if (sample.lacking[0] & this.required) hindrances.push('missing-data');
    if (course.travel === 0 && (skipped & DIRECTED_CHECKS) !== DIRECTED_CHECKS) hindrances.push('direction-unknown');
    if (lacksThresholds) hindrances.push('no-thresholds');
    if (verdicts.fixRefused?.[0]) hindrances.push('fix-refused');
    if (this.needsBound) hindrances.push('no-bound');
    const status = verdicts.status[0];
    return {
      epochUs: course.fix.epochUs,
      status: status === VERIFIED && hindrances.length > 0 ? 'incomplete' : STATUSES[status],
      integrity: verdicts.integrity[0],
      skipped,
      edgeId: course.track.edge.id,
      edgePosition: course.track.edgePosition,
      alongEdge: course.travel === 0 ? null : course.travel > 0,
      trackLatitude: sample.trackLatitude[0],
      trackLongitude: sample.trackLongitude[0],
      errors: perCheck(({ name, value }) => (skipped & value ? null : sample.errors[name][0])),
      severity: this.severityOf(sample),
      thresholds: !this.learnt ? 'given' : lacksThresholds ? 'none' : 'learnt',
      hindrances,
      alongTrackBound: null,
    };
  }
}

const fits = ({ verdicts }: TrackTrial): boolean => verdicts.integrity[0] === 0;

const byFlagCount = (a: TrackTrial, b: TrackTrial): number =>
  FLAG_COUNTS[a.verdicts.integrity[0]] - FLAG_COUNTS[b.verdicts.integrity[0]];

const known = (value: number | undefined): number => (Number.isFinite(value) ? (value as number) : NaN);

function requireUsable({ epochUs, longitude, latitude, fixKind }: LiveSample): void {
  if (!(known(epochUs) >= 0) || !isInDegrees(known(longitude), known(latitude)))
    throw new InputError('sample', 'It needs a time in microseconds since 1970, and a position in degrees.');
  if (fixCodeOf(fixKind) < 0)
    throw new InputError(
      'sample',
      `The fixKind "${fixKind}" is unknown. Give one of ${FIX_KINDS.join(', ')}, or none.`,
    );
}
