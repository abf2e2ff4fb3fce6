import { InvalidArgumentError } from 'commander';

export function finite(text: string): number {
  if (/\d/.test(text) && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number.');
}

export function positive(text: string): number {
  if (finite(text) > 0) return Number(text);
  throw new InvalidArgumentError('Give a number above 0.');
}
