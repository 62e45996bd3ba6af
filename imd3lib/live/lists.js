// Lists of carriers as people type or paste them. imd3tools/readers/plan/typed_line.py follows the same rules,
// and tests/readers/typed_lists.py holds both to them. This reader cannot warn, so it refuses where that one would.

const HZ_PER_UNIT = { hz: 1, khz: 1e3, mhz: 1e6, ghz: 1e9 };
const LOWEST_RADIO_HZ = 1e5;
const HIGHEST_BARE_LEVEL = 60; // a larger number with no sign or unit is not a level
const LEAST_UNLIKE_A_LABEL = 100; // a smaller whole number may well be that of a channel or a microphone
const RIVAL_RATIO = 10; // a name such as "PSM 1000" holds no number so many times the frequency
const IN_BAND_RATIO = 1.5;
const MOST_NAME_WORDS = 6; // more are a sentence
const LONGEST_LINE = 500;
const MOST_LINES = 1000;
const LONGEST_QUOTED = 60;
const TWO_FREQUENCIES = "it holds more than one frequency; give each a line of its own";

const DIGITS = String.raw`(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
const UNITS = String.raw`[kmgt]?(?:hz|bd|baud|sym/s|sps)|db\p{L}*|[kmnuµμ]?w|watts?|%`;
const WORDY = String.raw`\p{L}\p{N}_`;
const numberPattern = (comma) => RegExp(
  String.raw`(?<![${WORDY}.])((?:(?<!\))[-+])?(?:\d+(?:\.\d+${comma})?|\.\d+)(?:e[-+]?\d+)?)` +
  String.raw`(?: ?(${UNITS}))?(?![${WORDY}]|\.\d)`,
  "giu",
);
const NUMBER_WITH_POINT = numberPattern("");
const NUMBER_WITH_COMMA = numberPattern(String.raw`|,\d+`);
const QUANTITY_CELL = RegExp(String.raw`^([-+]?(?:\d+,\d+|${DIGITS})) ?(${UNITS})?$`, "iu");
const PLAIN_NUMBER = RegExp(`^[-+]?${DIGITS}$`, "i");
const UNIT_CELL = RegExp(String.raw`^[(\[]?(${UNITS}|-?)[)\]]?$`, "iu");
const OWN_LINE = RegExp( // name; MHz; dBm; rx
  String.raw`^([^\t;]+?) *[\t;] *(${DIGITS}) *[\t;] *([-+]?${DIGITS})(?: *[\t;] *(rx|tx)?)?$`,
  "id",
);
const SEPARATING_COMMA = /[^\d\s],\d|\d,[^\d\s]|\d,\d+,\d/;
const LIKE_A_FREQUENCY = /\d\d[.,]\d|\d ?[kmg]hz/i;
const DATE_OR_ROOM = /(?<![\w.])(\d{1,4}([./-])\d\d?\2\d{2,4}|\d\d?:\d\d|room \d+)(?![.,]?\d)/gi;
const BAND_RANGE = /(?<![\w.,])\d{3,}(-| - | to )\d{3,}(?![.,]?\d)( ?[kmg]hz)?/gi;
const LIST_MARKERS = /^(\s*([>•·◦▪‣*—]+|[-+]+(?![\d.])|[([]?[1-4]?\d(\)|\]|[.:](?!\d))|[a-z]\)(?=\s)))+/i;
const ROW_NUMBER = /^[\s>*•|]*(\d\d?)(\)|\.(?=\D)|(?=[\s;|:-]|,(?!\d{1,3}(?![\d.]))))/;
const LABEL_WORD = /(#|\b(ch|chan|channel|kanal|mic|iem|pack|no|nr|group|bank|stage|section|zone|day)\.? ?)$/i;
const REMARKS = /\([^()]*\)|\[[^\][]*\]|\s(#|\/\/)\s.*/g;
const COMMENT_LINE = /^(#(?!\d\d?(?!\.?\d))|\/\/|%|!)/; // "#2" is a name, but "#606.5" is a comment
const ROLE_WORD = /^\W*(tx|rx|receiver?|(?:rx|receive)[-_ ]?only|victim)\s*($|[;|,\t)])/i;
const TITLE_WORD = /:$|\b(band|range|plan|list|frequencies)\b/i;
const YEAR = /^20[1-4]\d$/;

// What a heading or a title may speak of
const OF_HERTZ = /(?<!\d|\d )(?:(?<![a-z])|(?<=freq|ency))([kmgt]?hz|(?:kilo|mega|giga|tera)?hertz)(?![a-z])/i;
const OF_FREQUENCY = /fr[eé][cq]|(?<![a-z])[kmgt]?hz|hertz|^fc?\b/i;
const OF_LEVEL = /level|power|pwr|pegel|dbm/i;
const OF_OTHER_POWER = /db(?!m(?![a-zµμ]))|(?<![a-z])[mkuµ]?w(atts?)?(?![a-z])|watt/i;
const OF_OTHER_LEVEL = /sens|squelch|threshold|noise|gain/i;
const OF_OTHER_HERTZ = /step|spacing|window|tone|ctcss|deviation/i;
const OF_CHANNEL = /\b(ch|chan|channel|group)\b(?! ?\d)/i;
const OF_MORE_THAN_TONES = /width|\bbw\b|symbol|baud|offset|duplex|shift/i;
const OF_NAME = [/name|label/i, /^[^#]/];

// Numbers

const isWhole = (number) => /^\d+$/.test(number.digits);
const isSigned = (number) => /^[-+]/.test(number.digits);
const isSmall = (number) => isWhole(number) && !number.unit && number.value < LEAST_UNLIKE_A_LABEL;
const isYear = (number) => !number.unit && YEAR.test(number.digits);
const isPower = (number) => /^db[mwuµμv]|^[kmnuµμ]?w/.test(number.unit);
const isNear = (first, second) => first < second * IN_BAND_RATIO && second < first * IN_BAND_RATIO;
const mayBeFrequency = (number) => !isSigned(number) && !number.isLabel && (!number.unit || number.unit in HZ_PER_UNIT);

function numberOf([, digits, unit = ""]) {
  return { digits, unit: unit.toLowerCase(), value: Number(digits.replace(",", ".")) };
}

/** Whether a number can only be a radio frequency: by its unit, or by its size and its decimals. */
function isSure(number) {
  if (!mayBeFrequency(number)) return false;
  if (number.unit) return number.value * HZ_PER_UNIT[number.unit] >= LOWEST_RADIO_HZ;
  return !isWhole(number) && (number.value > HIGHEST_BARE_LEVEL || /\d{3}/.test(number.digits));
}

/** What the whole list shows of its commas. Those that touch words, as in "Alto,863.1", group no thousands. */
function commasIn(lines) {
  const text = lines.map((line) => line.text).join("\n").replace(DATE_OR_ROOM, "");
  const touchWords = SEPARATING_COMMA.test(text);
  const hasPoints = /\d\.\d/.test(text);
  return {
    touchWords,
    separate: hasPoints && (touchWords || /\d,\d+\.\d/.test(text)),
    markDecimals: !hasPoints && !touchWords && /\d,\d{3}|\d,\d+ ?[^\d\s]/.test(text),
  };
}

function numbersIn(text, commas = {}) {
  const hasCsvCommas = (commas.separate || SEPARATING_COMMA.test(text)) && !/[\t;]/.test(text);
  const remarks = [...text.matchAll(REMARKS)].map((match) => [match.index, match.index + match[0].length]);
  return [...text.matchAll(hasCsvCommas ? NUMBER_WITH_POINT : NUMBER_WITH_COMMA)].map((match) => {
    const number = { ...numberOf(match), start: match.index, end: match.index + match[0].length };
    number.isInRemark = remarks.some(([start, end]) => start <= number.start && number.start < end);
    number.isLabel = isSmall(number) && LABEL_WORD.test(text.slice(0, number.start));
    return number;
  });
}

/** Whether these texts count 1, 2, 3, as row numbers do. */
const countsRows = (texts) => ` ${texts.slice(0, 6).join(" ")} `.includes(" 1 2 3 ");

// One line

function refuseLine({ row, typed }, cause) {
  throw new RangeError(`Line ${row}, “${typed.slice(0, LONGEST_QUOTED)}”: ${cause}.`);
}

const blanked = (text, { start, end }) => text.slice(0, start) + " ".repeat(end - start) + text.slice(end);
const masked = (match) => "_".repeat(match.length);

/** The first cell that has a letter, or else the first of all. */
function firstCell(text) {
  const cells = [...text.matchAll(/"([^"]*)"|((?:[^\s;|,"]| (?! ))+)/g)]
    .map(([, inQuotes, plain]) => inQuotes ?? plain.replace(/^[ \-−–—:=@>→([]+|[ \-−–—:=@>→([]+$/g, ""))
    .filter((cell) => /[\p{L}\p{N}]/u.test(cell));
  return cells.find((cell) => /\p{L}/u.test(cell)) ?? cells[0] ?? "";
}

/** The one sure number; or else the first that has decimals or is the largest. */
function frequencyAmong(line, numbers) {
  const sure = numbers.filter(isSure);
  const weak = numbers.filter((number) => mayBeFrequency(number) && !number.isInRemark && !isSure(number));
  const large = weak.filter((number) => number.value >= LEAST_UNLIKE_A_LABEL);
  const isRival = (number) => number.value > RIVAL_RATIO * sure[0].value;
  if (sure.length > 1 || (sure.length ? large.some(isRival) : large.length > 1)) refuseLine(line, TWO_FREQUENCIES);
  const largest = Math.max(...weak.map((number) => number.value));
  return sure[0] ?? weak.find((number) => !isWhole(number) || number.value === largest);
}

/** Refuse what may be one number or two, as "3 606.5" and "606,13" may. */
function refuseJoined(line, text, frequency, numbers, commas) {
  if (/^\d+,\d\d?$/.test(line.text) && !commas.markDecimals && !commas.separate) {
    refuseLine(line, "write decimals with a point, and a space before the level");
  }
  const previous = numbers.find((number) => number.end + 1 === frequency.start);
  if (!previous || !isWhole(previous) || previous.unit || previous.isLabel) return;
  const mark = text[previous.end];
  if ("\t;|".includes(mark) || (mark === "," && commas.touchWords)) return;
  const endsName = mark === " " && /\p{L} $/u.test(text.slice(0, previous.start));
  const isGroup = /^\d{3}(?!\d)/.test(frequency.digits);
  const isLikelyGroup = frequency.digits[0] === "0" || ["hz", "khz"].includes(frequency.unit);
  if ((isGroup && (isLikelyGroup || !endsName)) || (isSmall(frequency) && !endsName)) {
    refuseLine(line, "it may hold one number or two; join the digits, or put a semicolon between them");
  }
}

/** Whether a number with no sign is a level, and not the start of a remark or a group of thousands. */
function isBareLevel(number, gap, rest) {
  const isAlone = /^[ \t;|,]*$/.test(gap) && /^\s*($|[;|,\t(#]|[rt]x\b)/i.test(rest);
  return isAlone && !number.unit && number.value <= HIGHEST_BARE_LEVEL && !/^0\d/.test(number.digits);
}

/** A number with a unit of power, or a bare one right after the frequency. Others must be among words. */
function levelAmong(line, text, frequency, numbers) {
  const levels = numbers.filter((number) => {
    const gap = text.slice(frequency.end, number.start);
    const isNext = number.start >= frequency.end && !/[\p{L}\p{N}]/u.test(gap);
    if (number === frequency || OF_OTHER_LEVEL.test(gap)) return false;
    if (isPower(number) || (isNext && isSigned(number) && !number.unit)) return true;
    if (number.isInRemark) return false;
    if (isNext && isBareLevel(number, gap, text.slice(number.end))) return true;
    if ((isNext && !isSmall(frequency)) || number.unit || !isWhole(number)) {
      refuseLine(line, `${text.slice(number.start, number.end)} is neither its frequency nor a level in dBm`);
    }
    return false;
  });
  if (levels.length > 1) refuseLine(line, "it holds more than one level");
  return levels[0];
}

/** The parts of a freely typed line. Its `frequency`, if any, is only the likeliest number. */
function freeLine(line, { isNumbered, commas }) {
  const counted = isNumbered ? line.text.match(ROW_NUMBER)?.[0].length ?? 0 : 0;
  const marker = { start: 0, end: counted + (line.text.slice(counted).match(LIST_MARKERS)?.[0].length ?? 0) };
  const text = blanked(line.text, marker).replace(DATE_OR_ROOM, masked).replace(BAND_RANGE, masked);
  const numbers = numbersIn(text, commas);
  const understood = numbers.filter((n) => mayBeFrequency(n) || n.unit || Math.abs(n.value) < LEAST_UNLIKE_A_LABEL);
  const rest = understood.reduce(blanked, text);
  if (LIKE_A_FREQUENCY.test(rest)) refuseLine(line, "it holds a number that cannot be read");
  const frequency = frequencyAmong(line, numbers);
  const isMarked = marker.end > 0;
  if (!frequency) {
    const isMarkerInDoubt = !isNumbered && /\d/.test(line.text.slice(0, marker.end));
    if (isMarkerInDoubt || numbers.some((number) => isSigned(number) || number.unit)) {
      refuseLine(line, "it has no frequency; if its first number is one, write MHz after it");
    }
    return { ...line, isMarked };
  }
  refuseJoined(line, text, frequency, numbers, commas);
  const level = levelAmong(line, text, frequency, numbers);
  const words = [marker, level].filter(Boolean).reduce(blanked, line.typed);
  const [before, after] = [words.slice(0, frequency.start), words.slice(frequency.end)];
  const role = after.match(ROLE_WORD);
  const remark = after.slice(role?.[0].length).replace(REMARKS, "");
  return { ...line, isMarked, frequency, level, role: role?.[1], before: firstCell(before), after: firstCell(remark) };
}

/** The parts of a line as the figure writes it, whose name may be any text; or null. */
function ownLine(line) {
  const found = line.text.match(OWN_LINE);
  if (!found) return null;
  const [frequency, level] = [found[2], found[3]].map((digits) => numberOf(["", digits]));
  const isSpacedAsOurs = line.text.includes(`; ${found[2]}; `);
  const isPlainLevel = level.value <= HIGHEST_BARE_LEVEL && !(isSmall(frequency) && isSure(level));
  const isLevel = isSpacedAsOurs ? level.value <= LEAST_UNLIKE_A_LABEL : isPlainLevel;
  const hasFrequencyFirst = isSmall(frequency) && !isSpacedAsOurs && numbersIn(found[1]).some(isSure);
  if (!isLevel || hasFrequencyFirst) return null;
  const before = line.typed.slice(...found.indices[1]).replaceAll('"', "");
  return { ...line, frequency, level, role: found[4], before, isPlain: true, isOwn: isSpacedAsOurs };
}

// Headings

function cellsOf(text, mark) {
  const cell = RegExp(`(?:^|[${mark}]) *(?:"([^"]*)"|([^${mark}]*))`, "g");
  return [...` ${text}`.matchAll(cell)].map(([, inQuotes, plain]) => (inQuotes ?? plain).trim());
}

