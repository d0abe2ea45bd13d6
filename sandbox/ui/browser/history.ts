type Location = Pick<URL, 'pathname' | 'search' | 'hash'>;
type Listener = (location: Location, action: string) => void;
type Destination = string | Partial<Location>;

/** What `view.createHistory` gives: version 4 of the `history` package, with paths relative to the module's own. */
export function createHistory(base: string): object {
  const listeners = new Set<Listener>();
  const current = (): Location => ({
    pathname: location.pathname.slice(base.length) || '/',
    search: location.search,
    hash: location.hash,
  });
  const announce = (action: string): void => {
    for (const listener of listeners) listener(current(), action);
  };
  const urlOf = (to: Destination): string => {
    const path = typeof to === 'string' ? to : `${to.pathname ?? ''}${to.search ?? ''}${to.hash ?? ''}`;
    const { pathname, search, hash } = new URL(path, location.origin + current().pathname);
    return base + pathname + search + hash;
  };
  addEventListener('popstate', () => announce('POP'));
  return {
    action: 'POP',
    location: current(),
    push(to: Destination): void {
      history.pushState(null, '', urlOf(to));
      announce('PUSH');
    },
    replace(to: Destination): void {
      history.replaceState(null, '', urlOf(to));
      announce('REPLACE');
    },
    go: (steps: number) => history.go(steps),
    goBack: () => history.back(),
    goForward: () => history.forward(),
    listen(listener: Listener): () => void {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
  };
}
