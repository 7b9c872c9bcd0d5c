// Generates programs in a small scripting language, then tokenizes, parses and runs them by walking the tree.
// Exercises a class hierarchy with many small methods, objects as maps, closures and scanning of text.
module Interpreter
import System
import Text

N = 100

Random = (seed) -> {
    state = seed
    below = (limit) -> {
        state = state * 16807 % 2147483647
        return state % limit
    }
    pick = (items) -> { return items[below(items.length)] }
    return this
}

// Tokens

KEYWORDS = new ["let" => true, "fn" => true, "if" => true, "else" => true, "while" => true, "return" => true]

Token = (kind, text, line) -> {
    this.kind = kind
    this.text = text
    this.line = line
    return this
}

isDigit = (c) -> { return c >= "0" && c <= "9" }
isLetter = (c) -> { return c >= "a" && c <= "z" || c >= "A" && c <= "Z" || c == "_" }
isWordPart = (c) -> { return isLetter(c) || isDigit(c) }

tokenize = (source) -> {
    var tokens = new []
    var position = 0
    var line = 1
    var takeWhile = (accepts) -> {
        var start = position
        while (position < source.length && accepts(source[position])) position++
        return substring(source, start, position)
    }
    while (position < source.length) {
        var c = source[position]
        if (c == " ") {
            position++
        } else if (c == "\n") {
            line++
            position++
        } else if (c == "#") {
            takeWhile((next) -> { return next != "\n" })
        } else if (isDigit(c)) {
            tokens += new Token("number", takeWhile(isDigit), line)
        } else if (isLetter(c)) {
            var word = takeWhile(isWordPart)
            tokens += new Token(KEYWORDS[word] == true ? word : "name", word, line)
        } else if (c == "'") {
            position++
            tokens += new Token("string", takeWhile((next) -> { return next != "'" }), line)
            position++
        } else {
            var symbol = source[position + 1] == "=" ? c + "=" : c
            tokens += new Token(symbol, symbol, line)
            position += symbol.length
        }
    }
    tokens += new Token("end", "", line)
    return tokens
}

// Values and scopes

Environment = (parent) -> {
    values = new {}
    define = (name, value) -> { values[name] = value }
    lookUp = (name) -> {
        var value = values[name]
        if (value != undef) return value
        if (parent == undef) throw "unknown name " + name
        return parent.lookUp(name)
    }
    assign = (name, value) -> {
        if (values[name] != undef) values[name] = value
        else if (parent != undef) parent.assign(name, value)
        else throw "unknown name " + name
    }
    return this
}

Closure = (parameters, body, scope) -> {
    call = (values) -> {
        if (values.length != parameters.length) throw "wrong number of arguments"
        var inner = new Environment(scope)
        for (i = 0; i < values.length; i++) inner.define(parameters[i], values[i])
        var result = body.execute(inner)
        return result == undef ? 0 : result
    }
    return this
}

Builtin = (action) -> {
    call = (values) -> { return action(values) }
    return this
}

Operator = (precedence, apply) -> {
    this.precedence = precedence
    this.apply = apply
    return this
}

OPERATORS = new [
    "==" => new Operator(1, (a, b) -> { return a == b }),
    "!=" => new Operator(1, (a, b) -> { return a != b }),
    "<" => new Operator(2, (a, b) -> { return a < b }),
    "<=" => new Operator(2, (a, b) -> { return a <= b }),
    ">" => new Operator(2, (a, b) -> { return a > b }),
    "~" => new Operator(3, (a, b) -> { return "" + a + b }),
    "+" => new Operator(4, (a, b) -> { return a + b }),
    "-" => new Operator(4, (a, b) -> { return a - b }),
    "*" => new Operator(5, (a, b) -> { return a * b }),
    "%" => new Operator(5, (a, b) -> { return (a % b + b) % b })
]

// The tree. A statement's execute() yields the value being returned, or undef to carry on.

Node = () -> {
    size = () -> { return 1 }
    return this
}

sizeOfAll = (nodes) -> {
    var total = 0
    for (i = 0; i < nodes.length; i++) total += nodes[i].size()
    return total
}

Expression = () -> {
    Node()
    isName = () -> { return false }
    holds = (scope) -> {
        var value = this.evaluate(scope)
        return value != false && value != 0
    }
    execute = (scope) -> { this.evaluate(scope) }
    return this
}

