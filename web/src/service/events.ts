export interface ServerEvent {
  readonly name: string;
  readonly data: string;
}

/** The events of a response, each with its one line of data. EventSource would not do: it cannot post. */
export async function* eventsOf({ body }: Response): AsyncGenerator<ServerEvent> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let [begun, name] = ["", ""];
  for (let read = await reader?.read(); read && !read.done; read = await reader?.read()) {
    const [first, ...others] = read.value.split("\n");
    const lines = [begun + first, ...others];
    begun = lines.pop() ?? "";
    for (const line of lines) {
      if (line.startsWith("event: ")) name = line.slice("event: ".length);
      if (line.startsWith("data: ")) yield { name, data: line.slice("data: ".length) };
    }
  }
}