function hertzOf(line, text) {
  const unit = text.match(OF_HERTZ)?.[1].toLowerCase().replace(/^(?:([kmgt])...)?hertz/, "$1hz");
  if (unit && !(unit in HZ_PER_UNIT)) refuseLine(line, "give the frequencies in Hz, kHz, MHz or GHz");
  return unit;
}

/** What a title, or a row of headings, says of the lines below it. */
function headingOf(line, earlier) {
  const mark = [..."\t;|,"].find((sign) => line.untrimmed.includes(sign));
  const own = mark ? cellsOf(line.untrimmed, mark) : [line.text];
  const isUnitRow = mark && mark === earlier.mark && own.every((cell) => UNIT_CELL.test(cell));
  const cells = isUnitRow ? earlier.cells.map((cell, n) => `${cell} ${own[n] ?? ""}`) : own;
  const columns = (fits) => [...cells.keys()].filter((n) => fits(cells[n]));
  const frequencies = columns((cell) => OF_FREQUENCY.test(cell) && !OF_OTHER_HERTZ.test(cell));
  const levels = columns((cell) => (OF_LEVEL.test(cell) || OF_OTHER_POWER.test(cell)) && !OF_OTHER_LEVEL.test(cell));
  if (!frequencies.length && !levels.length && !OF_OTHER_LEVEL.test(line.text)) return earlier;
  if (OF_MORE_THAN_TONES.test(line.text)) refuseLine(line, "this figure takes tones, with no widths or offsets");
  if (levels.some((n) => OF_OTHER_POWER.test(cells[n]))) refuseLine(line, "give the levels in dBm");
  if (frequencies.length > 1) refuseLine(line, "keep one column of frequencies");
  if (levels.length > 1) refuseLine(line, "keep one column of levels");
  const heading = {
    unit: hertzOf(line, cells[frequencies[0]] ?? "") ?? earlier.unit,
    mayBeWatts: levels.some((n) => /power|pwr/i.test(cells[n]) && !/dbm|level/i.test(cells[n])),
    isOtherLevel: OF_OTHER_LEVEL.test(line.text),
    mayBeChannel: !levels.length && OF_CHANNEL.test(line.text),
  };
  const isTitle = mark === "," && !levels.length && TITLE_WORD.test(line.text) && !OF_NAME[0].test(line.text);
  if (cells.length === 1 || !frequencies.length || isTitle) return heading;
  const [frequency, level] = [frequencies[0], levels[0]];
  const free = columns(Boolean).filter((n) => n !== frequency && n !== level && !OF_OTHER_LEVEL.test(cells[n]));
  const name = OF_NAME.flatMap((pattern) => free.filter((n) => pattern.test(cells[n]) && !/role/i.test(cells[n])))[0];
  const receiveOnly = columns((cell) => /(receive|rx)[-_ ]?only|victim/i.test(cell))[0];
  return { ...heading, mark, cells, frequency, level, name, receiveOnly };
}

