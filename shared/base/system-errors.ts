import { codeOf, UserError } from './errors.ts';

const FULL = ['the disk is full', 'Free some space or choose another place, and try again.'];
const DENIED = ['permission is denied', 'Change its permissions, or choose another place.'];
const UNREACHABLE = ['its disk or share does not answer', 'Mount it again, and try again.'];

/** Cause and remedy, by the code of a system error. */
const EXPLANATIONS: Record<string, string[] | undefined> = {
  ENOSPC: FULL,
  EDQUOT: ['the disk quota is used up', FULL[1]],
  EFBIG: ['a file is larger than the system allows', 'Raise the limit, or choose another disk.'],
  EROFS: ['it is read-only', 'Mount it writable, or choose another place.'],
  EACCES: DENIED,
  EPERM: DENIED,
  ENOENT: ['it or its folder does not exist', 'Check the path.'],
  ENOTDIR: ['a part of its path is a file, not a folder', 'Check the path.'],
  EEXIST: ['a file is in the way of a folder', 'Move that file, or choose another place.'],
  EISDIR: ['a folder is in the way of a file', 'Move that folder, or choose another place.'],
  ELOOP: ['its links lead in a circle', 'Mend the link.'],
  EIO: UNREACHABLE,
  ESTALE: UNREACHABLE,
  ENOTCONN: UNREACHABLE,
  EHOSTDOWN: UNREACHABLE,
};

/** A failure of the file system as a message for the user. `what` says what failed. Any other error is left as it is. */
export function explained(error: unknown, what: string): unknown {
  const [cause, remedy] = EXPLANATIONS[String(codeOf(error))] ?? [];
  return cause ? new UserError(`${what}: ${cause}. ${remedy}`, { cause: error }) : error;
}
