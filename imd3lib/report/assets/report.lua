-- What pandoc drops or leaves plain: equation numbers, captions, folded code, links between notebooks.
local html = FORMAT:match("html") ~= nil
local function block(in_html, in_typst) return pandoc.RawBlock(FORMAT, html and in_html or in_typst) end
local function inline(in_html, in_typst) return pandoc.RawInline(FORMAT, html and in_html or in_typst) end

local function Math(math)
  if math.mathtype ~= "DisplayMath" then return end
  local tag = math.text:match("\\tag{([%w.]+)}")
  math.text = math.text:gsub("\\tag{[%w.]+}", ""):gsub("{align%*?}", "{aligned}")
  local label = tag and "(" .. tag .. ")" or ""
  return {
    inline('<span class="equation"><span>', '#numbered("' .. label .. '")['),
    math,
    inline("</span><span>" .. label .. "</span></span>", "]"),
  }
end

local function CodeBlock(code)
  if not code.classes:includes("python") then return end
  return html and { block("<details><summary>Code</summary>"), code, block("</details>") } or {}
end

local sections = {}
local function Link(link)
  local stem = link.target:match("^([%w_]+)%.ipynb$")
  if not stem then return end
  link.target = "#sec-" .. stem
  return sections["sec-" .. stem] and link or link.content
end

-- The reader passes HTML through even when asked not to: show it as the text it is.
local function RawInline(raw) return pandoc.Str(raw.text) end
local function RawBlock(raw) return pandoc.Para(pandoc.Str(raw.text)) end

local function Table(grid)
  if html then return { block('<div class="scroll">'), grid, block("</div>") } end
  -- On paper a table fills the line, and its columns share that by the length of their text.
  local widths, total = {}, 0
  local function length(cell) return utf8.len(pandoc.utils.stringify(cell.contents)) end
  for column, heading in ipairs(grid.head.rows[1].cells) do
    local longest = math.max(length(heading) * 0.7, 4)
    for _, row in ipairs(grid.bodies[1].body) do longest = math.max(longest, length(row.cells[column])) end
    widths[column] = (longest + 2) ^ 0.75
    total = total + widths[column]
  end
  for column, spec in ipairs(grid.colspecs) do grid.colspecs[column] = { spec[1], widths[column] / total } end
  return grid
end

local function Div(div)
  local first, rest = div.content[1], pandoc.Div({ table.unpack(div.content, 2) }).content
  if div.classes:includes("figure") then
    local image = first.content[1]
    image.caption = pandoc.Inlines(pandoc.utils.stringify(rest):match("^Figure %S+") or "Figure")
    return { block("<figure>", '#pictured("' .. image.src .. '")['), pandoc.Plain(html and image or {}),
      block("<figcaption>", ""), pandoc.Div(rest), block("</figcaption></figure>", "]") }
  elseif div.classes:includes("table") then
    return { block('<figure class="table"><figcaption>', "#tabled["), first,
      block("</figcaption>", "]["), pandoc.Div(rest), block("</figure>", "]") }
  end
end

local function Header(header)
  if header.identifier == "" then
    header.identifier = "sec-" .. pandoc.utils.stringify(header):gsub("%W+", "-"):lower()
  end
  sections[header.identifier] = true
  return header
end

return {
  { RawInline = RawInline, RawBlock = RawBlock, Header = Header },
  { Math = Math, CodeBlock = CodeBlock, Link = Link, Table = Table, Div = Div },
}
