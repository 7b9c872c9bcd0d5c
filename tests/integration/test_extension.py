"""The VS Code extension, against a stand-in for the editor."""
import json
import shutil
import unittest

from support import ROOT, GvmTest

EXTENSION = ROOT / "editors" / "vscode"

EDITOR = """
const [texts, seen] = [JSON.parse(process.argv[2]), { gscript: [] }];
module.exports = {
  DebugAdapterExecutable: function (...words) { this.words = words; },
  languages: { setTextDocumentLanguage: (document, language) => seen[language].push(document.getText()) },
  workspace: {
    textDocuments: texts.map((text) => ({ languageId: 'golem', getText: () => text })),
    getConfiguration: () => ({ get: () => 'gvm' }),
    onDidOpenTextDocument() {},
    onDidSaveTextDocument() {},
  },
  debug: {
    registerDebugConfigurationProvider: (_, it) => { seen.launch = it.resolveDebugConfiguration(null, {}); },
    registerDebugAdapterDescriptorFactory: (_, it) => { seen.adapter = it.createDebugAdapterDescriptor().words; },
  },
};
process.on('exit', () => console.log(JSON.stringify(seen)));
"""


class ExtensionTest(GvmTest):
    def test_every_language_has_its_files(self):
        parts = json.loads((EXTENSION / "package.json").read_text())["contributes"]
        self.assertEqual([language["id"] for language in parts["languages"]], parts["debuggers"][0]["languages"])
        for language, grammar in zip(parts["languages"], parts["grammars"], strict=True):
            self.assertIn("comments", json.loads((EXTENSION / language["configuration"]).read_text()))
            self.assertEqual(json.loads((EXTENSION / grammar["path"]).read_text())["scopeName"], grammar["scopeName"])

    @unittest.skipUnless(shutil.which("node"), "needs Node.js")
    def test_activation(self):
        gscript = ["module A", "#!/usr/bin/env gvm\n// a\r\n/* b **/ module A"]
        golem = ["# module A", "modules := 1", "using core\nmodule()"]
        self.write("node_modules/vscode.js", EDITOR)
        result = self.command("node", "-e", "require(process.argv[1]).activate({ subscriptions: [] })", EXTENSION,
                              json.dumps(gscript + golem), env={"NODE_PATH": str(self.folder / "node_modules")})
        seen = json.loads(result.stdout)
        self.assertEqual((seen["gscript"], seen["adapter"]), (gscript, ["gvm", ["dap"]]))
        self.assertEqual((seen["launch"]["type"], seen["launch"]["program"]), ("gvm", "${file}"))
