-- Sends the requests of a file in random order, and prints what wrk.go reads.
-- Each line of the file is an Authorization header, a tab and a body.

local threads, requests = {}, {}
failed = 0 -- global, so that done can read it

function setup(thread)
  table.insert(threads, thread)
end

function init(args)
  for line in io.lines(args[1]) do
    local authorization, body = line:match("^(.-)\t(.*)$")
    table.insert(requests, wrk.format("POST", nil, { Authorization = authorization, ["Content-Type"] = "application/json" }, body))
  end
end

-- wrk calls this once to try it, before it connects.
local calls = 0
function request()
  calls = calls + 1
  if calls == 2 then
    io.write("begun\n")
    io.flush()
  end
  return requests[math.random(#requests)]
end

-- An answer with errors begins with them.
function response(status, _, body)
  if status ~= 200 or body:sub(1, 9) ~= '{"data":{' then
    failed = failed + 1
  end
end

function done(summary, latency)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.timeout
  for _, thread in ipairs(threads) do
    failures = failures + thread:get("failed")
  end
  io.write(string.format("result: %d %d %d %d %d\n", summary.requests, failures, summary.duration, latency:percentile(99), latency.max))
end
