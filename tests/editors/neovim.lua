-- Drives a headless Neovim through an error that appears and goes, a definition and a hover.
-- The working directory has main.sful and twice.sful, and SETUP names the manual's lines.

-- Debian 12's Neovim is older than this function.
local client
vim.lsp.start = vim.lsp.start or function(config)
  client = client or vim.lsp.start_client(config)
  vim.lsp.buf_attach_client(0, client)
end

local function wait_for(what, condition)
  assert(vim.wait(60000, condition, 10), "there was no " .. what)
end

local function has_diagnostics(count)
  return function() return #vim.diagnostic.get(0) == count end
end

local function floating_text()
  for _, window in ipairs(vim.api.nvim_list_wins()) do
    if vim.api.nvim_win_get_config(window).relative ~= "" then
      return table.concat(vim.api.nvim_buf_get_lines(vim.api.nvim_win_get_buf(window), 0, -1, false), "\n")
    end
  end
end

local function test()
  dofile(os.getenv("SETUP"))
  vim.cmd("edit main.sful")
  vim.api.nvim_buf_set_lines(0, 1, 2, false, { "3𝕥 ]" })
  wait_for("error", has_diagnostics(1))
  local problem = vim.diagnostic.get(0)[1]
  assert(problem.lnum == 1 and problem.col == 6 and problem.message:find("has no `[`", 1, true), vim.inspect(problem))
  vim.api.nvim_buf_set_text(0, 1, 6, 1, 7, { "#" })
  wait_for("end of the error", has_diagnostics(0))

  vim.api.nvim_win_set_cursor(0, { 2, 1 })
  vim.lsp.buf.hover()
  wait_for("hover", floating_text)
  assert(floating_text():find("Adds its parameter twice.", 1, true), floating_text())

  vim.lsp.buf.definition()
  wait_for("jump", function() return vim.fn.expand("%:t") == "twice.sful" end)
  assert(vim.deep_equal(vim.api.nvim_win_get_cursor(0), { 2, 1 }))
end

local has_passed, failure = pcall(test)
io.stdout:write(has_passed and "passed" or failure)
vim.cmd(has_passed and "qall!" or "cquit")
