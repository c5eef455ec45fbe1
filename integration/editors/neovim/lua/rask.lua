-- rask-linear for Neovim 0.7 and later. It needs no other plugin.
local M = {}

local function root_of(file)
  local folder = vim.fn.fnamemodify(file, ":p:h")
  local candidate = folder
  repeat
    for _, marker in ipairs({ ".git", "compile_commands.json", ".rask.json" }) do
      if vim.fn.getftype(candidate .. "/" .. marker) ~= "" then
        return candidate
      end
    end
    local below = candidate
    candidate = vim.fn.fnamemodify(candidate, ":h")
  until candidate == below
  return folder
end

--- Starts rask-clangd in C and C++ buffers, one server for each project.
--- `config` is passed on to Neovim's LSP client: cmd, on_attach, capabilities and so on.
function M.setup(config)
  local clients = {}
  vim.api.nvim_create_autocmd("FileType", {
    group = vim.api.nvim_create_augroup("rask_clangd", {}),
    pattern = { "c", "cpp" },
    callback = function(event)
      local root = root_of(vim.api.nvim_buf_get_name(event.buf))
      local defaults = { name = "rask-clangd", cmd = { "rask-clangd" }, root_dir = root }
      local settings = vim.tbl_extend("force", defaults, config or {})
      if vim.lsp.start then
        vim.lsp.start(settings)
        return
      end
      if not (clients[root] and vim.lsp.get_client_by_id(clients[root])) then
        clients[root] = vim.lsp.start_client(settings)
      end
      if clients[root] then
        vim.lsp.buf_attach_client(event.buf, clients[root])
      end
    end,
  })
end

local severities = {
  error = vim.diagnostic.severity.ERROR,
  warning = vim.diagnostic.severity.WARN,
  remark = vim.diagnostic.severity.INFO,
}

--- The findings for `file` in clang-tidy's output. A bad .rask.json is one of them.
local function parse(lines, file)
  local diagnostics = {}
  for _, line in ipairs(lines) do
    local path, row, column, level, message, id =
      line:match("^(.-):(%d+):(%d+): (%a+): (.*) %[(rask%-[%a-]+).*%]$")
    if path and vim.fn.resolve(path) == vim.fn.resolve(file) then
      table.insert(diagnostics, {
        lnum = tonumber(row) - 1,
        col = tonumber(column) - 1,
        severity = severities[level],
        message = message,
        code = id,
        source = "rask",
      })
    end
  end
  return diagnostics
end

--- For those who keep stock clangd: runs clang-tidy on a file each time it is saved.
--- `config.cmd` is the command, to which the file's name is added.
function M.check_on_save(config)
  local command = (config or {}).cmd or { "rask-tidy", "--quiet", "--checks=-*,rask-*" }
  local namespace = vim.api.nvim_create_namespace("rask")
  local latest = {}
  vim.api.nvim_create_autocmd("BufWritePost", {
    group = vim.api.nvim_create_augroup("rask_on_save", {}),
    pattern = { "*.c", "*.cc", "*.cpp", "*.cxx" },
    callback = function(event)
      local file = vim.api.nvim_buf_get_name(event.buf)
      local arguments = vim.deepcopy(command)
      local build = root_of(file) .. "/build"
      if vim.fn.filereadable(build .. "/compile_commands.json") == 1 then
        table.insert(arguments, "--p=" .. build)
      end
      table.insert(arguments, file)
      latest[event.buf] = vim.fn.jobstart(arguments, {
        stdout_buffered = true,
        on_stdout = function(job, lines)
          if job == latest[event.buf] and vim.api.nvim_buf_is_valid(event.buf) then
            vim.diagnostic.set(namespace, event.buf, parse(lines, file))
          end
        end,
      })
    end,
  })
end

return M
