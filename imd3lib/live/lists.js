// Plans as the reader types them.

const HERTZ = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 };
const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;

/** One carrier to a line: any name, a frequency, a level, and "rx" for a receiver. A heading may come first. */
export function readList(text) {
  const carriers = [];
  let unit = "MHz";
  for (const [index, typed] of text.split(/\r\n?|\n/).entries()) {
    const line = typed.replace(/[−–]/g, "-").replace(/"/g, "").trim();
    const refuse = (cause) => {
      throw new RangeError(`Line ${index + 1}, “${typed.trim().slice(0, 60)}”: ${cause}.`);
    };
    if (/^(#|[,;]*$)/.test(line)) continue;
    if (!carriers.length && !/\d/.test(line) && /hz|freq/i.test(line)) {
      if (/dB(?!m(?![a-zµ]))|(?<![a-z])[mkuµ]?W(?![a-z])/i.test(line)) refuse("give the levels in dBm");
      if (/(level|power|dbm).*(freq|hz)/i.test(line)) refuse("put the frequency before the level");
      unit = line.match(/[kMG]?Hz/i)?.[0] ?? unit;
      continue;
    }
    if (/^\d+,\d+$/.test(line)) refuse("write decimals with a point, and a space before the level");
    const mark = ["\\t", ";", ","].find((sign) => RegExp(sign).test(line)) ?? " ";
    const gap = ` *${mark} *`;
    const name = `(?:([^${mark === " " ? "" : mark}]*?)${gap})??`;
    const fields = `^${name}(${NUMBER}) *([kMG]?Hz)?${gap}(${NUMBER}) *(?:dBm)?(?:${gap}(rx|tx)?)?$`;
    const found = line.length < 200 && line.match(RegExp(fields, "i"));
    if (!found || (found[1] && !/\p{L}/u.test(found[1]))) {
      refuse("give a frequency and then a level in dBm, with decimal points, as in “Vocal 606.5 -24”");
    }
    carriers.push({
      name: found[1] ?? "",
      frequency_hz: Math.round(found[2] * HERTZ[(found[3] ?? unit).toLowerCase()]),
      power_dbm: Number(found[4]),
      receive_only: found[5]?.toLowerCase() === "rx",
    });
  }
  return { carriers, defaulted: 0 };
}

export function typedNumber(text, name) {
  const plain = text.replace("−", "-").trim();
  if (!RegExp(`^${NUMBER}$`, "i").test(plain)) throw new RangeError(`${name} must be a number, not “${text}”.`);
  return Number(plain);
}
