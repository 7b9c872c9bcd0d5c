module UndefinedMethodIsNamed
import System

Stack = () -> {
    items = new []
    push = (item) -> { items += item }
    return this
}
try new Stack().psuh(print("arguments come first")) catch (e) print(e.message)
try new [].append(1) catch (e) print(e.message)
try System.pritn(1) catch (e) print(e.message)
try new Stak() catch (e) print(e.message)
try early() catch (e) print(e.message)
early = () -> { return "in time" }

for (i = 0; i < 2; i++) {
    if (i == 1) print(looped())
    looped = () -> { return "assigned in the turn before" }
}
computed = new {}
computed["made" + "Later"] = early
print(computed.madeLater())
