// Usage: node precompile.mjs FOLDER, where FOLDER holds Pyodide's files and libraries.zip.
// Starts dapviz in Pyodide, and writes the bytecode of every imported module to FOLDER/compiled.zip.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import process from "node:process";
import { pathToFileURL } from "node:url";

// Print only the message. Node would also print the line that threw, which is all of Pyodide's minified source.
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

# The header's timestamp and size can be zero, because the source is not shipped and is never compared with them.
HEADER = importlib.util.MAGIC_NUMBER + bytes(12)

specs = [getattr(module, "__spec__", None) for module in sys.modules.values()]
loaders = {spec.origin: spec.loader for spec in specs if spec and spec.origin and spec.origin.endswith(".py")}
with zipfile.ZipFile("/compiled.zip", "w") as compiled:
    for path, loader in loaders.items():
        if path.startswith("/libraries/"):
            name = path.removeprefix("/libraries/")
        else:
            name = "stdlib/" + path.split(".zip/")[1]
        code = compile(loader.get_data(path), path, "exec", dont_inherit=True)
        compiled.writestr(name + "c", HEADER + marshal.dumps(code))
`);
writeFileSync(join(folder, "compiled.zip"), python.FS.readFile("/compiled.zip"));
