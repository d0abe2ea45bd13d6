/** Functions that expressions may call, as the source of an object, evaluated inside the realm. */
export const FUNCTIONS_SOURCE = '{}';
