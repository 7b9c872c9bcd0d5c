local h = 1
for _ = 1, 10000000 do h = (h * 1103515245 + 12345) % 2147483648 end
print(h)
