// Writes the bundle, the grammars and the licences into `dist`.

import { buildSync } from "esbuild";
import { chmodSync, copyFileSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";

import { glib } from "./grammars/glib";
import { glsl } from "./grammars/glsl";

/** The licences that a bundled package may have. */
const PERMISSIVE_LICENCES = ["MIT", "ISC", "Apache-2.0", "BSD-2-Clause", "BSD-3-Clause"];

interface Manifest {
  name: string;
  version: string;
  license: string;
}

/** Returns the folder of each package that one of the files belongs to. */
function packagesOf(files: string[]): string[] {
  const folders = files.flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  return [...new Set(folders)].sort();
}

/** Returns a package's name and licence text. Throws if the licence is missing or is not a permissive one. */
function licenceNotice(folder: string): string {
  const { name, version, license } = JSON.parse(readFileSync(join(folder, "package.json"), "utf8")) as Manifest;
  if (!PERMISSIVE_LICENCES.includes(license)) {
    throw new Error(`${name} cannot be bundled, because its licence is ${license}.`);
  }

  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  if (file === undefined) {
    throw new Error(`${name} cannot be bundled, because it has no licence file.`);
  }
  return `==== ${name} ${version} (${license}) ====\n\n${readFileSync(join(folder, file), "utf8").trim()}\n`;
}

rmSync("dist", { recursive: true, force: true });
const { metafile } = buildSync({
  entryPoints: ["src/extension.ts"],
  outfile: "dist/extension.js",
  bundle: true,
  external: ["vscode"],
  platform: "node",
  target: "node18",
  minify: true,
  metafile: true,
});

// The client library ends a server that has hung by running this script, which it expects beside the bundle.
copyFileSync("node_modules/vscode-languageclient/lib/node/terminateProcess.sh", "dist/terminateProcess.sh");
chmodSync("dist/terminateProcess.sh", 0o755);

writeFileSync("dist/glib.tmLanguage.json", JSON.stringify(glib));
writeFileSync("dist/glsl.tmLanguage.json", JSON.stringify(glsl));

const notices = packagesOf(Object.keys(metafile.inputs)).map(licenceNotice);
writeFileSync("dist/THIRD-PARTY-LICENSES.txt", notices.join("\n"));
for (const licence of ["LICENSE-MIT", "LICENSE-APACHE"]) {
  copyFileSync(join("../..", licence), join("dist", licence));
}
