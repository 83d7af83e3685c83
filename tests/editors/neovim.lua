-- Drives Neovim as a user would, with the very lines that docs/editors.md gives. `.ci/editor-test` runs it.

local PATIENCE_MS = 30000

---@param what string
---@param holds fun(): boolean
local function await(what, holds)
  assert(vim.wait(PATIENCE_MS, holds, 10), "waited in vain for " .. what)
  io.stdout:write("ok: " .. what .. "\n")
end

---@param line integer
---@param text string
---@return fun(): boolean
local function reads(line, text)
  return function()
    return vim.fn.getline(line) == text
  end
end

---@param text string
local function move_to(text)
  vim.fn.cursor(1, 1)
  assert(vim.fn.search("\\V" .. text, "c") > 0, "there is no " .. text)
end

--- Types Ctrl-X Ctrl-O, which can only be done from outside this script, in a Neovim that waits for keys.
---@param after fun()
local function complete(after)
  local timer = vim.loop.new_timer()
  vim.api.nvim_input("A<C-x><C-o>")
  timer:start(20, 20, vim.schedule_wrap(function()
    if vim.fn.getline(".") == "{Show {Words.split" then
      vim.api.nvim_input(" 1}}<Esc>")
    elseif vim.fn.getline(".") == "{Show {Words.split 1}}" and vim.fn.mode() == "n" and not timer:is_closing() then
      timer:close()
      io.stdout:write("ok: completion\n")
      after()
    end
  end))
end

---@param steps fun()
local function checked(steps)
  local passed, reason = pcall(steps)
  if not passed then
    io.stderr:write(tostring(reason) .. "\n" .. table.concat(vim.fn.getline(1, "$"), "\n") .. "\n")
    vim.cmd("cquit")
  end
end

local function navigate()
  await("no diagnostic", function()
    return #vim.diagnostic.get(0) == 0
  end)
  move_to("split 1")
  vim.lsp.buf.definition()
  await("definition", function()
    return vim.fn.expand("%:t") == "words.oz" and vim.fn.expand("<cword>") == "Split" and vim.fn.line(".") == 3
  end)
  vim.lsp.buf.rename("Cut")
  await("rename in the functor", reads(3, "fun {Cut Text} Text end"))
  vim.cmd("buffer main.oz")
  await("rename in its importer", reads(3, "{Show {Words.cut 1}}"))
  vim.cmd("qall!")
end

checked(function()
  local manual = table.concat(vim.fn.readfile(vim.env.MANUAL), "\n")
  assert(loadstring(manual:match("```lua\n(.-)```")))()
  vim.fn.writefile({ "functor export Split", "define", "fun {Split Text} Text end", "end" }, "words.oz")
  vim.fn.writefile({ "functor import Words at 'words.ozf' define", "{Show '😀é'} {Shwo 1}", "end" }, "main.oz")
  vim.cmd("set hidden noswapfile noshowmode | edit main.oz")

  await("diagnostic", function()
    local first = vim.diagnostic.get(0)[1]
    return first ~= nil and first.message:find("Shwo") ~= nil and first.col == #"{Show '😀é'} {"
  end)
  vim.ui.select = function(actions, _, choose)
    choose(actions[1], 1)
  end
  move_to("Shwo")
  vim.lsp.buf.code_action()
  await("quick fix", reads(2, "{Show '😀é'} {Show 1}"))

  vim.fn.append(2, "{Show {Words.sp")
  vim.fn.cursor(3, 1)
  await("diagnostic while typing", function()
    local first = vim.diagnostic.get(0)[1]
    return first ~= nil and first.message:find("has no `}`") ~= nil
  end)
  complete(function()
    checked(navigate)
  end)
end)
