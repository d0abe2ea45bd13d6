declare module 'jsonata/jsonata-es5.min.js' {
  /** Imported `with { type: 'text' }`. */
  const source: string;
  export default source;
}
