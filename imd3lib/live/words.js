// Numbers and names as the figures print them.

export const signed = (text) => text.replace(/^-(?=[0.]*$)/, "").replace("-", "−");
export const fixed = (value, digits = 1) => signed(value.toFixed(digits));
export const rounded = (value, digits = 4) => signed(`${+value.toPrecision(digits)}`);
export const percent = (share) => `${share < 0.1 ? rounded(100 * share, 2) : fixed(100 * share, 0)}%`;
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
export const mhz = (hz) => `${+(hz / 1e6).toFixed(6)}`;
export const escaped = (text) => text.replace(/[&<>"]/g, (letter) => `&#${letter.charCodeAt(0)};`);

/** A product as a sum of its carriers' `names`, such as "2·A − B". */
export function formula(names, { parents: [i, j, k], sign }) {
  const added = sign > 0 ? [i, j, k] : [i, j];
  const terms = [...new Set(added)].map((n) => {
    const times = added.filter((other) => other === n).length;
    return (times > 1 ? `${times}·` : "") + names[n];
  });
  return terms.join(" + ") + (sign > 0 ? "" : ` − ${names[k]}`);
}
