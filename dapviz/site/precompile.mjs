// Starts dapviz in the Pyodide of the given folder, and writes the bytecode of every module that this imports.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

// Node would also print the line that threw, which is all of Pyodide's minified source.
process.on("uncaughtException", (error) => {
  console.error(error.message);
  process.exit(1);
});

const folder = process.argv[2];
const { loadPyodide } = await import(pathToFileURL(join(folder, "pyodide.mjs")));
const python = await loadPyodide();
python.unpackArchive(new Uint8Array(readFileSync(join(folder, "libraries.zip"))), "zip", { extractDir: "/libraries" });
python.runPython(`
import importlib.util, marshal, sys, zipfile

sys.path.insert(0, "/libraries")
import dapviz.site.worker

HEADER = importlib.util.MAGIC_NUMBER + bytes(12)  # no source will stand beside it to be compared with
with zipfile.ZipFile("/compiled.zip", "w") as compiled:
    loaders = {each.origin: each.loader for module in sys.modules.values() if (each := getattr(module, "__spec__", None))}
    for path, loader in loaders.items():
        if path and path.endswith(".py"):
            name = path.removeprefix("/libraries/") if path.startswith("/libraries/") else "stdlib/" + path.split(".zip/")[1]
            code = compile(loader.get_data(path), path, "exec", dont_inherit=True)
            compiled.writestr(name + "c", HEADER + marshal.dumps(code))
`);
writeFileSync(join(folder, "compiled.zip"), python.FS.readFile("/compiled.zip"));
