// Talks to the server. Every outcome is an object, with an `error` if it failed.

const GONE = "The workbench cannot be reached. If it was ended, start it again and open its new address. The study is saved.";

async function outcomeOf(request) {
  try {
    const response = await request;
    return { ...(await response.json()), http: response.status };
  } catch {
    return { error: { text: GONE }, http: 0 };
  }
}

export const call = (name, given = {}) => outcomeOf(fetch(`api/${name}`, { method: "POST", body: JSON.stringify(given) }));
export const upload = (file) => outcomeOf(fetch(`files/${encodeURIComponent(file.name)}`, { method: "PUT", body: file }));

// Saves one of an answer's files, or returns the error.
export async function download(answer, name) {
  const response = await fetch(`downloads/${answer}/${name}`).catch(() => null);
  if (!response?.ok) return (await outcomeOf(response)).error;
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(await response.blob()), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  return null;
}
