/** Calls a route under `/_sandbox`, with POST when there is a body. */
export async function request(path: string, body?: object): Promise<Response> {
  const response = await fetch(`/_sandbox${path}`, body && { method: 'POST', body: JSON.stringify(body) });
  if (!response.ok) throw new Error((await response.json()).error);
  return response;
}

export async function ask<Answer>(path: string, body?: object): Promise<Answer> {
  return (await request(path, body)).json();
}
