import { MARKER } from "./source/markers.js";

const STYLE = `
  [data-block] { cursor: pointer; outline-offset: -2px; }
  [data-block]:hover:not(:has([data-block]:hover)) { outline: 2px dashed #8f84ea; }
  [data-block][data-selected][data-selected] { outline: 2px solid #5b4bdb !important; }`;

interface Handlers {
  onPick: (id: string) => void;
  onDrop: (file: File) => void;
}

/** Names each element that lies between a block's two comments. An inner block comes later, and so wins. */
function labelBlocks(page: Document): void {
  const comments = page.createTreeWalker(page, NodeFilter.SHOW_COMMENT);
  while (comments.nextNode()) {
    const [, closes, id] = MARKER.exec(comments.currentNode.nodeValue ?? "") ?? [];
    if (closes || !id) continue;
    let node = comments.currentNode.nextSibling;
    for (; node && node.nodeValue !== `/block ${id}`; node = node.nextSibling) {
      if (node.nodeType === Node.ELEMENT_NODE) (node as Element).setAttribute("data-block", id);
    }
  }
}

/** Outlines the selected block in the preview, and reports clicks and dropped files. Gives the function that undoes it. */
export function enablePicking(page: Document, selected: string | undefined, { onPick, onDrop }: Handlers): () => void {
  labelBlocks(page);
  for (const element of page.querySelectorAll("[data-block]")) {
    element.toggleAttribute("data-selected", element.getAttribute("data-block") === selected);
  }
  const style = Object.assign(page.createElement("style"), { textContent: STYLE });
  page.head.append(style);

  function click(event: MouseEvent): void {
    const id = (event.target as Element).closest("[data-block]")?.getAttribute("data-block");
    if (!id) return;
    event.preventDefault();
    event.stopPropagation();
    onPick(id);
  }

  function drop(event: DragEvent): void {
    event.preventDefault();
    const file = event.dataTransfer?.files[0];
    if (file) onDrop(file);
  }

  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  page.addEventListener("click", click, options);
  page.addEventListener("dragover", (event) => event.preventDefault(), options);
  page.addEventListener("drop", drop, options);
  return () => {
    listening.abort();
    style.remove();
  };
}
