export async function handler(): Promise<{ statusCode: number }> {
  return { statusCode: 204 };
}
