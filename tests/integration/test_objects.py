"""What the engine learns about objects and globals must never show in what a program does."""
import os
import re

from object_programs import program
from support import GvmTest, is_sanitized

SEEDS = int(os.environ.get("GVM_SEEDS", 12 if is_sanitized() else 120))


class ObjectTest(GvmTest):
    def output(self, text, *flags):
        return self.gvm("run", *flags, self.write("Main.gs", text)).stdout

    def test_methods_behave_as_fields_that_hold_closures(self):
        def anonymous(text):
            return re.sub(r"'[^']*' takes", "it takes", text)

        for seed in range(SEEDS):
            with self.subTest(seed=seed):
                self.assertEqual(anonymous(self.output(program(seed, shares=True))),
                                 anonymous(self.output(program(seed, shares=False), "--jit", "off")))

    def slow_paths(self, text, name="Main.gs"):
        """How often the profile says that the run left the fast paths."""
        path = self.write(name, "module Main import System\n" + text if name == "Main.gs" else text)
        report = self.gvm("run", "--jit", "off", "--profile", "profile.txt", path).stderr
        return sum(int(count.replace(",", "")) for count in re.findall(r"^ *([\d,]+) +\S+:\d+: ", report, re.MULTILINE))

    def test_a_site_stays_fast_however_many_shapes_it_meets(self):
        classes = "".join(f"makers += () -> {{ only{n} = 0; size = {n}; get = () -> {{ return size }}; return this }}\n"
                          for n in range(200))
        self.assertLess(self.slow_paths(
            f"var makers = new []\n{classes}var all = new []\n"
            "for (i = 0; i < 200; i++) { var Make = makers[i]; all += new Make() }\n"
            "for (i = 0; i < 4000; i++) { var o = all[i % 200]; o.size += o.get() - o.size }"), 200)

    def test_classes_stay_on_the_fast_paths(self):
        lines = """.isa core|.global Base|.function main|.locals Derived o i
            push undefined|new_class Base|store_global Base|load_global Base|push_function init|set_initialiser
            load_global Base|push_function init|add_method get|load_global Base|new_class Derived|store_local Derived
            load_local Derived|push_function get|add_method get|push 0|store_local i
            again:|load_local Derived|call 0|store_local o|load_local o|get_method get|call_method 0|get_class|pop
            load_local o|get_field get|call 0|pop|load_global Base|find_method get|load_local o|bind|call 0|pop
            load_local o|push "x"|remove_field|new_array 0|push 1|set_length
            load_local i|push 1|add|dup|store_local i|push 1000|lt|jump_if_true again|halt
            .method init this|load_local this|push 1|set_field x|load_local this|return
            .method get this|load_global Base|find_method get|load_local this|tail_call_method 0"""
        self.assertLess(self.slow_paths(lines.replace("|", "\n"), "classes.gasm"), 20)

    def test_a_name_clash_costs_no_slow_path(self):
        self.assertLess(self.slow_paths(
            "import Math\nSTEP = 3\n"
            "Job = () -> { this.start = 0; this.STEP = 1; me = () -> { f(this) }; return this }\n"
            "start = () -> { for (i = 0; i < 1000; i++) abs(sqrt(i * STEP)) }\nstart()"), 20)

    def test_the_profile_does_count_what_is_slow(self):
        self.assertGreater(self.slow_paths("for (i = 0; i < 300; i++) try { i / 0 } catch (e) { }"), 200)

    def test_indexing_the_list_of_fields_is_linear(self):
        self.assertEqual(self.output(
            "module Main import System\nvar o = new {}\nvar sum = 0\n"
            "for (i = 0; i < 3000; i++) o[\"k\" + i] = i\n"
            "for (i = 0; i < o.fields.length; i++) sum += o[o.fields[i]]\nprint(sum)", "--fuel", "20000"), "4498500\n")
