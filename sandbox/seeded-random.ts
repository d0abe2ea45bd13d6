const MODULUS = 2_147_483_647;

/** Stands in for Math.random where a run must be repeatable. */
export function seededRandom(seed: number): () => number {
  let state = (Math.abs(seed) % (MODULUS - 1)) + 1;
  return () => {
    state = (state * 48_271) % MODULUS;
    return state / MODULUS;
  };
}
