import React, { type ReactNode, useEffect, useState } from 'react';
import { runModule, type Showing } from './bridge';
import { reportProblem } from './problems';
import { Store, useStore } from './store';

/** Keeps the frame on the page when Atlaskit cannot draw what it was given. */
class Boundary extends React.Component<{ children: ReactNode }> {
  override state = { hasFailed: false };

  static getDerivedStateFromError(): object {
    return { hasFailed: true };
  }

  override componentDidCatch(error: Error): void {
    reportProblem(`Drawing failed: ${error.message}`);
  }

  override render(): ReactNode {
    return this.state.hasFailed ? null : this.props.children;
  }
}

/** One run of a UI module. It lasts as long as the page: showing another module or user loads the page again. */
export function ModuleView(props: Showing): React.JSX.Element {
  const [{ showing, tree }] = useState(() => ({ showing: props, tree: new Store<ReactNode>(null) }));
  useEffect(() => {
    runModule(showing, (drawn) => tree.set(drawn)).catch((error: Error) => reportProblem(error.message));
  }, [showing, tree]);
  return (
    <div data-module={showing.module.key}>
      <Boundary>{useStore(tree)}</Boundary>
    </div>
  );
}
