local stack, top, sum = {}, 0, 0
for _ = 1, 100000 do
  top = top + 1
  stack[top] = -1
  for p = 20, 1, -1 do
    top = top + 1
    stack[top] = p
  end
  while stack[top] ~= -1 do
    sum = sum + stack[top]
    top = top - 1
  end
  top = top - 1
end
print(sum)
