-- Fills binary search trees, flattens them to lists and reverses those: stresses linked objects.
local N = 20000

local function insert(node, key)
  if not node then return { key = key, left = false, right = false } end
  if key < node.key then node.left = insert(node.left, key) else node.right = insert(node.right, key) end
  return node
end

local function flatten(node, rest)
  if not node then return rest end
  return flatten(node.left, { value = node.key, next = flatten(node.right, rest) })
end

local function reverse(list)
  local reversed = false
  while list do
    local after = list.next
    list.next = reversed
    reversed, list = list, after
  end
  return reversed
end

local seed, sum = 1, 0
for _ = 1, 40 do
  local root = false
  for _ = 1, N do
    seed = (seed * 75 + 74) % 65537
    root = insert(root, seed)
  end
  local cell = reverse(flatten(root, false))
  while cell do
    sum = (sum * 31 + cell.value) % 1000003
    cell = cell.next
  end
end
print(sum)
