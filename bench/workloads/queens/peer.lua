-- Counts the ways to place N queens: stresses backtracking over a global array, and small calls.
local N = 11
local columns = {}

local function isSafe(row, column)
  for other = 1, row - 1 do
    local gap = columns[other] - column
    if gap == 0 or gap == row - other or gap == other - row then return false end
  end
  return true
end

local function place(row)
  if row > N then return 1 end
  local count = 0
  for column = 1, N do
    if isSafe(row, column) then
      columns[row] = column
      count = count + place(row + 1)
    end
  end
  return count
end

print(place(1) + place(1) + place(1) + place(1))
