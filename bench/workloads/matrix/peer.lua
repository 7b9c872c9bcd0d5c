-- Repeated products of N by N matrices: stresses nested arrays and integer arithmetic.
local N = 200

local function matrix(seed)
  local rows = {}
  for y = 1, N do
    local row = {}
    for x = 1, N do row[x] = ((x - 1) * seed + (y - 1) * 7) % 100 end
    rows[y] = row
  end
  return rows
end

local function multiply(a, b)
  local rows = {}
  for y = 1, N do
    local row = {}
    for x = 1, N do
      local sum = 0
      for k = 1, N do sum = sum + a[y][k] * b[k][x] end
      row[x] = sum % 1009
    end
    rows[y] = row
  end
  return rows
end

local factor, product = matrix(3), matrix(11)
for _ = 1, 6 do product = multiply(product, factor) end

local trace = 0
for i = 1, N do trace = trace + product[i][i] end
print(trace)
