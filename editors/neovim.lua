-- Put this into your init.lua.
vim.api.nvim_create_autocmd({ "BufReadPost", "BufNewFile" }, {
  pattern = { "*.b", "*.bf", "*.bflx", "*.sful", "*.bfpp", "*.bf++", "*.bpp" },
  callback = function()
    vim.lsp.start({ name = "bfxc", cmd = { "bfxc", "--lsp" }, settings = { bfxc = { flags = {} } } })
  end,
})
