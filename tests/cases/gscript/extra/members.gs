module Members
import System

fails = (action) -> { try { action() } catch (e) { return "error" } return "fine" }
text = "ÀbC"
print(text["length"] + " " + text["lowercase"] + " " + text.bytes["length"] + " " + text.bytes)
print(text.fields + " " + text.bytes.ref + " " + new [].fields + " " + new [].lowercase)
list = new [1]
print((list.ref == list["ref"]) + " " + (list.ref != new [1].ref) + " " + list[9223372036854775807])
print(fails(() -> { return text.bytes[true] }) + " " + fails(() -> { return text.bytes[0] }))
print(fails(() -> { return text[-1] }) + " " + fails(() -> { return print.ref }))
print(fails(() -> { return (1).fields }) + " " + fails(() -> { text.bytes.length = 1 }))
own = new { tag = "own"; ref = 1; fields = () -> { return this.tag } }
own.ref += 1
print(own.ref++ + " " + own.ref + " " + own.fields())
print((own.size = 4) + (list[2] = 5) + " " + list)
