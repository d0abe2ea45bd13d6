import { buttons } from './buttons';
import { chart } from './chart';
import { feedback } from './feedback';
import { files } from './files';
import { form } from './form';
import { inputs } from './inputs';
import { layout } from './layout';
import { overlays } from './overlays';
import { people } from './people';
import { table } from './table';
import { text } from './text';

/** Only the components that the app uses. The props come from the types that `@forge/react` ships. */
export const MAPPINGS = new Map(
  [buttons, chart, feedback, files, form, inputs, layout, overlays, people, table, text].flatMap((group) =>
    Object.entries(group),
  ),
);
