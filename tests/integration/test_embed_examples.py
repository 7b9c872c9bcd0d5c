"""The hosts in examples/embed print what their comments promise."""
from support import BUILD, GvmTest


class EmbedExamples(GvmTest):
    def output_of(self, name):
        result = self.command(BUILD / "examples" / "embed" / name)
        self.assertEqual(result.stderr, "")
        return result.stdout.splitlines()

    def test_hello(self):
        self.assertEqual(self.output_of("hello"), ["Hello from gvm!", "6 * 7 = 42"])

    def test_game_loop(self):
        lines = self.output_of("game_loop")

        def story(actor):
            return [line.partition(actor + " ")[2] for line in lines if actor in line]

        self.assertEqual(story("walker"),
                         [f"at {step} waits for the next frame" for step in (1, 2, 3)] + ["at 3 is done"])
        self.assertEqual(story("planner"), ["at 0 is still thinking"] * 2 + ["at 94 is done"])
        self.assertEqual(story("spinner"), ["at 0 is still thinking"] * 6)
        self.assertEqual(story("hoarder"), ["at 0 is removed for using too much memory"])

    def test_threads(self):
        self.assertEqual(self.output_of("threads"), ["4 VMs found 2262 primes below 20000"])
