// The sums behind the figures. Browser tests hold each to the Python library's.

export const linear = (db) => 10 ** (db / 10);
export const decibels = (power) => 10 * Math.log10(power);
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const range = (first, last) => Array.from({ length: last - first + 1 }, (_, n) => first + n);

/**
 * Eq. (A.1) for tones at the frequencies `f`, with the powers `p` over the intercept's. A tone of no power is off.
 * Calls `visit(frequency, power, i, j, k, sign)` for every product, at |f_i + f_j + sign f_k|.
 */
export function eachProduct(f, p, visit) {
  const on = [...f.keys()].filter((n) => p[n] > 0);
  for (const i of on) {
    for (const j of on.filter((n) => n >= i)) {
      for (const k of on) {
        const power = p[i] * p[j] * p[k];
        if (k !== i && k !== j) visit(Math.abs(f[i] + f[j] - f[k]), (i === j ? 1 : 4) * power, i, j, k, -1);
        if (k >= j) visit(f[i] + f[j] + f[k], (i === k ? 1 / 9 : i === j || j === k ? 1 : 4) * power, i, j, k, 1);
      }
    }
  }
}

/** Call `visit(victim, …)`, as above, for each tone within half a `window` of a product, or else once with −1. */
export function eachLanding(f, p, window, visit) {
  const order = [...f.keys()].sort((a, b) => f[a] - f[b]);
  const rising = Float64Array.from(order, (n) => f[n]);
  eachProduct(f, p, (at, power, i, j, k, sign) => {
    let first = 0;
    for (let past = rising.length; first < past;) { // bisect for the lowest tone that could receive it
      const middle = (first + past) >> 1;
      if (rising[middle] < at - window / 2) first = middle + 1;
      else past = middle;
    }
    let n = first;
    for (; n < rising.length && rising[n] <= at + window / 2; n++) visit(order[n], at, power, i, j, k, sign);
    if (n === first) visit(-1, at, power, i, j, k, sign);
  });
}

/** Table 1. */
export const countD = (N, n) => N % 2 === 0 ? (N - 2) / 2 : (N - (n % 2 === 0 ? 3 : 1)) / 2;

/** Eq. (29). */
export const countT = (N, n) =>
  2 + (N * N + 2 * n * N - 5 * N - 2 * n * n + 2 * n) / 2 - Math.floor((N + n) / 2) + Math.floor(n / 2);

/** Eq. (30) for 1 V, on channels 1 to N. */
export const equalPowers = (N) => range(1, N).map((n) => 9 / 32 * (countD(N, n) + 2 * countT(N, n)));
