// GScript on one page. docs/gscript.md has the rules.
module Tour
import System
import Json
import Math
import Text

// Integers have 64 bits, and a float makes the result a float.
print(7 / 2 + " and " + 7 / 2.0 + ", " + pow(2, 62))

// Strings count code points.
city = "Zürich"
print(city + " has " + city.length + " letters in " + city.bytes.length + " bytes")

// `+=` appends to an array.
squares = new []
for (i = 1; i <= 5; i++) squares += i * i
print(join(squares, " < "))

// Functions are values, and keep the variables around them alive.
counter = () -> {
    var count = 0
    return () -> { return count += 1 }
}
next = counter()
next()
print("called " + next() + " times")

// An object literal is a block whose assignments become fields.
point = new {
    x = 3
    y = 4
    length = () -> { return sqrt(x * x + y * y) }
}
print(stringify(point) + " is " + point.length() + " from the origin")

// So is a function that ends in `return this`: a constructor.
Account = (owner) -> {
    balance = 0
    deposit = (amount) -> { balance += amount }
    withdraw = (amount) -> {
        if (amount > balance) throw owner + " has only " + balance
        balance -= amount
    }
    return this
}

// One constructor extends another by calling it.
GiftAccount = (owner) -> {
    Account(owner)
    deposit(25)
    return this
}

account = new GiftAccount("the shop")
try {
    account.withdraw(40)
} catch (error) {
    print(error.message + " (line " + error.line + ")")
}

// A tail call takes no stack.
gcd = (a, b) -> { return b == 0 ? a : gcd(b, a % b) }
print(gcd(1071, 462))

// fork() starts a thread that goes on from the same place. Threads share module fields.
answer = undef
if (fork()) {
    answer = 6 * 7
    return
}
while (answer == undef) { }
print("another thread says " + answer)
