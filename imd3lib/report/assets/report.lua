-- What pandoc drops or leaves plain: equation numbers, captions, anchors, live figures, links between notebooks.
local html = FORMAT:match("html") ~= nil
local function block(in_html, in_typst) return pandoc.RawBlock(FORMAT, html and in_html or in_typst) end
local function inline(in_html, in_typst) return pandoc.RawInline(FORMAT, html and in_html or in_typst) end

local LONGEST_WORD = 14 -- letters; a longer word in a table may break anywhere
local WIDEST_CELL = 110 -- letters; a longer cell earns its column no more room
local UNITS = { dB = true, dBm = true, dBc = true, V = true, ["V²"] = true, Hz = true, kHz = true, MHz = true }

-- crossrefs.py links to these names.
local function anchor(kind, label) return (kind .. "-" .. label:gsub("%.", "-")):lower() end

local function Math(math)
  if math.mathtype ~= "DisplayMath" then return end
  local tag = math.text:match("\\tag{([%w.]+)}")
  math.text = math.text:gsub("\\tag{[%w.]+}", ""):gsub("{align%*?}", "{aligned}")
  local label = tag and "(" .. tag .. ")" or ""
  local id = anchor("eq", tag or "unnumbered")
  local parts = pandoc.Inlines(inline('<span class="equation"' .. (tag and ' id="' .. id .. '"' or "") .. "><span>",
    '#numbered("' .. label .. '", <' .. id .. ">)["))
  -- An equation keeps to one line, unless a screen is too narrow. Then it breaks at an \allowbreak.
  local text = html and math.text or math.text:gsub("\\allowbreak", "")
  for piece in (text .. "\\allowbreak"):gmatch("(.-)\\allowbreak") do parts:insert(pandoc.Math("DisplayMath", piece)) end
  parts:insert(inline("</span><span>" .. label .. "</span></span>", "]"))
  return parts
end

-- On paper, code is set closer, and each import is printed only where it first appears.
local imported = {}
local function CodeBlock(code)
  if html or not code.classes:includes("method") then return end
  local kept = code.text:gsub("[^\n]*\n", function(line)
    if imported[line] then return "" end
    imported[line] = line:match("^import ") or line:match("^from %S+ import ")
  end)
  code.text = kept:gsub("^\n+", ""):gsub("\n\n+", "\n\n")
  return code
end

-- On paper, a sentence stays on the page of the equation that it leads to, and code on that of its result.
local function Blocks(parts)
  local function is_equation(part) return part.t == "Para" and part.content[1].mathtype == "DisplayMath" end
  local function is(class, part) return part.classes and part.classes:includes(class) end
  for n = #parts - 1, 1, -1 do
    local leads = parts[n].t == "Para" and not is_equation(parts[n]) and is_equation(parts[n + 1])
    if leads or is("output", parts[n + 1]) or is("comparison", parts[n + 1]) then
      parts:insert(n + 1, block("", "]"))
      parts:insert(n, block("", "#block(sticky: true, width: 100%)["))
    end
  end
  return parts
end

local sections = {}
local function Link(link)
  if link.target:match("^%a+:") or link.target:match("^#") then return end
  local file = link.target:gsub("#.*", "")
  local section = "sec-" .. (file == "back.md" and "references" or file:gsub("%.ipynb$", ""))
  link.target = "#" .. section
  return sections[section] and link or link.content -- the report has no other file beside it
end

-- The reader passes HTML through even when asked not to: show it as the text it is.
local function RawInline(raw) return pandoc.Str(raw.text) end
local function RawBlock(raw) return pandoc.Para(pandoc.Str(raw.text)) end

local function breakable(word)
  if utf8.len(word.text) <= LONGEST_WORD then return end
  local pieces = pandoc.Inlines({})
  for letter in word.text:gmatch(utf8.charpattern) do
    pieces:insert(pandoc.Str(letter))
    if #letter == 1 then pieces:insert(inline("", "#box();")) end -- other scripts join their letters
  end
  return pieces
end

