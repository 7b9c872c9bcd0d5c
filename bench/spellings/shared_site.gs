// Twelve functions are reached through one call site. The argument is the count of rounds.
module WarmUp
import System
import Text
Link = (v, next) -> { this.v = v; this.next = next; return this }
var steps = new [
    (s) -> { s.a = new Link(s.n, undef) },               (s) -> { s.b = new Link(s.a.v + 1, s.a) },
    (s) -> { s.n = (s.n + s.b.v) % 1000 },               (s) -> { if (s.n % 2 == 0) s.even += 1 },
    (s) -> { s.a = new Link(s.n * 2, s.b) },             (s) -> { for (p = s.a; p != undef; p = p.next) s.sum += p.v },
    (s) -> { s.log[s.n % 8] = s.a.v },                   (s) -> { if (s.log[3] > 500) s.sum -= 7 },
    (s) -> { s.b = new Link(s.sum % 9, new Link(1, undef)) }, (s) -> { s.n += s.b.next.v + s.b.v },
    (s) -> { for (k = 0; k < 3; k++) s.sum += s.log[k] }, (s) -> { s.sum = s.sum % 100003 }]
var s = new { n = 1; a = undef; b = undef; even = 0; sum = 0; log = new [0, 0, 0, 0, 0, 0, 0, 0] }
var rounds = arguments().length > 0 ? parseInt(arguments()[0]) : 500000
for (i = 0; i < rounds; i++) for (j = 0; j < 12; j++) steps[j](s)
print(s.sum + s.even)
