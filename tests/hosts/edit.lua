-- Opens the leaking file, mends it, and writes what Neovim showed before and after to shown.json.
local on_save = vim.env.RASK_MODE == "check_on_save"
require("rask")[vim.env.RASK_MODE]()

local function shown(settled)
  if on_save then
    vim.cmd("silent write")
  end
  vim.wait(60000, function()
    return settled(#vim.diagnostic.get(0))
  end)
  return vim.tbl_map(function(each)
    return { each.lnum + 1, each.code or each.user_data.lsp.code }
  end, vim.diagnostic.get(0))
end

vim.cmd("edit main.cpp")
local before = shown(function(count)
  return count > 0
end)
vim.api.nvim_buf_set_lines(0, 4, 5, true, { "    { file.close(); return 1; }" })
local after = shown(function(count)
  return count == 0
end)
vim.fn.writefile({ vim.fn.json_encode({ before, after }) }, "shown.json")