/** The parts of a row below a row of headings; or null if it does not fit them. */
function tableLine(line, heading) {
  const cells = heading.mark ? cellsOf(line.untrimmed, heading.mark) : [];
  const quantity = (n) => cells[n]?.replace(/[−–]/g, "-").match(QUANTITY_CELL);
  if (cells.length < 2 || !quantity(heading.frequency)) return null;
  if (cells.slice(heading.cells.length).some(Boolean)) refuseLine(line, "it has more cells than there are headings");
  const frequency = numberOf(quantity(heading.frequency));
  if (!mayBeFrequency(frequency)) refuseLine(line, `${cells[heading.frequency]} is not a frequency`);
  const others = cells.filter((_, n) => ![heading.frequency, heading.level, heading.name].includes(n));
  const isRival = (number) => isSure(number) && (isNear(number.value, frequency.value) || isSmall(frequency));
  const isOtherNumber = (n) => n !== heading.frequency && quantity(n) && !OF_OTHER_HERTZ.test(heading.cells[n]);
  const rivals = cells.filter((_, n) => isOtherNumber(n));
  if (rivals.flatMap((cell) => numbersIn(cell)).some(isRival)) refuseLine(line, TWO_FREQUENCIES);
  const typedLevel = cells[heading.level] ?? "";
  const level = quantity(heading.level) && numberOf(quantity(heading.level));
  if (!level && typedLevel && !ROLE_WORD.test(typedLevel)) refuseLine(line, "its level is not a number");
  const isFlagged = /^(y|yes|true|1|x)$/i.test(cells[heading.receiveOnly] ?? "");
  const role = isFlagged ? "rx" : [typedLevel, ...others].map((cell) => cell.match(ROLE_WORD)?.[1]).find(Boolean);
  return { ...line, frequency, level, role, before: cells[heading.name] ?? "", isPlain: true, isInTable: true };
}

