local x = 0.5
for _ = 1, 10000000 do x = x * 3.7 * (1.0 - x) end
print(x)
