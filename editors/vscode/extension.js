// Starts `bfxc --lsp` for the five dialects, and adds the command that runs a file.
import { dirname } from "node:path";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node.js";

/** The compiler's name for each language of package.json. @type {Record<string, string>} */
const DIALECTS = { brainfuck: "bf", bflx: "bflx", sful: "sful", bfpp: "bfpp", brainfuckpp: "bf++" };

const settings = () => vscode.workspace.getConfiguration("bfxc");

/** As for the server, a shebang line's dialect comes before the language that the editor has chosen. @param {vscode.TextDocument} document */
function flagsFor(document) {
  const dialect = DIALECTS[document.languageId];
  /** @type {string[] | Record<string, string[]>} */
  const flags = settings().get("flags") ?? [];
  const ofShebang = /^#!.*?bfxc\s(.*)/.exec(document.lineAt(0).text)?.[1].split(/\s+/).filter(Boolean) ?? [];
  return ["--dialect", dialect, ...(Array.isArray(flags) ? flags : (flags[dialect] ?? [])), ...ofShebang];
}

/** A task has a terminal for the program's input, and needs no shell, which might read a file's name as code. */
async function runFile() {
  const document = vscode.window.activeTextEditor?.document;
  if (!document || !DIALECTS[document.languageId]) return;
  if (document.isUntitled) return vscode.window.showInformationMessage("Save the file first, so that bfxc can run it.");
  if (document.isDirty && !(await document.save())) return;
  const folder = vscode.workspace.getWorkspaceFolder(document.uri);
  const cwd = folder?.uri.fsPath ?? dirname(document.fileName);
  const execution = new vscode.ProcessExecution(settings().get("path") ?? "bfxc", ["--run", ...flagsFor(document), document.fileName], { cwd });
  const task = new vscode.Task({ type: "process" }, folder ?? vscode.TaskScope.Workspace, "run", "bfxc", execution, []);
  task.presentationOptions = { clear: true, echo: false, focus: true };
  return vscode.tasks.executeTask(task);
}

/** @param {vscode.ExtensionContext} context */
export async function activate(context) {
  const server = { command: settings().get("path", "bfxc"), args: ["--lsp"] };
  const client = new LanguageClient("bfxc", "bfxc", server, {
    documentSelector: Object.keys(DIALECTS).map((language) => ({ language })),
    initializationOptions: { flags: settings().get("flags") },
    synchronize: { configurationSection: "bfxc", fileEvents: vscode.workspace.createFileSystemWatcher("**/*.sful") },
  });
  context.subscriptions.push(client, vscode.commands.registerCommand("bfxc.run", runFile));
  await client.start();
}
