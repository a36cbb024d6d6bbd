// The exchange's time, in microseconds. Countdowns must not depend on this computer's clock being right.

let offset = 0;

export const now = () => Date.now() * 1000 + offset;

/** Adopt `time`, unless ours is within the `tolerance` to which it was measured. */
export function synchronise(time, tolerance = 0) {
  if (Math.abs(time - now()) > tolerance) offset = time - Date.now() * 1000;
}