local function Table(grid)
  if html then return { block('<div class="scroll" tabindex="0">'), grid, block("</div>") } end
  -- On paper a table fills the line, and its columns share that by the length of their text.
  local widths, total = {}, 0
  local function length(cell)
    local shown = cell.contents:walk({ Math = function(m) return pandoc.Str(m.text:gsub("\\%a+", "x"):gsub("[{}_^]", "") .. "") end })
    return math.min(utf8.len(pandoc.utils.stringify(shown)), WIDEST_CELL)
  end
  for column, heading in ipairs(grid.head.rows[1].cells) do
    local longest = math.max(length(heading) * 0.7, 4)
    for word in pandoc.utils.stringify(heading.contents):gmatch("%S+") do
      longest = math.max(longest, utf8.len(word) * 1.1)
    end
    for _, row in ipairs(grid.bodies[1].body) do
      local cell = length(row.cells[column])
      longest = math.max(longest, #grid.colspecs > 6 and math.min(cell, 2 * LONGEST_WORD) or cell)
    end
    widths[column] = (longest + 2) ^ 0.75
    total = total + widths[column]
  end
  for column, spec in ipairs(grid.colspecs) do grid.colspecs[column] = { spec[1], widths[column] / total } end
  return grid:walk({ Str = breakable })
end

local function saved(div)
  local file = assert(io.open(div.attributes.file, "rb"))
  local content = file:read("a")
  file:close()
  return block(content)
end

local function captioned(kind, caption)
  return anchor(kind, pandoc.utils.stringify(caption):match("^%a+ (%S+)%.") or "unnumbered")
end

-- Each kind of block that chapter.py writes. It gets the block, its first part and the rest.
local opening, abstract, listed = pandoc.Blocks({}), pandoc.Blocks({}), pandoc.Inlines({})
local blocks = {}
function blocks.figure(div, first, rest)
  local image, id, percent = first.content[1], captioned("fig", rest), div.attributes.percent
  local hint = div.attributes.file and rest:remove() -- on how to move a live figure
  if #image.caption == 0 then image.caption = pandoc.Inlines(pandoc.utils.stringify(rest)) end
  if div.attributes.listed then -- in the contents
    local number = id:match("[^-]*$")
    listed:extend({ inline(('<li value="%s"><a href="#%s">'):format(number, id), ("#entry(%q, <%s>)["):format(number, id)),
      pandoc.Str(div.attributes.listed), inline("</a></li>", "];") })
  end
  if not html then
    local alt = pandoc.utils.stringify(image.caption):gsub('[\\"]', "\\%0")
    return { block("", ('#pictured("%s", %s%%, "%s", <%s>)['):format(image.src, percent, alt, id)),
      pandoc.Div(rest), block("", "]") }
  end
  local body = hint and { pandoc.Div(hint, { class = "hint" }), saved(div) } or {
    block(percent == "100" and '<div class="scroll wide" tabindex="0">' or '<div class="narrow">'),
    pandoc.Plain(image), block("</div>") }
  return { block(('<figure id="%s" class="%s">'):format(id, hint and "live" or "still")),
    pandoc.Div(body), block("<figcaption>"), pandoc.Div(rest), block("</figcaption></figure>") }
end
function blocks.table(_, first, rest)
  local id = captioned("table", first)
  return { block('<figure class="table" id="' .. id .. '"><figcaption>', "#tabled(<" .. id .. ">)["), first,
    block("</figcaption>", "]["), pandoc.Div(rest), block("</figure>", "]") }
end
function blocks.comparison(div, grid)
  if html then return end
  for column, spec in ipairs(grid.colspecs) do grid.colspecs[column] = { spec[1] } end -- as narrow as they can be
  return { block("", "#compared["), grid, block("", "]") }
end
function blocks.exercise(_, first, rest)
  return { block('<div class="exercise">', "#exercise["), first, block("<details><summary>Answer</summary>", "]["),
    pandoc.Div(rest), block("</details></div>", "]") }
end
function blocks.fold(_, title, code)
  return html and { block('<details class="code"><summary>'), pandoc.Plain(title.content), block("</summary>"),
    pandoc.Div(code), block("</details>") } or {}
end
function blocks.live(div, caption)
  return html and { block('<figure class="live"><figcaption>'), caption, block("</figcaption>"), saved(div),
    block("</figure>") } or {}
end
function blocks.html(div) return html and saved(div) or {} end
function blocks.contents() return block("", "#contents") end
function blocks.opening(div) opening:extend(div.content) return {} end
function blocks.abstract(div) abstract:extend(div.content) return {} end

local function Div(div)
  local kind = blocks[div.classes[1]]
  return kind and kind(div, div.content[1], pandoc.Blocks({ table.unpack(div.content, 2) }))
end

local function Pandoc(document)
  document.meta.opening, document.meta.result = opening, abstract
  if #listed > 0 then document.meta.listed = listed end
  return document
end

local function Header(header)
  if header.identifier == "" then
    local name = "sec-" .. pandoc.utils.stringify(header):gsub("%W+", "-"):lower()
    while sections[name] do name = name .. "-again" end
    header.identifier = name
  end
  sections[header.identifier] = true
  return header
end

-- On paper, no line breaks inside "N = 9", "40.8 dB" or "eq. (30)".
local function Inlines(words)
  for n = 2, #words - 1 do
    local before, after = words[n - 1].text or "", words[n + 1].text or ""
    local has_unit = before:match("%d$") and UNITS[after:gsub("[.,;:)]+$", "")]
    local is_reference = (before:match("^[Ee]qs?%.$") or before == "Figure" or before == "Table") and after ~= ""
    if words[n].t == "Space" and (before == "=" or after == "=" or has_unit or is_reference) then
      words[n] = pandoc.Str("\u{a0}")
    end
  end
  return words
end

-- Typst reads "/ a", "= a", "- a" and "1. a" as markup, and pandoc does not always escape them. A string is safe.
local function Str(word)
  if word.text:match("[/=+~-]") or word.text:match("^%d+%.$") or word.text:match("%.%.") then
    return inline("", '#"' .. word.text:gsub('[\\"]', "\\%0") .. '";')
  end
end

return {
  { RawInline = RawInline, RawBlock = RawBlock, Header = Header },
  html and {} or { Blocks = Blocks },
  { Math = Math, CodeBlock = CodeBlock, Link = Link, Table = Table, Div = Div, Pandoc = Pandoc },
  html and {} or { Inlines = Inlines },
  html and {} or { Str = Str },
}
