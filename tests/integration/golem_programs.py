"""Random Golem programs that move containers about, each with the output that it must have.

Every construct is made as its text and as a Python function that runs it. Values are tuples, so the
model has value semantics by construction. Every array has at least two elements.
"""
import random
from collections import ChainMap, namedtuple

Code = namedtuple("Code", "text run")
Variable = namedtuple("Variable", "name type mutable")
Routine = namedtuple("Routine", "name parameters result")

BIT = "bit"  # An int that is 0 or 1, and so a safe index.
MAX_STEPS = 5000


class Return(Exception):
    pass


class TooLong(Exception):
    pass


def assign(scope, name, value):
    next(frame for frame in scope.maps if name in frame)[name] = value


def printed(value):
    return "[" + ", ".join(map(printed, value)) + "]" if isinstance(value, tuple) else str(value)


def spelling(type_):
    return "int" if type_ == BIT else type_


def constant(text, value):
    return Code(text, lambda scope: value)


def joined(codes):
    return ", ".join(code.text for code in codes)


def sequence(statements):
    def run(scope):
        for statement in statements:
            statement.run(scope)
    return Code("".join(statement.text + "\n" for statement in statements), run)


class Generator:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.types = ["int", BIT, "int[]", "int[]", "int[][]", "option<int[]>"]
        self.variables = []
        self.functions = []
        self.classes = {}  # The fields and the methods of each.
        self.bodies = {}
        self.routine = None
        self.names = 0
        self.steps = 0
        self.output = []

    def name(self, prefix):
        self.names += 1
        return f"{prefix}{self.names}"

    def variable(self, wanted):
        """Mostly a recent one, so that a few variables get many uses."""
        found = [variable for variable in self.variables if wanted(variable)]
        return self.random.choice(found[-self.random.choice([2, 4, 99]):]) if found else None

    # ---- Expressions ------------------------------------------------------------------------

    def expression(self, type_, depth=2):
        makers = [self.read, self.read, self.literal]
        if depth > 0:
            makers += [self.element, self.call, self.method_call, self.grown, self.grown, self.computed]
        for maker in self.random.sample(makers, len(makers)):
            if code := maker(type_, depth - 1):
                return code

    def read(self, type_, _):
        variable = self.variable(lambda variable: variable.type == type_)
        return variable and Code(variable.name, lambda scope: scope[variable.name])

    def literal(self, type_, depth):
        if type_ in ("int", BIT):
            number = self.random.randrange(2 if type_ == BIT else 100)
            return constant(str(number), number)
        if type_.startswith("option"):
            inner = self.expression("int[]", depth)
            return Code(f"Some({inner.text})", inner.run)
        if type_ in self.classes:
            parts = [self.expression(field.type, depth) for field in self.classes[type_][0]]
            return Code(f"{type_}({joined(parts)})", lambda scope: tuple(part.run(scope) for part in parts))
        parts = [self.expression(type_[:-2], depth) for _ in range(2)]
        return Code(f"[{joined(parts)}]", lambda scope: tuple(part.run(scope) for part in parts))

    def element(self, type_, depth):
        if type_ + "[]" in self.types:
            array, index = self.expression(type_ + "[]", depth), self.expression(BIT, depth)
            return Code(f"{array.text}[{index.text}]", lambda scope: array.run(scope)[index.run(scope)])

    def grown(self, type_, depth, array=None):
        if not type_.endswith("[]"):
            return None
        array = array or self.expression(type_, depth)
        if self.random.random() < 0.2:
            more = self.expression(type_, depth)
            return Code(f"{array.text}.append({more.text})",
                        lambda scope: self.bounded(array.run(scope) + more.run(scope)))
        item = self.expression(type_[:-2], depth)
        return Code(f"{array.text}.add({item.text})", lambda scope: array.run(scope) + (item.run(scope),))

    def bounded(self, array):
        if len(array) > 100:
            raise TooLong
        return array

    def computed(self, type_, depth):
        if type_ == "int[]":
            option = self.expression("option<int[]>", depth)
            return Code(f"{option.text}.unwrap()", option.run)
        if type_ == "int":
            array, number = self.expression("int[]", depth), self.expression("int", depth)
            return Code(f"(({array.text}.length() + {number.text}) % 100)",
                        lambda scope: (len(array.run(scope)) + number.run(scope)) % 100)
        if type_ == BIT:
            left, right = self.expression("int", depth), self.expression("int", 0)
            return Code(f"({left.text} % 2 = 0 && {right.text} < 70).to_i()",
                        lambda scope: int(left.run(scope) % 2 == 0 and right.run(scope) < 70))

    def index(self):
        if self.random.random() < 0.7:
            return self.expression(BIT, self.random.choice([0, 0, 0, 2]))
        number = self.element("int", 0)
        return Code(f"{number.text} % 2", lambda scope: number.run(scope) % 2)

    def arguments(self, routine, depth, first=None):
        return [first[1] if first and parameter.type == first[0] else self.expression(parameter.type, depth)
                for parameter in routine.parameters]

    def call(self, type_, depth, first=None, routine=None):
        found = [routine] if routine else [found for found in self.functions if type_ in (None, found.result)]
        if not found:
            return None
        routine = self.random.choice(found[-5:])
        arguments = self.arguments(routine, depth, first)

        def run(scope):
            values = [argument.run(scope) for argument in arguments]
            home = next(i for i, frame in enumerate(scope.maps) if routine.name in frame)
            return self.invoke(routine, values, ChainMap(*scope.maps[home:]))
        return Code(f"{routine.name}({joined(arguments)})", run)

    def invoke(self, routine, values, scope):
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise TooLong
        try:
            self.bodies[routine.name](scope.new_child({p.name: v for p, v in zip(routine.parameters, values)}))
        except Return as result:
            return result.args[0]

    def method_call(self, type_, depth, receiver=None):
        found = [(name, method) for name, (_, methods) in self.classes.items() for method in methods
                 if type_ in (None, method.result) and (not receiver or receiver.type == name)]
        if not found:
            return None
        name, method = self.random.choice(found)
        fields, methods = self.classes[name]
        target = Code(receiver.name, None) if receiver else self.expression(name, depth)
        arguments = self.arguments(method, depth)

        def run(scope):
            is_name = target.text.isidentifier()
            value = None if is_name else target.run(scope)
            values = [argument.run(scope) for argument in arguments]
            state = {field.name: part for field, part in zip(fields, scope[target.text] if is_name else value)}
            state.update((other.name, None) for other in methods)
            result = self.invoke(method, values, ChainMap(state, scope.maps[-1]))
            if is_name:
                assign(scope, target.text, tuple(state[field.name] for field in fields))
            return result
        return Code(f"{target.text}.{method.name}({joined(arguments)})", run)

    # ---- Statements -------------------------------------------------------------------------

    def statement(self, depth):
        makers = [self.let, self.assignment, self.assignment, self.element_assignment, self.element_assignment,
                  self.round_trip, self.loan, self.effect, self.show]
        if depth > 0:
            makers += [self.random.choice([self.branch, self.loop, self.function, self.recursion])]
        while not (code := self.random.choice(makers)(depth - 1)):
            pass
        return code

    def let(self, _, type_=None, value=None):
        type_ = type_ or self.random.choice(self.types)
        mutable = value is not None or self.random.random() < 0.8
        value = value or self.expression(type_)
        variable = Variable(self.name("v"), type_, mutable)
        self.variables.append(variable)
        return Code(f"let {'mut ' * mutable}{variable.name} = {value.text}",
                    lambda scope: scope.__setitem__(variable.name, value.run(scope)))

    def assignment(self, _, variable=None):
        variable = variable or self.variable(lambda variable: variable.mutable)
        if not variable:
            return None
        old = Code(variable.name, lambda scope: scope[variable.name])
        value = self.random.choice([self.grown(variable.type, 1, old), None,
                                    self.call(variable.type, 1, (variable.type, old))])
        value = value or self.expression(variable.type)
        return Code(f"{variable.name} := {value.text}", lambda scope: assign(scope, variable.name, value.run(scope)))

    def element_assignment(self, _, array=None, index=None, value=None):
        array = array or self.variable(lambda variable: variable.mutable and variable.type.endswith("[]"))
        if not array:
            return None
        index = index or self.index()
        old = Code(f"{array.name}[{index.text}]", lambda scope: scope[array.name][index.run(scope)])
        value = value or self.random.choice([self.grown(array.type[:-2], 1, old), None])
        value = value or self.expression(array.type[:-2])

        def run(scope):
            item, position = value.run(scope), index.run(scope)
            items = scope[array.name]
            assign(scope, array.name, items[:position] + (item,) + items[position + 1:])
        return Code(f"{array.name}[{index.text}] := {value.text}", run)

    def round_trip(self, _):
        """Takes an element out, changes it and puts it back, with anything at all in between."""
        array = self.variable(lambda variable: variable.mutable and variable.type.endswith("[]")
                              and variable.type != "int[]")
        if not array:
            return None
        index = self.index()
        steps = [self.let(0, array.type[:-2], Code(f"{array.name}[{index.text}]",
                                                   lambda scope: scope[array.name][index.run(scope)]))]
        part = self.variables[-1]
        if self.random.random() < 0.5:
            steps.append(self.show(0, array) if self.random.random() < 0.5 else self.statement(0))
        count, start = len(self.variables), len(steps)
        steps.append(self.element_assignment(0, part) if part.type.endswith("[]")
                     else self.method_call(None, 0, part) or self.assignment(0, part))
        steps += [self.statement(0) for _ in range(self.random.choice([0, 0, 1, 2]))]
        steps.append(self.element_assignment(0, array, index, Code(part.name, lambda scope: scope[part.name])))
        if self.random.random() < 0.5:
            return sequence(steps)
        del self.variables[count:]
        condition, body = self.expression(BIT, 0), sequence(steps[start:])
        steps[start:] = [Code(f"if {condition.text} = 1 {{\n{body.text}}}",
                              lambda scope: condition.run(scope) and body.run(scope.new_child()))]
        if self.random.random() < 0.5:
            self.variables.remove(part)
        return sequence(steps)

    def loan(self, _):
        """Names a container or an element in a block, and looks at it before and after other statements."""
        source = self.variable(lambda variable: variable.type.endswith("[]"))
        if not source:
            return None
        count = len(self.variables)
        value, type_ = Code(source.name, lambda scope: scope[source.name]), source.type
        if type_ != "int[]" and self.random.random() < 0.7:
            index, type_ = self.index(), type_[:-2]
            value = Code(f"{source.name}[{index.text}]", lambda scope: scope[source.name][index.run(scope)])
        steps = [self.let(0, type_, value)]
        holder = self.variables[-1]
        for _ in range(3):
            change = source.mutable and self.element_assignment(0, source)
            steps.append(self.random.choice([change, self.show(0, holder)]) or self.let(0))
        steps += [self.show(0, variable) for variable in self.variables[count:][-1:]]
        del self.variables[count:]
        body = sequence(steps)
        return Code(f"if true {{\n{body.text}}}", lambda scope: body.run(scope.new_child()))

    def effect(self, _):
        return self.random.choice([self.call, self.method_call])(None, 1)

    def show(self, _, variable=None):
        variable = variable or self.variable(lambda variable: True)
        return variable and self.shown(Code(variable.name, lambda scope: scope[variable.name]), variable.type)

    def shown(self, value, type_):
        """Prints a value. An object shows its fields, and an array of objects its first two."""
        def part(suffix, position, part_type):
            return self.shown(Code(value.text + suffix, lambda scope: value.run(scope)[position]), part_type)
        if type_ in self.classes:
            return sequence([part(f".getF{field.name[1:]}()", i, field.type)
                             for i, field in enumerate(self.classes[type_][0])])
        if type_[:-2] in self.classes:
            return sequence([part(f".at({i})", i, type_[:-2]) for i in range(2)])
        return Code(f"println({value.text})", lambda scope: self.output.append(printed(value.run(scope)) + "\n"))

    def block(self, depth, ending=None):
        variables, functions = len(self.variables), len(self.functions)
        statements = [self.statement(depth) for _ in range(self.random.randint(1, 5))]
        statements += [ending()] if ending else []
        del self.variables[variables:], self.functions[functions:]
        body = sequence(statements)
        return Code("{\n" + body.text + "}", lambda scope: body.run(scope.new_child()))

    def leave(self):
        value = self.expression(self.routine.result)

        def run(scope):
            raise Return(value.run(scope))
        return Code(f"return {value.text}", run)

    def branch(self, depth):
        condition = self.expression(BIT)
        yes = self.block(depth, self.leave if self.routine and self.random.random() < 0.3 else None)
        no = self.block(depth)
        return Code(f"if {condition.text} = 1 {yes.text} else {no.text}",
                    lambda scope: (yes if condition.run(scope) else no).run(scope))

    def loop(self, depth):
        counter = self.name("i")
        self.variables.append(Variable(counter, BIT, False))
        body = self.block(depth)
        self.variables.pop()

        def run(scope):
            for turn in range(2):
                body.run(scope.new_child({counter: turn}))
        return Code(f"let mut {counter} = 0\nwhile {counter} < 2 {body.text[:-1]}{counter} := {counter} + 1\n}}", run)

    def recursion(self, _):
        if not self.routine:
            return None
        call = self.call(None, 1, routine=self.routine)

        def run(scope):
            if scope["spare"] > 0:
                assign(scope, "spare", scope["spare"] - 1)
                call.run(scope)
        return Code(f"if spare > 0 {{ spare := spare - 1; {call.text}; }}", run)

    def function(self, depth):
        parameters = [Variable(self.name("p"), self.random.choice(self.types), self.random.random() < 0.5)
                      for _ in range(self.random.randint(0, 3))]
        routine = Routine(self.name("r"), parameters, self.random.choice(self.types + [p.type for p in parameters]))
        outer, self.routine = self.routine, routine
        self.variables += parameters
        body = self.block(depth, self.leave)
        del self.variables[len(self.variables) - len(parameters):]
        self.routine = outer
        self.functions.append(routine)
        self.bodies[routine.name] = body.run
        header = ", ".join(f"{'mut ' * p.mutable}{p.name}: {spelling(p.type)}" for p in parameters)
        return Code(f"func {routine.name}({header}) -> {spelling(routine.result)} {body.text}",
                    lambda scope: scope.__setitem__(routine.name, None))

    def class_(self):
        name = self.name("C")
        fields = [Variable(self.name("f"), self.random.choice(self.types[2:]), True) for _ in range(3)]
        variables, functions = len(self.variables), len(self.functions)
        self.variables += fields
        text = "".join(f"@Getter\nlet mut {field.name} = _{field.name}\n" for field in fields)
        text += "".join(self.function(1).text + "\n" for _ in range(3))
        self.classes[name] = (fields, self.functions[functions:])
        del self.variables[variables:], self.functions[functions:]
        self.types += [name, name + "[]"]
        header = ", ".join(f"_{field.name}: {field.type}" for field in fields)
        return constant(f"type {name}({header}) {{\n{text}}}", None)

    def program(self):
        statements = [constant("using core\nlet mut spare = 6", None)]
        for _ in range(self.random.randint(1, 3)):
            statements += [self.let(0), self.let(0), self.function(2)]
            statements += [self.class_()] if self.random.random() < 0.7 else []
            statements += [self.statement(2) for _ in range(6)]
        return sequence(statements + [self.show(0, variable) for variable in self.variables])


def generate(seed):
    """A program and its output, or None if it would run too long."""
    generator = Generator(seed)
    program = generator.program()
    try:
        program.run(ChainMap({"spare": 6}))
    except TooLong:
        return None
    return program.text, "".join(generator.output)