// The list

/** Each line that is not blank. `text` has plain dashes and spaces, at the same places as in `typed`. */
function linesOf(text) {
  const lines = text.split(/\r\n?|\n/).map((untrimmed, n) => {
    const typed = untrimmed.trim();
    return { row: n + 1, untrimmed, typed, text: typed.replace(/[−–]/g, "-").replaceAll("\xa0", " ") };
  });
  const filled = lines.filter((line) => /[\p{L}\p{N}]/u.test(line.text));
  if (filled.length > MOST_LINES) refuseLine(filled[MOST_LINES], `a list has ${MOST_LINES} lines at most`);
  for (const line of filled) if (line.text.length > LONGEST_LINE) refuseLine(line, "it is too long");
  return filled;
}

/** A comment may hold a heading, or prose, but no carrier: that would be dropped unseen. */
function commentLine(line) {
  const isProse = line.text.split(/\p{L}{2,} /u).length > MOST_NAME_WORDS + 1;
  const numbers = numbersIn(line.text).filter(mayBeFrequency);
  const isLikeFrequency = (n) => isSure(n) || (!n.unit && n.value >= LEAST_UNLIKE_A_LABEL && !isYear(n));
  if (numbers.some((number) => isLikeFrequency(number) && !(isProse && isWhole(number)))) {
    refuseLine(line, "this comment holds a frequency; delete the line, or the mark at its start");
  }
  return { ...line, isComment: true };
}

