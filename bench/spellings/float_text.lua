local n = 0
for i = 0, 499999 do n = n + #("" .. i / 7.0) end
print(n)
