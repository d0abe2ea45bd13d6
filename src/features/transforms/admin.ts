import { z } from 'zod';
import { audited } from '../../admin/audited';
import { everyRow } from '../../admin/every-row';
import { idInput, nothing, PAGE_ROWS } from '../../admin/inputs';
import { readable } from '../../admin/readable';
import { PRESET_NAMES } from '../../model/endpoint';
import { JIRA_APP_ID } from '../../model/message';
import { operation } from '../../platform/resolver';
import { selectMessagePage } from '../../store/log/log';
import { selectTransformPage } from '../../store/transforms';
import { PRESETS } from '../../transform/presets';
import { withStraightQuotes } from '../../transform/straighten';
import { createTransform, deleteTransform, newTransformInput, updateTransform } from './manage';
import { previewInput, previewRequest } from './preview';

const inApplication = { appId: idInput.default(JIRA_APP_ID) };

export const transformOperations = {
  listPresets: operation(nothing, async () => PRESET_NAMES.map((name) => ({ name, ...PRESETS[name] }))),

  listRecentEvents: operation(z.object(inApplication), async ({ appId }) => {
    const { rows } = await selectMessagePage(appId, {}, { limit: PAGE_ROWS });
    return rows.map(({ id, type, issueKey, receivedAt }) => ({ id, type, issueKey, receivedAt }));
  }),

  previewRequest: operation(previewInput.safeExtend(inApplication), async ({ appId, ...request }) => {
    const preview = await previewRequest(appId, request);
    return { ...preview, input: readable(preview.input), body: preview.body && readable(preview.body) };
  }),

  listTransforms: operation(nothing, async () =>
    (await everyRow(selectTransformPage)).map((stored) => withStraightQuotes(stored, ['expression'])),
  ),

  createTransform: audited(newTransformInput, async (input) => ({
    action: 'Created a shared transform',
    target: (await createTransform(input)).name,
  })),

  updateTransform: audited(newTransformInput, async (input) => ({
    action: 'Changed a shared transform',
    target: (await updateTransform(input.name, input)).name,
  })),

  deleteTransform: audited(z.object({ name: idInput }), async ({ name }) => {
    await deleteTransform(name);
    return { action: 'Deleted a shared transform', target: name };
  }),
};