/** The parts of each line, with the heading that is in force there. */
function parsedLines(lines) {
  const style = {
    isNumbered: countsRows(lines.flatMap((line) => line.text.match(ROW_NUMBER)?.[1] ?? [])),
    commas: commasIn(lines),
  };
  let heading = { unit: "mhz" };
  return lines.map((line) => {
    const parts = tableLine(line, heading) ?? ownLine(line) ??
      (COMMENT_LINE.test(line.text) ? commentLine(line) : freeLine(line, style));
    const isProse = parts.isComment && (/\d|\.$/.test(line.text));
    if (!isProse && (!parts.frequency || (!parts.isPlain && !isSure(parts.frequency) && OF_HERTZ.test(line.text)))) {
      heading = headingOf(line, heading);
    }
    return { ...parts, heading };
  });
}

/** Whether a first line has a round number, as "600 MHz band" has, and is not written like the others. */
function isOddFirstLine(line, others) {
  const { frequency } = line;
  const isRound = (isWhole(frequency) && !others.some((other) => isWhole(other.frequency))) ||
    (frequency.unit === "ghz" && others.every((other) => other.frequency.unit !== "ghz"));
  const isAlike = others.some((other) => other.isMarked === line.isMarked && !other.before === !line.before);
  return others.length > 0 && isRound && (!isAlike || TITLE_WORD.test(line.text));
}

