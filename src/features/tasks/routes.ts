import type { z } from 'zod';
import {
  anyTaskOf,
  cancelTask,
  getTask,
  listTasks,
  type TaskKind,
  type TaskScope,
  taskFilterInput,
  taskSchemaOf,
} from '../../admin/tasks';
import { pageQuery } from '../../api/request';
import { type Reach, type Route, route } from '../../api/route';
import { listShape } from '../../api/shapes';
import { listOut } from '../../api/wire';
import type { Endpoint } from '../../model/endpoint';

function scopeOf(request: object): TaskScope {
  const { appId, endpoint } = request as { appId?: string; endpoint?: Endpoint };
  return { appId, endpointId: endpoint?.id };
}

function routesOf(kind: TaskKind, taskSchema: z.ZodType, reach: Reach, path: string, owner: string): Route[] {
  return [
    route({
      method: 'GET',
      path,
      summary: `List the background tasks of ${owner}`,
      reach,
      query: pageQuery.extend(taskFilterInput.shape),
      response: listShape(taskSchema),
      run: async (request) => listOut(await listTasks(kind, scopeOf(request), request.query), (task) => task),
    }),
    route({
      method: 'GET',
      path: `${path}/:task`,
      summary: `Get a background task of ${owner}`,
      reach,
      response: taskSchema,
      run: (request) => getTask(kind, scopeOf(request), request.params.task ?? ''),
    }),
    route({
      method: 'POST',
      path: `${path}/:task/cancel`,
      summary: `Cancel a background task of ${owner}`,
      reach,
      response: taskSchema,
      run: (request) => cancelTask(kind, scopeOf(request), request.params.task ?? ''),
    }),
  ];
}

export function taskRoutes(kinds: TaskKind[]): Route[] {
  const kind = anyTaskOf(kinds);
  const schema = taskSchemaOf(kind).meta({ id: 'BackgroundTaskOut' });
  return [
    ...routesOf(kind, schema, 'site', '/background-task', 'the site'),
    ...routesOf(kind, schema, 'app', '/app/:app/task', 'an application'),
    ...routesOf(kind, schema, 'endpoint', '/app/:app/endpoint/:endpoint/task', 'an endpoint'),
  ];
}
