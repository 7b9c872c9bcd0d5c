"""The core listing, optimiser and graph, the core examples, and the instructions' errors."""
import re

from support import BUILD, CASES, EXAMPLES, GvmTest


class CoreTest(GvmTest):
    def assemble(self, *lines):
        return self.write("program.gasm", "\n".join([".isa core", ".function main", *lines]))

    def optimised(self, *lines):
        listing = self.gvm("dis", "-O", self.assemble(*lines)).stdout
        return [line.strip() for line in listing.splitlines() if line.startswith(" ")]


class ExampleTest(CoreTest):
    def test_primes(self):
        self.assertEqual(self.gvm("run", EXAMPLES / "core" / "primes.gasm").stdout,
                         "[2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47]\n")

    def test_countdown_runs_and_so_does_its_listing(self):
        printed, marker, listing = self.command(BUILD / "examples" / "core" / "countdown").stdout.partition(".isa")
        self.assertEqual(printed, "3\n2\n1\n")
        self.assertEqual(self.gvm("run", self.write("listed.gasm", marker + listing)).stdout, printed)


class ListingTest(CoreTest):
    def test_a_listing_lists_as_itself(self):
        for name in ("core/odd_names.gasm", "core/literals.gasm", "golem/class_basics.gs", "glvm/deep_recursion.gbc",
                     "gscript/throw_and_catch.gs", "gvm-binary/two_modules_in_one_file.gsc"):
            listing = self.gvm("dis", "--isa", "core", CASES / name).stdout
            again = self.gvm("dis", self.write("listed.gasm", listing)).stdout
            self.assertEqual(again, listing, name)


class OptimiserTest(CoreTest):
    def test_folds_nested_operations(self):
        self.assertEqual(self.optimised("push 2", "push 3", "push 4", "imul", "add", "neg", "return"),
                         ["push_int -14", "return"])

    def test_drops_the_branch_not_taken_and_folds_across_the_join(self):
        self.assertEqual(self.optimised("push 1", "push 2", "lt", "jump_if_false other", "push 10", "jump join",
                                        "other:", "push 20", "join:", "push 1", "add", "return"),
                         ["push_int 11", "return"])

    def test_threads_jumps_and_keeps_a_circle_of_them(self):
        self.assertEqual(self.optimised("side_pop", "jump_if_true hop", "halt", "hop: jump a", "a: jump b",
                                        "b: jump a"),
                         ["side_pop", "jump_if_true L3", "halt", "jump L3"])

    def test_leaves_what_may_fail(self):
        for code in (["push_int 1", "push_int 0", "idiv"], ["push_int 1", "push_true", "and"], ["push_int 1", "not"]):
            self.assertEqual(self.optimised(*code, "return"), [*code, "return"])


class GraphTest(CoreTest):
    def render(self, program):
        rendered = self.command("dot", "-Tplain", stdin=self.gvm("dis", "--dot", program).stdout)
        self.assertEqual(rendered.stderr, "")
        return rendered.stdout

    def test_has_an_edge_for_each_way_on(self):
        plain = self.render(self.assemble(".handler top done caught", "top: side_pop", "jump_if_true done", "jump top",
                                          "nop", "done: halt", "caught: return"))
        self.assertCountEqual(re.findall(r"^edge f0_(\d) f0_(\d)", plain, re.MULTILINE),
                              [("0", "2"), ("0", "4"), ("0", "5"), ("2", "0"), ("2", "5")])

    def test_graphviz_takes_odd_names_and_long_blocks(self):
        self.assertIn("load_global", self.render(CASES / "core" / "odd_names.gasm"))
        self.assertIn("...", self.render(self.assemble(*['push "' + "é&\\\\" * 300 + '"'] * 400, "halt")))


class ErrorTest(CoreTest):
    """test_core_model.py covers the operators."""

    FAILING = [
        "push 1; load_box", "push 1; push 2; store_box", "push 1; jump_if_true end", "push 1; call 0",
        "push undefined; jump_if_false end", "push 1; push 2; call_method 0", "push_function main; push 1; call 1",
        "push_native gs.util.Math.max 2; call 0", "call_function tail", "push 1; get_field x", "push 1; get_method x",
        "push 1; push 2; set_field x", "push 1; push 0; get_index", 'new_array 0; push "x"; get_index',
        "new_array 0; push -1; push 0; set_index", 'push "s"; push 0; push 0; set_index', "push 1; find_scope",
        'push "x"; find_scope', "push 0.5; new_bytes 1", 'push "s"; length', "new_array 0; push 0; get_element",
        "push 1; new_array 1; push -1; get_element", "push 1; new_array 1; push 0.0; get_element",
        "push 1; new_array 1; push 4294967296; get_element", "new_array 0; push 0; push 0; set_element",
        "push 1; new_bytes 1; push 0; push true; set_element", "push 1; push 1; append",
        "new_bytes 0; push true; append", "push 0; new_array 0; push 0; with_element", "push 1; push 1; with_appended",
        "new_array 0; new_bytes 0; with_joined", "push 1; get_slot 0", "push 1; new_record One; get_slot 1",
        "push 1; new_record One; push 2; with_slot 1", "new_array 0; push 2; with_slot 0", "side_pop",
        "push 0; side_load", "push -1; side_load", "push 1; push 0; side_store", "push -1; side_resize",
        "push true; side_resize",
    ]

    def test_operands_that_an_instruction_does_not_cover_raise_a_catchable_error(self):
        main, functions = [], [".layout One x", ".function tail", "push 1", "tail_call 0"]
        for number, code in enumerate(self.FAILING):
            main += [f"call_function f{number}", "call_native gs.system.System.print 1", "pop"]
            functions += [f".function f{number}", ".handler start end caught", "start:", *code.split("; "),
                          "end: push false", "return", "caught: is_kind string", "return"]
        raised = self.gvm("run", self.assemble(*main, "halt", *functions)).stdout.split()
        self.assertEqual(dict(zip(self.FAILING, raised)), dict.fromkeys(self.FAILING, "true"))