/** Whether a line whose number is far from the frequencies is a title or a note, as "Our 4 packs" is. */
function isNote(line) {
  if (line.isMarked) return false;
  const goesOn = line.after || line.text.endsWith(":");
  return isYear(line.frequency) ? goesOn || line.before.includes(" ") : isSmall(line.frequency) && goesOn;
}

/** Whether a line's number is its frequency. `usual` are the list's own; `below` is given for its first line. */
function isCarrier(line, usual, below) {
  const { frequency } = line;
  if (line.isPlain || line.level || !(line.before || line.after)) return true;
  if (below && isYear(frequency) && isNote(line) && below.some((other) => isSure(other.frequency))) return false;
  if (!isSure(frequency) && !usual.some((value) => isNear(value, frequency.value))) {
    if (!isNote(line)) refuseLine(line, `if ${frequency.digits} is a frequency, write its unit; if not, delete it`);
    return false;
  }
  if (below && isOddFirstLine(line, below)) {
    refuseLine(line, "it may be a title or a carrier; delete it, or write it like the others");
  }
  if (line.before.split(" ").length > MOST_NAME_WORDS) {
    refuseLine(line, "it may be a sentence or a carrier; delete it, or shorten the name");
  }
  return true;
}

/** The frequencies that are sure; or, if none is, the numbers that are too large for labels, less a title's. */
function usualValues(numbers) {
  const sure = numbers.filter(isSure);
  const large = numbers.slice(numbers.length > 1 ? 1 : 0).filter((number) => !isSmall(number));
  return (sure.length ? sure : large).map((number) => number.value);
}

