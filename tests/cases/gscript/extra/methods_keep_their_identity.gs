// A method is stored once for all instances, but each instance's is a value of its own.
module MethodsKeepTheirIdentity
import System

Greeter = (name) -> {
    count = 0
    greet = () -> { count++; return "hello " + name }
    plain = () -> { return "plain" }
    last = true
    return this
}
Loud = (name) -> {
    Greeter(name)
    var quiet = greet
    greet = () -> { return quiet() + "!" }
    return this
}

for (turn = 0; turn < 2; turn++) {
    a = new Greeter("a")
    b = new Greeter("b")
    print(new [a.greet == a.greet, a.greet == b.greet, a.plain == a.plain, a.plain == b.plain])
    print(a.fields)

    // It stays tied to its object, wherever it goes.
    b.borrowed = a.greet
    print(b.borrowed() + " " + a.count + " " + b.count)

    // Overwriting one leaves its place, and the other instances, as they were.
    b.greet = () -> { return "other" }
    print(b.greet() + ", " + new Greeter("c").greet() + ", " + b.fields)

    // The callee is found before the arguments are evaluated.
    c = new { twice = (x) -> { return "old " + turn } }
    print(c.twice(c.twice = (x) -> { return "new" }) + ", " + c.twice(0))
    print(new Loud("d").greet())

    // Running a constructor again makes new closures, and leaves the old ones alone.
    old = a.greet
    a.again = Greeter
    a.again("z")
    print(old() + ", " + a.greet() + ", " + (old == a.greet))
}
