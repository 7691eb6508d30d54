import { HighlightStyle, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { c as cMode } from "@codemirror/legacy-modes/mode/clike";
import { simpleMode } from "@codemirror/legacy-modes/mode/simple-mode";
import { EditorView } from "@codemirror/view";
import { tags } from "@lezer/highlight";

// Colours are the page's variables, so the editors follow the theme with no reconfiguring.

const colours = HighlightStyle.define([
  { tag: [tags.keyword, tags.bool, tags.null, tags.atom, tags.meta], color: "var(--code-keyword)" },
  { tag: [tags.propertyName, tags.typeName, tags.standard(tags.variableName)], color: "var(--code-name)" },
  { tag: tags.string, color: "var(--code-string)" },
  { tag: tags.number, color: "var(--code-number)" },
  { tag: tags.comment, color: "var(--muted)", fontStyle: "italic" },
]);

const frame = EditorView.theme({
  "&": { height: "100%", color: "var(--text)", backgroundColor: "var(--surface)", fontSize: "12px" },
  "&.cm-focused": { outline: "none" },
  ".cm-scroller": { fontFamily: "var(--mono)", lineHeight: "1.5" },
  ".cm-gutters": { color: "var(--muted)", backgroundColor: "var(--surface)", border: "none" },
  ".cm-activeLine, .cm-activeLineGutter": { backgroundColor: "var(--tint)" },
  ".cm-cursor": { borderColor: "var(--text)" },
  ".cm-selectionBackground, &.cm-focused > .cm-scroller > .cm-selectionLayer .cm-selectionBackground": {
    background: "var(--selection)",
  },
  ".cm-selectionMatch": { backgroundColor: "var(--tint)" },
  ".cm-tooltip, .cm-panels, .cm-foldPlaceholder": {
    color: "var(--text)",
    backgroundColor: "var(--raised)",
    borderColor: "var(--line)",
  },
  ".cm-tooltip": { maxWidth: "480px", fontFamily: "var(--sans)" },
  ".cm-button, .cm-textfield": { background: "var(--surface)", border: "1px solid var(--edge)" },
  ".cm-lintRange-error": { backgroundColor: "var(--error-tint)" },
});

export const look = [frame, syntaxHighlighting(colours)];

export const c = StreamLanguage.define(cMode);

/** Enough of .sdx and .syn to colour them. */
export const syndex = StreamLanguage.define(
  simpleMode({
    start: [
      { regex: /#.*/, token: "comment" },
      { regex: /"[^"]*"?/, token: "string" },
      {
        regex:
          /(?:syndex_version|include|def|main|algorithm|sensor|actuator|constant|memory|references|dependences|conditions|description|code_phases|\w+_precedence_data)\b/,
        token: "keyword",
      },
      { regex: /[A-Za-z_]\w*/, token: null },
      { regex: /\d+/, token: "number" },
      { regex: /->|[?!]/, token: "keyword" },
    ],
  }),
);
