-- Quicksort of pseudo-random arrays: stresses recursion over an array that each call changes.
local N = 60000

local function sort(values, low, high)
  if low >= high then return end
  local middle = low + high
  local pivot = values[(middle - middle % 2) / 2]
  local i, j = low, high
  while i <= j do
    while values[i] < pivot do i = i + 1 end
    while values[j] > pivot do j = j - 1 end
    if i <= j then
      values[i], values[j] = values[j], values[i]
      i, j = i + 1, j - 1
    end
  end
  sort(values, low, j)
  sort(values, i, high)
end

local seed, sum = 1, 0
for round = 0, 29 do
  local values = {}
  for i = 1, N do
    seed = (seed * 75 + 74) % 65537
    values[i] = seed
  end
  sort(values, 1, N)
  sum = (sum * 31 + values[round * 1000 + 1]) % 1000003
end
print(sum)
