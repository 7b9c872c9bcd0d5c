module Tokens;;
import System;

print(2e3 + " " + 1.5E-3 + " " + 1e+2 + " " + 007)
print("\q \u12 \u00e9 \\n".length)
print("two
lines")
$_9 = new { }
$_9.while = 1 $_9.global = 2
print($_9)
a = 5
b = a--
-1
print(a + " " + b)
var
c = 1
print(this.c)
int n = 0 /* two statements */ print(n)
f = () -> { return /* a break
    in a comment */ 1 }
print(f())
print(- -1 + " " + !!true + " " + -(2 * 3) + " " + -0.0)
if (a == 4) if (b == 0) print("no") else print("nearest")
