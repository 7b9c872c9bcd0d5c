local o, t = {}, 0
for i = 0, 999999 do o[i * 7] = i end
for i = 0, 999999 do t = t + o[i * 7] end
print(t)
