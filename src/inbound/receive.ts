/** Answers `POST /webhooks/actions/<identifier>`, which is signed and carries no API key. */
export async function receiveAction(identifier: string, _request: Request): Promise<Response> {
  return Response.json({ code: 'not_found', detail: `There is no source ${identifier}.` }, { status: 404 });
}
