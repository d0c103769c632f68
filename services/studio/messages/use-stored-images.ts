import { useQueries } from "@tanstack/react-query";

/** Under any host: a preview has a placeholder for the public URL. */
const STORED_IMAGE = /https?:\/\/[^\s"'()<>]+\/images\/([0-9a-f]{32}\.(?:png|jpg|gif))/g;

async function dataUrlOf(id: string): Promise<string> {
  const response = await fetch(`/images/${id}`);
  if (!response.ok) throw new Error(`The server answered ${response.status}.`);
  const reader = new FileReader();
  reader.readAsDataURL(await response.blob());
  await new Promise((resolve) => (reader.onloadend = resolve));
  return String(reader.result);
}

/** Puts uploaded images into the HTML itself, since an email's frame may not ask this server for anything. */
export function useStoredImages(html: string | undefined): string | undefined {
  const ids = [...new Set([...(html ?? "").matchAll(STORED_IMAGE)].flatMap(([, id]) => id ?? []))];
  const images = useQueries({
    queries: ids.map((id) => ({ queryKey: ["image", id], queryFn: () => dataUrlOf(id), staleTime: Infinity })),
  });
  return html?.replace(STORED_IMAGE, (url, id: string) => {
    const image = images[ids.indexOf(id)];
    return image?.isError ? url : (image?.data ?? "data:,");
  });
}