Literal = (value) -> {
    Expression()
    evaluate = (scope) -> { return value }
    return this
}

Variable = (name) -> {
    Expression()
    this.name = name
    isName = () -> { return true }
    evaluate = (scope) -> { return scope.lookUp(name) }
    return this
}

Binary = (operator, left, right) -> {
    Expression()
    size = () -> { return 1 + left.size() + right.size() }
    evaluate = (scope) -> { return operator.apply(left.evaluate(scope), right.evaluate(scope)) }
    return this
}

Call = (callee, operands) -> {
    Expression()
    size = () -> { return 1 + callee.size() + sizeOfAll(operands) }
    evaluate = (scope) -> {
        var target = callee.evaluate(scope)
        var values = new []
        for (i = 0; i < operands.length; i++) values += operands[i].evaluate(scope)
        return target.call(values)
    }
    return this
}

Lambda = (parameters, body) -> {
    Expression()
    size = () -> { return 1 + body.size() }
    evaluate = (scope) -> { return new Closure(parameters, body, scope) }
    return this
}

SimpleStatement = (value) -> {
    Node()
    size = () -> { return 1 + value.size() }
    return this
}

Let = (name, value) -> {
    SimpleStatement(value)
    execute = (scope) -> { scope.define(name, value.evaluate(scope)) }
    return this
}

Assignment = (name, value) -> {
    SimpleStatement(value)
    execute = (scope) -> { scope.assign(name, value.evaluate(scope)) }
    return this
}

Return = (value) -> {
    SimpleStatement(value)
    execute = (scope) -> { return value.evaluate(scope) }
    return this
}

Block = (statements) -> {
    Node()
    size = () -> { return 1 + sizeOfAll(statements) }
    execute = (scope) -> {
        for (i = 0; i < statements.length; i++) {
            var result = statements[i].execute(scope)
            if (result != undef) return result
        }
    }
    return this
}

If = (condition, consequent, alternative) -> {
    Node()
    size = () -> { return 1 + condition.size() + consequent.size() + alternative.size() }
    execute = (scope) -> { return condition.holds(scope) ? consequent.execute(scope) : alternative.execute(scope) }
    return this
}

While = (condition, body) -> {
    Node()
    size = () -> { return 1 + condition.size() + body.size() }
    execute = (scope) -> {
        while (condition.holds(scope)) {
            var result = body.execute(new Environment(scope))
            if (result != undef) return result
        }
    }
    return this
}

Parser = (tokens) -> {
    position = 0
    peek = () -> { return tokens[position] }
    advance = () -> { return tokens[position++] }
    accept = (kind) -> {
        if (peek().kind != kind) return false
        position++
        return true
    }
    expect = (kind) -> {
        if (peek().kind != kind) throw "line " + peek().line + ": expected " + kind
        return advance()
    }
    parseList = (parseItem) -> {
        var items = new []
        while (!accept(")")) {
            if (items.length > 0) expect(",")
            items += parseItem()
        }
        return items
    }
    parsePrimary = () -> {
        if (peek().kind == "number") return new Literal(parseInt(advance().text))
        if (peek().kind == "string") return new Literal(advance().text)
        if (peek().kind == "name") return new Variable(advance().text)
        if (accept("fn")) {
            expect("(")
            var parameters = parseList(() -> { return expect("name").text })
            return new Lambda(parameters, parseBlock())
        }
        expect("(")
        var inner = parseExpression()
        expect(")")
        return inner
    }
    parseBinary = (weakest) -> {
        var left = parsePrimary()
        while (accept("(")) left = new Call(left, parseList(parseExpression))
        while (true) {
            var operator = OPERATORS[peek().kind]
            if (operator == undef || operator.precedence < weakest) return left
            advance()
            left = new Binary(operator, left, parseBinary(operator.precedence + 1))
        }
    }
    parseExpression = () -> { return parseBinary(1) }
    parseSimpleStatement = () -> {
        if (accept("return")) return new Return(parseExpression())
        if (accept("let")) {
            var name = expect("name").text
            expect("=")
            return new Let(name, parseExpression())
        }
        var target = parseExpression()
        return target.isName() && accept("=") ? new Assignment(target.name, parseExpression()) : target
    }
    parseStatement = () -> {
        if (accept("while")) return new While(parseExpression(), parseBlock())
        if (accept("if")) {
            var condition = parseExpression()
            var consequent = parseBlock()
            return new If(condition, consequent, accept("else") ? parseBlock() : new Block(new []))
        }
        var statement = parseSimpleStatement()
        expect(";")
        return statement
    }
    parseUntil = (closer) -> {
        var statements = new []
        while (!accept(closer)) statements += parseStatement()
        return new Block(statements)
    }
    parseBlock = () -> {
        expect("{")
        return parseUntil("}")
    }
    return this
}

