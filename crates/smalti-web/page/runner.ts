import type { Reply, Tasks } from "./worker/tasks.js";

/** A worker that does one task at a time, and can be stopped in the middle of it. */
export class Runner {
  #worker: Worker | undefined;
  #reject: ((error: Error) => void) | undefined;

  /** Stops the task before, if it is still running. */
  run<Name extends keyof Tasks>(
    name: Name,
    ...args: Parameters<Tasks[Name]>
  ): Promise<Awaited<ReturnType<Tasks[Name]>>> {
    this.stop();
    this.#worker ??= new Worker(new URL("worker/tasks.js", import.meta.url), { type: "module" });
    const worker = this.#worker;
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      worker.onerror = () => this.#end(new Error("its worker did not start; reload the page"));
      worker.onmessage = ({ data }: MessageEvent<Reply<Awaited<ReturnType<Tasks[Name]>>>>) => {
        if (worker !== this.#worker) return;
        if ("error" in data) return this.#end(new Error(data.error));
        this.#reject = undefined;
        resolve(data.result);
      };
      worker.postMessage({ name, args });
    });
  }

  /** Ends the running task, whose promise then fails with an `AbortError`. */
  stop(): void {
    if (this.#reject) this.close();
  }

  /** Also ends an idle worker, which is the only way to give a WebAssembly module's memory back. */
  close(): void {
    this.#end(new DOMException("the task was stopped", "AbortError"));
  }

  #end(error: Error): void {
    this.#worker?.terminate();
    this.#reject?.(error);
    this.#worker = this.#reject = undefined;
  }
}
