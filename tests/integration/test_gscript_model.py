"""Random programs of several modules must do what the model says, whatever the compiler proves about them."""
import os
import re

from gscript_model import generate
from support import GvmTest

SEEDS = int(os.environ.get("GVM_SEEDS", 150))


class ModelTest(GvmTest):
    def test_programs_agree_with_the_model(self):
        programs = {seed: program for seed in range(SEEDS) if (program := generate(seed))}
        self.assertGreater(len(programs), SEEDS // 3)
        for seed, (texts, expected) in programs.items():
            with self.subTest(seed=seed):
                for name, text in texts.items():
                    self.write(name + ".gs", text)
                printed = self.gvm("run", "Main.gs").stdout
                self.assertEqual(re.sub(r'message: "[^"]*"', 'message: "error"', printed), expected)