/** The lines that are carriers. Each other line must be plainly a title or a note. */
function carrierLines(lines) {
  const numbered = lines.filter((line) => line.frequency);
  const usual = usualValues(numbered.map((line) => line.frequency));
  const carriers = [];
  for (const line of lines) {
    if (line.frequency) {
      const below = carriers.length ? null : numbered.filter((other) => other.row > line.row);
      if (isCarrier(line, usual, below)) carriers.push(line);
    } else if (carriers.length && !line.isComment && line.text.match(BAND_RANGE)) {
      refuseLine(line, "this figure takes tones, not bands");
    }
  }
  return carriers;
}

/** Refuse frequencies or levels that count 1, 2, 3, unless a unit, a heading or the figure vouches for them. */
function refuseRowNumbers(lines) {
  const unasked = lines.filter((line) => !line.isOwn && !line.isInTable);
  for (const [part, unit] of [["frequency", "MHz"], ["level", "dBm"]]) {
    const bare = unasked.filter((line) => line[part] && !line[part].unit);
    if (countsRows(bare.map((line) => line[part].digits))) {
      refuseLine(bare[0], `1, 2, 3 look like row numbers; if each is a ${part}, write ${unit} after it`);
    }
  }
}

function hertzOnLine(line) {
  const { digits, value, unit } = line.frequency;
  const usedUnit = unit || line.heading.unit;
  const areThousandsTooHigh = usedUnit === "ghz" || (usedUnit === "mhz" && value >= LEAST_UNLIKE_A_LABEL);
  const mayBeThousands = /^[1-9]\d{0,2},\d{3}$/.test(digits) && !areThousandsTooHigh;
  if (mayBeThousands) refuseLine(line, "its comma may mark decimals or thousands; write a point, or none");
  return Math.round(value * HZ_PER_UNIT[usedUnit]);
}

function dbmOnLine(line) {
  const { level, heading } = line;
  if (level.unit ? level.unit !== "dbm" : heading.mayBeWatts && !isSigned(level)) {
    refuseLine(line, "give the level in dBm, and write dBm after it or in its heading");
  }
  const isOther = heading.isOtherLevel || (heading.mayBeChannel && !isSigned(level));
  if (!level.unit && isOther && !line.isInTable) {
    refuseLine(line, `by the heading, ${level.digits} is no level; delete it, or write dBm after it`);
  }
  return level.value;
}

/** The carriers in a typed list, and how many of them took `defaultDbm` for want of a level. */
export function readList(text, defaultDbm) {
  const lines = carrierLines(parsedLines(linesOf(text)));
  refuseRowNumbers(lines);
  const carriers = lines.map((line) => ({
    name: line.before || line.after || "",
    frequency_hz: hertzOnLine(line),
    power_dbm: line.level ? dbmOnLine(line) : defaultDbm,
    receive_only: Boolean(line.role) && line.role.toLowerCase() !== "tx",
  }));
  return { carriers, defaulted: lines.filter((line) => !line.level).length };
}

/** The number that was typed in a field. `name` says which field, for the error. */
export function typedNumber(text, name) {
  const plain = text.replace("−", "-").trim();
  if (!PLAIN_NUMBER.test(plain)) throw new RangeError(`${name} must be a number, not “${text}”.`);
  return Number(plain);
}
