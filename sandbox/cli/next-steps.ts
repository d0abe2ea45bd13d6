export interface Addresses {
  url: string;
  apiUrl: string;
  apiKey: string;
}

export function nextSteps({ url, apiUrl, apiKey }: Addresses): string {
  const event = {
    eventType: 'avi:jira:created:issue',
    issue: { id: '1', key: 'MINE-1', fields: { summary: 'My first event' } },
  };
  return `
Add an endpoint of your own. This URL reaches a receiver on your port 3000:

  curl ${apiUrl}/api/v1/app/jira/endpoint \\
    -H 'Authorization: Bearer ${apiKey}' \\
    -d '{"url": "https://port-3000.sandbox.test/webhooks"}'

Then send it an event. The same event twice is a duplicate, so change it each time:

  curl ${url}/_sandbox/events \\
    -d '${JSON.stringify(event)}'

The examples in docs/ use these:

  export API_URL=${apiUrl} API_KEY=${apiKey}

Open ${url} for the admin page and Secure Notes. Ctrl+C stops the sandbox.`;
}
