export type ApiClient = (method: string, path: string, body?: unknown) => Promise<{ status: number; body: unknown }>;

/** Calls the app's REST API over HTTP, with paths relative to `/api/v1`. */
export function apiClient(apiUrl: string, apiKey: string): ApiClient {
  return async (method, path, body) => {
    const response = await fetch(`${apiUrl}/api/v1${path}`, {
      method,
      headers: { authorization: `Bearer ${apiKey}`, 'content-type': 'application/json' },
      body: body === undefined ? undefined : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, body: text ? JSON.parse(text) : undefined };
  };
}
