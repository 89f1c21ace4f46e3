// Builds dist/, which is the whole site. Its folders js/ and wasm/ are the package.

import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const TARGET = "wasm32-unknown-unknown";
const SIMD = "-C target-feature=+simd128";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** All output goes to stderr, since that of `npm pack` is read by scripts. */
function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, { stdio: ["ignore", 2, 2], env: { ...process.env, ...env } });
  if (status !== 0) fail(`${command} ${args.join(" ")} failed${error ? `: ${error.message}` : ""}`);
}

function fail(message) {
  console.error(`error: ${message}`);
  process.exit(1);
}

function hasTarget() {
  const { stdout } = spawnSync("rustc", ["--print", "target-libdir", "--target", TARGET], { encoding: "utf8" });
  return Boolean(stdout) && existsSync(stdout.trim());
}

/** A compiler for WebAssembly: the usual one, or Debian's, which builds the standard library from its source. */
function toolchain() {
  const usual = { cargo: "cargo", args: [], env: { RUSTFLAGS: SIMD } };
  if (hasTarget()) return usual;
  if (["/usr/bin/cargo", "/usr/lib/rustlib/src/rust/library", "/usr/bin/wasm-ld-22"].every(existsSync)) {
    const env = { RUSTC: "/usr/bin/rustc", RUSTC_BOOTSTRAP: "1", RUSTFLAGS: `${SIMD} -C linker=wasm-ld-22` };
    // Its default features are backtraces and unwinding, which this target cannot use.
    return { cargo: "/usr/bin/cargo", args: ["-Zbuild-std=std,panic_abort", "-Zbuild-std-features="], env };
  }
  return fail(`Rust cannot build for WebAssembly yet. Run one of these, then try again:
  rustup target add ${TARGET}
  sudo apt-get install rustc-web cargo-web rust-web-src lld-22    # Debian 12`);
}

function buildModule() {
  const { cargo, args, env } = toolchain();
  const metadata = execFileSync("cargo", ["metadata", "--no-deps", "--format-version=1"], { encoding: "utf8" });
  // Folders of their own, so that other flags and another compiler never outdate the workspace's builds.
  const folder = join(JSON.parse(metadata).target_directory, "web");
  const into = (name) => ["--locked", "--target-dir", join(folder, name)];

  run(cargo, ["build", "--release", "--features=bindings", `--target=${TARGET}`, ...into("module"), ...args], env);
  const module = join(folder, "module", TARGET, "release", "smalti_web.wasm");
  // It runs for seconds, and optimizing it would take minutes.
  run("cargo", ["run", "--example=glue", "--features=glue", ...into("glue"), "--", module, "dist/wasm"], {
    CARGO_PROFILE_DEV_OPT_LEVEL: "0",
    CARGO_PROFILE_DEV_DEBUG_ASSERTIONS: "false",
  });
}

function buildScripts() {
  const tsc = "node_modules/typescript/bin/tsc";
  // The flags undo those of an `npm pack --dry-run` or a production environment around this script.
  if (!existsSync(tsc)) run("npm", ["ci", "--prefix=.", "--include=dev", "--no-dry-run", "--no-audit", "--no-fund"]);
  run(process.execPath, [tsc]);
  cpSync("page/static", "dist", { recursive: true });
  cpSync("../../fixtures/sample.png", "dist/sample.png");
  for (const license of ["LICENSE-APACHE", "LICENSE-MIT"]) cpSync(`../../${license}`, `dist/${license}`);
  const font = "node_modules/@fontsource-variable/inter";
  cpSync(`${font}/files/inter-latin-wght-normal.woff2`, "dist/fonts/inter.woff2");
  cpSync(`${font}/LICENSE`, "dist/fonts/LICENSE");
}

if (!process.argv.includes("--skip-rust")) {
  rmSync("dist", { recursive: true, force: true });
  buildModule();
}
buildScripts();
