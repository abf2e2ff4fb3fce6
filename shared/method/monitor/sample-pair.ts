// The batch's checks look at a sample and the one before it. So the monitor gives them a run of just these two.
import { unknownColumn } from '../../base/columns.ts';
import { segmentAt } from '../../base/geometry/polyline.ts';
import { fixCodeOf, type FixKind } from '../../model/fix-kinds.ts';
import type { Recording } from '../../model/recording.ts';
import type { PlacedRun } from '../checks/samples.ts';
import { buildTrajectory, stationAt, type Trajectory } from '../matching/trajectory.ts';
import type { LiveDirections } from './course.ts';
import type { OpenTrack } from './follower.ts';
import type { LiveChannels } from './lags.ts';

/** The rows of the two samples. */
export const [BEFORE, NOW] = [0, 1];

/** Copying a long edge takes time, so this many of the last trajectories are kept: enough for every open track. */
const KEPT_TRAJECTORIES = 8;

export function blankRecording(length: number): Required<Recording> {
  const column = (): Float64Array => unknownColumn(length);
  const attitude = { roll: column(), pitch: column(), yaw: column(), yawRate: column() };
  const position = { latitude: column(), longitude: column(), height: column() };
  return { length, epochUs: column(), ...position, ...attitude, speed: column(), fixKind: new Uint8Array(length) };
}

/** It is filled anew for each sample. */
export class SamplePair {
  private readonly recording = blankRecording(2);
  private readonly motion = {
    alongEdge: new Uint8Array(2),
    backwards: new Uint8Array(2),
    kilometrage: new Float64Array(2),
  };
  private readonly baliseFailed = new Uint8Array(2);
  private readonly segment = new Int32Array(2);
  private readonly station = new Float64Array(2);
  private readonly trajectories: Trajectory[] = [];

  /** The course must have a direction of travel. */
  runOf(
    before: LiveDirections | undefined,
    course: LiveDirections,
    channels: LiveChannels,
    fixKind: FixKind | null | undefined,
  ): PlacedRun {
    const { recording, motion, segment, station } = this;
    const { fix, travel } = course;
    recording.epochUs[BEFORE] = before?.fix.epochUs ?? NaN;
    recording.speed[BEFORE] = before?.fix.speed ?? NaN;
    recording.epochUs[NOW] = fix.epochUs;
    recording.latitude[NOW] = fix.latitude;
    recording.longitude[NOW] = fix.longitude;
    recording.speed[NOW] = fix.speed;
    recording.roll[NOW] = channels.roll;
    recording.pitch[NOW] = channels.pitch;
    recording.yaw[NOW] = channels.yaw;
    recording.yawRate[NOW] = channels.yawRate;
    recording.fixKind[NOW] = fixCodeOf(fixKind);
    motion.alongEdge[NOW] = travel > 0 ? 1 : 0;
    motion.backwards[NOW] = course.driving < 0 ? 1 : 0;
    motion.kilometrage[BEFORE] = 0;
    motion.kilometrage[NOW] = travel * course.step;

    const tracks = [(before ?? course).track, course.track];
    const trajectory = this.trajectoryOver(tracks);
    tracks.forEach(({ edge, edgePosition }, row) => {
      const leg = trajectory.legs[trajectory.edges.indexOf(edge)];
      segment[row] = leg.firstVertex + segmentAt(edge, edgePosition);
      station[row] = stationAt(leg, edgePosition);
    });
    return { recording, motion, match: { trajectory, segment, station }, baliseFailed: this.baliseFailed };
  }

  /** It has each of the edges once, forward. Only positions on an edge are read from it, and no distances. */
  private trajectoryOver(tracks: OpenTrack[]): Trajectory {
    const { trajectories } = this;
    const kept = trajectories.find(({ edges }) => tracks.every(({ edge }) => edges.includes(edge)));
    if (kept) return kept;
    const edges = new Set(tracks.map(({ edge }) => edge));
    if (trajectories.unshift(buildTrajectory([...edges].map((edge) => ({ edge, forward: true })))) > KEPT_TRAJECTORIES)
      trajectories.pop();
    return trajectories[0];
  }
}