// The programs

PRELUDE = "# Shared by every generated program.
let gcd = fn(a, b) { if b == 0 { return a; } return gcd(b, a % b); };
let compose = fn(f, g) { return fn(x) { return f(g(x)); }; };
let accumulator = fn(sum) { return fn(x) { sum = (sum + x) % 9973; return sum; }; };
let fold = fn(count, value, f) {
    let i = 1;
    while i <= count { value = f(value, i); i = i + 1; }
    return value;
};
let tally = accumulator(0);
let step0 = fn(x) { return x % 1009; };"

generateExpression = (random, names, depth) -> {
    if (depth == 0) return random.below(3) == 0 ? "" + (1 + random.below(99)) : random.pick(names)
    var left = generateExpression(random, names, depth - 1)
    var right = generateExpression(random, names, random.below(depth))
    var form = random.below(8)
    if (form < 3) return left + " + " + right
    if (form < 5) return "(" + left + " - " + right + ")"
    if (form < 7) return "(" + left + ") * (" + right + ") % 1009"
    return (random.below(2) == 0 ? "min(" : "max(") + left + ", " + right + ")"
}

generateProgram = (random, steps) -> {
    var lines = new [PRELUDE]
    var formula = (names) -> { return "(" + generateExpression(random, names, 3) + ") % 1009" }
    for (i = 1; i <= steps; i++) {
        var name = "step" + i
        var earlier = "step" + random.below(i)
        var form = random.below(4)
        lines += "let " + name + " = fn(x) {"
        lines += "    let base = " + formula(new ["x"]) + ";"
        if (form == 0) {
            lines += "    let count = " + (4 + random.below(12)) + ";"
            lines += "    while count > 0 {"
            lines += "        base = " + formula(new ["x", "base", "count"]) + ";"
            lines += "        count = count - 1;"
            lines += "    }"
            lines += "    return base;"
        } else if (form == 1) {
            lines += "    if base % 3 != 0 { return " + formula(new ["x", "base"]) + "; }"
            lines += "    else { return " + earlier + "(base) + gcd(base, 360); }"
        } else if (form == 2) {
            lines += "    return fold(8, base, fn(sum, k) { return " + formula(new ["x", "sum", "k"]) + "; });"
        } else {
            lines += "    if base < 500 { tally(base); }  # remember the small ones"
            lines += "    return compose(tally, " + earlier + ")(base);"
        }
        lines += "};"
        lines += "emit('" + name + ": ' ~ fold(6, 0, fn(sum, k) { return sum + " + name + "(k * 7); }));"
    }
    return join(lines, "\n")
}

main = () -> {
    var random = new Random(20240611)
    var tokenCount = 0
    var nodeCount = 0
    var lineCount = 0
    var checksum = 0
    var builtins = new Environment(undef)
    builtins.define("min", new Builtin((values) -> { return values[1] < values[0] ? values[1] : values[0] }))
    builtins.define("max", new Builtin((values) -> { return values[1] > values[0] ? values[1] : values[0] }))
    builtins.define("emit", new Builtin((values) -> {
        var text = values[0]
        for (i = 0; i < text.length; i++) checksum = (checksum * 31 + charCode(text, i)) % 1000000007
        lineCount++
        return 0
    }))
    for (round = 0; round < N; round++) {
        var tokens = tokenize(generateProgram(random, 20))
        var parser = new Parser(tokens)
        var program = parser.parseUntil("end")
        tokenCount += tokens.length
        nodeCount += program.size()
        program.execute(new Environment(builtins))
    }
    print("tokens " + tokenCount)
    print("nodes " + nodeCount)
    print("lines " + lineCount)
    print("checksum " + checksum)
}

main()
