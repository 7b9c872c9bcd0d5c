module LibraryEdges
import System
import Json
import Math
import Text

errors = (actions) -> {
    var count = 0
    for (i = 0; i < actions.length; i++) try actions[i]() catch (e) count++
    return count + " of " + actions.length
}
smallest = -9223372036854775807 - 1
print(new [floor(-0.5), toInt(-0.5), floor(smallest), toInt(toFloat(smallest)), abs(smallest), abs(-0.0)])
print(new [min(1, 1.0), max(1.0, 1), min(0 / 0.0, 1), max(9007199254740992.0, 9007199254740993)])
print(new [pow(3, 41), pow(2, -1), pow(0, 0), pow(2.0, 3), sqrt(16), sqrt(-1.0)])
print(errors(new [() -> { floor(1e19) }, () -> { toInt(0 / 0.0) }, () -> { min("a", "b") }]))

print(new [substring("añob", -3, 2), substring("añob", 3, 99), substring("añob", 2, 1), substring("a", 1, 2)])
print(new [indexOf("ñaabaabaac", "aabaac"), indexOf("", ""), indexOf("a", "ab")])
print(new [split("", ","), split("", ""), split("aaa", "aa"), split("é,", ","), split("é😀", "")])
print(new [parseInt("+7"), parseInt("-9223372036854775808"), parseInt("9223372036854775808"), parseInt("-")])
print(join(new [1, "a", new ["b"], undef, 0.5], "|") + " " + charCode("a😀", 1) + " " + upper("éa{"))
print(errors(new [() -> { fromCharCode(55296) }, () -> { charCode("a", -1) }, () -> { charCode("a", 0.0) },
    () -> { join("a", "") }, () -> { trim(1) }]))

print(stringify(parse("[-0, -0.0, 1E2, \"\\ud800x\\udc00\", {\"\": []}]")))
shared = new [1]
print(stringify(new [shared, shared, new { f = print; a = shared }]))
ring = new { next = new { next = new [] } }
ring.next.next += ring
print(errors(new [() -> { stringify(new [1, ring]) }, () -> { stringify("".bytes) }, () -> { parse("-") },
    () -> { parse("1.") }, () -> { parse("\"\\u12\"") }, () -> { parse("[,1]") }, () -> { parse("{\"a\":1,}") },
    () -> { parse("[1}") }, () -> { parse(1) }]))
