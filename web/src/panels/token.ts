import type { TokenSource } from "../service/client.js";
import { byId } from "../ui/dom.js";

const KEY = `defactor token ${location.pathname}`;

/** Asks for the bearer token when the service wants one, and keeps it until the tab is closed. */
export class TokenDialog implements TokenSource {
  token: string | undefined;
  private asking: Promise<void> | undefined;

  constructor() {
    try {
      this.token = sessionStorage.getItem(KEY) ?? undefined;
    } catch {
      // Where storage is off, the token is asked for on each visit.
    }
  }

  renew(): Promise<void> {
    this.asking ??= this.ask();
    return this.asking;
  }

  private async ask(): Promise<void> {
    const [dialog, field] = [byId("token-dialog", HTMLDialogElement), byId("token", HTMLInputElement)];
    byId("token-note").textContent =
      this.token === undefined ? "It is kept until you close this tab." : "The service refused that token.";
    field.value = "";
    // Nothing works without a token, so closing the dialog only brings it back.
    while (!field.validity.valid) {
      dialog.showModal();
      await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
    }
    [this.token, this.asking] = [field.value.trim(), undefined];
    try {
      sessionStorage.setItem(KEY, this.token);
    } catch {
      // As above.
    }
  }
}
