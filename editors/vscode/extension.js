// Starts `gvm dap` for VS Code, and tells GScript from Golem, which share the extension .gs.
'use strict';

const vscode = require('vscode');

// As the command decides: a file is GScript if its first token is `module`.
const GSCRIPT_START = /^(?:#!.*)?(?:\s|\/\/.*\r?\n|\/\*(?:[^*]|\*(?!\/))*\*\/)*module(?![\w$])/;

function recognise(document) {
  if (document.languageId === 'golem' && GSCRIPT_START.test(document.getText())) {
    vscode.languages.setTextDocumentLanguage(document, 'gscript');
  }
}

// Without a launch.json, F5 debugs the file in the editor.
function resolveDebugConfiguration(_folder, configuration) {
  if (configuration.request) {
    return configuration;
  }
  const thisFile = { type: 'gvm', request: 'launch', name: 'Debug this file', program: '${file}', cwd: '${fileDirname}' };
  return { ...configuration, ...thisFile };
}

function createDebugAdapterDescriptor() {
  return new vscode.DebugAdapterExecutable(vscode.workspace.getConfiguration('gvm').get('path'), ['dap']);
}

exports.activate = (context) => {
  vscode.workspace.textDocuments.forEach(recognise);
  context.subscriptions.push(
    vscode.workspace.onDidOpenTextDocument(recognise),
    vscode.workspace.onDidSaveTextDocument(recognise),
    vscode.debug.registerDebugConfigurationProvider('gvm', { resolveDebugConfiguration }),
    vscode.debug.registerDebugAdapterDescriptorFactory('gvm', { createDebugAdapterDescriptor }),
  );
};
