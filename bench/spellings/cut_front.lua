local s, n = string.rep("ab,", 20000), 0
while #s > 0 do
  s = s:sub(s:find(",", 1, true) + 1)
  n = n + 1
end
print(n)
